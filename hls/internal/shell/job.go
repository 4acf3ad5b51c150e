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
func (s *functionShell) takeCalls(top layout.Top, l *layout.Layout) {
	cell := fmt.Sprint("cell", slices.IndexFunc(l.Cells(), func(c layout.Cell) bool { return c.Role == layout.Value && c.Owner == l.Mailbox.Pending }))
	posted := s.Wire("call_posted", 1)
	ready, done, fault := s.Wire("core_ready", 1), s.Wire("core_done", 1), s.Wire("core_fault", 1)
	start := s.Let("core_start", v.Or(s.core["start"], posted))
	inCall := s.Reg("in_call", 1)
	inCall.Comment = "the input that the core has is a director's"
	s.Always(s.Port("clk"), v.If(ready, v.Update(inCall, posted)), v.If(v.Not(s.core["rst_n"]), v.Update(inCall, v.False)))

	// A core may end an input in the cycle in which it takes it, and is then never busy.
	s.core["busy"] = s.Wire("busy", 1)
	outside := s.Let("outside", v.Not(v.Mux(s.core["busy"], inCall, posted)))
	s.Assign(s.core["ready"], v.And(ready, v.Not(posted)))
	s.Assign(s.core["done"], v.And(done, outside))
	s.Assign(s.core["fault"], v.And(fault, outside))

	s.core[cell], s.core[fmt.Sprint("arg", len(top.Params))] = posted, posted
	s.core["start"] = start
	s.core["ready"], s.core["done"], s.core["fault"] = ready, done, fault
}
