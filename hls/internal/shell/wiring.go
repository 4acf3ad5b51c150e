package shell

import (
	"strings"

	"github.com/phd-hls/phd/verilog"
)

// wiring is a module in which all ports of one name are joined.
type wiring struct {
	*verilog.Module
	nets map[string]verilog.Expr
}

func (w *wiring) input(name string, bits int) *verilog.Signal {
	port := w.Input(name, bits)
	w.nets[name] = port
	return port
}

func (w *wiring) output(name string, bits int) *verilog.Signal {
	port := w.Output(name, bits)
	w.nets[name] = port
	return port
}

// place adds an instance, and a wire for each port whose name is new.
func (w *wiring) place(module, name string, ports []*verilog.Signal, conns ...verilog.Conn) {
	for _, p := range ports {
		if w.nets[p.Name] == nil {
			w.nets[p.Name] = w.Wire(p.Name, p.Bits)
		}
		connect := verilog.Feed
		if p.Dir == verilog.Out {
			connect = verilog.Take
		}
		conns = append(conns, connect(p.Name, w.nets[p.Name]))
	}
	w.Instance(module, name, conns...)
}

// library adds an instance of a library module.
func (w *wiring) library(module string, params ...verilog.Conn) {
	role := module[strings.LastIndex(module, "_")+1:]
	w.place(module, "the_"+role, verilog.LibraryPorts(module), params...)
}
