package shell

import (
	"fmt"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// takeCalls lets a function top's core run the calls that directors post, ahead
// of those at its ports, which see nothing of them but that ready stays low. It
// replaces the nets through which the core meets those ports.
func (w *wiring) takeCalls(top layout.Top, l *layout.Layout) {
	cell := fmt.Sprint("cell", slices.IndexFunc(l.Cells(), func(c layout.Cell) bool { return c.Role == layout.Value && c.Owner == l.Mailbox.Pending }))
	posted := w.Wire("call_posted", 1)
	ready, done, fault := w.Wire("core_ready", 1), w.Wire("core_done", 1), w.Wire("core_fault", 1)
	start := w.Let("core_start", v.Or(w.nets["start"], posted))
	inCall := w.Reg("in_call", 1)
	inCall.Comment = "the input that the core has is a director's"
	w.Always(w.Port("clk"), v.If(ready, v.Update(inCall, posted)), v.If(v.Not(w.nets["rst_n"]), v.Update(inCall, v.False)))

	// A core may end an input in the cycle in which it takes it, and is then never busy.
	w.nets["busy"] = w.Wire("busy", 1)
	outside := w.Let("outside", v.Not(v.Mux(w.nets["busy"], inCall, posted)))
	w.Assign(w.nets["ready"], v.And(ready, v.Not(posted)))
	w.Assign(w.nets["done"], v.And(done, outside))
	w.Assign(w.nets["fault"], v.And(fault, outside))

	w.nets[cell], w.nets[fmt.Sprint("arg", len(top.Params))] = posted, posted
	w.nets["start"], w.nets["pending"] = start, start
	w.nets["ready"], w.nets["done"], w.nets["fault"] = ready, done, fault
}
