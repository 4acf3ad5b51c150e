package verilog

// ROM is a constant memory. It is a module of its own, which [File] prints last, so
// that its contents do not stand in the way of somebody who reads the logic.
type ROM struct {
	user     *Module
	instance *instance
	words    *RAM // in the ROM's own module
	clock    *Signal
}

// ROM adds a constant memory, whose contents are s.Init. Its style is Block or Logic.
func (m *Module) ROM(name string, clock *Signal, s Shape) *ROM {
	r := &ROM{user: m, instance: &instance{name: m.names.fresh(name + "_rom")}, clock: clock}
	r.instance.module = m.Name + "_" + r.instance.name
	comment := "The contents of " + name + "."
	if s.Comment != "" {
		comment = "The contents of " + name + ", from " + s.Comment + "."
	}
	own := NewModule(r.instance.module, comment)
	s.Comment = ""
	r.words = own.tiles("words", nil, s)
	for _, page := range r.words.pages {
		for _, tile := range page {
			tile.constant = true
		}
	}
	r.words.name = name
	m.items, m.roms = append(m.items, r.instance), append(m.roms, own)
	return r
}

// Lookup adds a port that gives a row at once. The ROM's style must be Logic.
func (r *ROM) Lookup(row Expr) Expr {
	return r.output(Word(r.words.pages[0][0], r.input("row", row)))
}

// Read adds a port that gives the row that it was given on the last edge with enable high.
func (r *ROM) Read(enable, row Expr) Expr {
	if r.words.clock == nil {
		r.words.clock = r.input("clk", r.clock)
	}
	return r.output(r.words.Read(r.input("enable", enable), r.input("row", row)))
}

func (r *ROM) input(name string, value Expr) *Signal {
	port := r.words.m.Input(name, value.Width())
	r.instance.conns = append(r.instance.conns, Feed(port.Name, value))
	return port
}

func (r *ROM) output(value Expr) *Signal {
	port, wire := r.words.m.Output("word", value.Width()), r.user.Wire(r.words.name+"_q", value.Width())
	r.words.m.Assign(port, value)
	r.instance.conns = append(r.instance.conns, Take(port.Name, wire))
	return wire
}
