package shell

import (
	"fmt"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// Options adjusts a function top's shell.
type Options struct {
	// Layout is that of the controller, if there is one.
	Layout *layout.Layout
}

// functionShell is a function top's outermost module while it is being built.
type functionShell struct {
	*v.Module
	core nets // what the shell connects to the core, by the port's name
}

// Build returns the module of a function top, which holds core and control.
// control is nil for a plain top.
func Build(top layout.Top, core, control *v.Module, o Options) *v.Module {
	comment := fmt.Sprintf("%s. A call begins on an edge with start and ready high, and ends with done.", top.Name)
	s := &functionShell{Module: v.NewModule("shell", comment), core: nets{}}
	s.declarePorts(top)
	var controlNets nets
	if control != nil {
		controlNets = s.declareDirection()
	}
	if top.Entry != "" {
		s.takeCalls(top, o.Layout)
	}
	if control != nil {
		controlNets["pending"] = s.core["start"]
	}
	connect(s.Module, core, s.core, control, controlNets)
	// The name comes last, lest it displace a port of the same name.
	s.Name = v.Identifier(top.Name)
	return s.Module
}

func (s *functionShell) declarePorts(top layout.Top) {
	s.core["clk"] = s.Input("clk", 1)
	s.core["rst_n"] = s.Input("rst_n", 1)
	s.Port("rst_n").Comment = "synchronous"
	s.core["start"] = s.Input("start", 1)
	s.core["ready"] = s.Output("ready", 1)
	for i, p := range top.Params {
		s.core[fmt.Sprint("arg", i)] = s.Input("arg_"+p.Name, p.Type.Bits)
	}
	s.core["done"] = s.Output("done", 1)
	for i, t := range top.Results {
		name := fmt.Sprint("ret", i)
		s.core[name] = s.Output(name, t.Bits)
	}
	s.core["fault"] = s.Output("fault", 1)
	s.Port("fault").Comment = "with done, where Go would have panicked"
}

// declareDirection declares the two byte streams, and returns the controller's connections.
func (s *functionShell) declareDirection() nets {
	control := nets{"clk": s.Port("clk"), "rst_n": s.Port("rst_n"), "drop": v.False}
	add := func(port *v.Signal) *v.Signal {
		control[port.Name] = port
		return port
	}
	add(s.Input("dir_rx_data", 8)).Comment = "direction packets"
	add(s.Input("dir_rx_valid", 1))
	add(s.Input("dir_rx_last", 1))
	add(s.Output("dir_rx_ready", 1))
	add(s.Output("dir_tx_data", 8)).Comment = "their replies"
	add(s.Output("dir_tx_valid", 1))
	add(s.Output("dir_tx_last", 1))
	add(s.Input("dir_tx_ready", 1))
	return control
}
