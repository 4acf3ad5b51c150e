// Package shell builds the outermost module of a top, which holds the compiled
// core and its controller and has the ports that users connect to.
//
// A function top's shell is only wires. A frame top's is a NetFPGA SUME core,
// made of modules in verilog/lib:
//
//	s_axis ─ checker ─ queue ─ loader ─ frame buffer ─ sender ─ m_axis
//	                     │                   │           │
//	                     │                 core          │
//	                     │                   │           │
//	                     └─ mailbox ─── controller ──────┘
//
// Without a controller there is no queue and no mailbox. Within a shell, all
// ports of one name are one net.
package shell

import (
	"fmt"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/verilog"
)

// Options adjusts a frame top's shell.
type Options struct {
	// DirectionPorts are the ports, besides the host's, whose direction packets are obeyed.
	DirectionPorts uint8
	// Layout is that of the controller, if there is one.
	Layout *layout.Layout
}

// Build returns the module named after top. control is nil for a plain top.
func Build(top layout.Top, core, control *verilog.Module, o Options) *verilog.Module {
	// The name comes last, lest it displace a port of the same name.
	w := &wiring{Module: verilog.NewModule("shell", ""), nets: map[string]verilog.Expr{}}
	if top.Frame {
		w.Comment = fmt.Sprintf("%s as a NetFPGA SUME core, in place of output_port_lookup.", top.Name)
		w.sume(control != nil, o)
	} else {
		w.Comment = fmt.Sprintf("%s. A call begins on an edge with start and ready high, and ends with done.", top.Name)
		w.function(top, control != nil)
		if top.Entry != "" {
			w.takeCalls(top, o.Layout)
		}
	}
	w.place(core.Name, "core", core.Ports)
	if control != nil {
		for _, name := range []string{"exact", "cell_ready"} {
			if w.nets[name] == nil {
				w.nets[name] = verilog.True
			}
		}
		w.place(control.Name, "control", control.Ports)
	}
	w.Name = verilog.Identifier(top.Name)
	return w.Module
}

func (w *wiring) function(top layout.Top, directed bool) {
	w.input("clk", 1)
	w.input("rst_n", 1).Comment = "synchronous"
	start := w.input("start", 1)
	w.output("ready", 1)
	for i, p := range top.Params {
		w.nets[fmt.Sprint("arg", i)] = w.Input("arg_"+p.Name, p.Type.Bits)
	}
	w.output("done", 1)
	for i, t := range top.Results {
		w.output(fmt.Sprint("ret", i), t.Bits)
	}
	w.output("fault", 1).Comment = "with done, where Go would have panicked"
	if !directed {
		return
	}

	w.input("dir_rx_data", 8).Comment = "direction packets"
	w.input("dir_rx_valid", 1)
	w.input("dir_rx_last", 1)
	w.output("dir_rx_ready", 1)
	w.output("dir_tx_data", 8).Comment = "their replies"
	w.output("dir_tx_valid", 1)
	w.output("dir_tx_last", 1)
	w.input("dir_tx_ready", 1)
	w.nets["pending"], w.nets["drop"] = start, verilog.False
}
