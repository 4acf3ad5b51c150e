// Package verilog is a small Verilog-2005 netlist, its printer, and the
// hand-written modules that generated ones instantiate.
//
// Every expression knows its width, and the constructors panic on a mismatch:
// Verilog's silent extension is how compilers emit wrong hardware.
//
// The package serves the PhD tools; it is not for programs.
package verilog

import (
	"fmt"
	"slices"
)

// Module is a generated module. It has at most one clock.
type Module struct {
	Name    string
	Comment string
	Ports   []*Signal

	params  []param
	signals []*Signal
	items   []item
	names   names
	roms    []*Module
}

// NewModule returns an empty module. The name must be an [Identifier].
func NewModule(name, comment string) *Module {
	return &Module{Name: name, Comment: comment, names: names{name: 1}}
}

// Direction says whether a signal is a port.
type Direction uint8

// The directions.
const (
	Internal Direction = iota
	In
	Out
)

// Signal is a port, a wire, a register or a memory.
type Signal struct {
	Name    string
	Bits    int
	Dir     Direction
	Comment string
	// Range, if set, is printed for the bit range, as in "[WIDTH-1:0]".
	Range string
	// Style, if set, is a memory's ram_style attribute.
	Style string

	reg      bool
	words    int  // of a memory
	constant bool // it is the memory of a ROM
}

type param struct {
	name  string
	value Expr
}

// item is something in a module's body.
type item interface {
	print(*printer)
	reads(*usage)
}

func (m *Module) declare(s Signal) *Signal {
	s.Name = m.names.fresh(s.Name)
	if s.Dir == Internal {
		m.signals = append(m.signals, &s)
	} else {
		m.Ports = append(m.Ports, &s)
	}
	return &s
}

// Input adds a port. Like every name, it is made legal and unique, so ports
// whose names matter are declared first.
func (m *Module) Input(name string, bits int) *Signal {
	return m.declare(Signal{Name: name, Bits: bits, Dir: In})
}

// Output adds a port, for Assign or an instance to drive.
func (m *Module) Output(name string, bits int) *Signal {
	return m.declare(Signal{Name: name, Bits: bits, Dir: Out})
}

// Wire adds a wire, for Assign or an instance to drive.
func (m *Module) Wire(name string, bits int) *Signal {
	return m.declare(Signal{Name: name, Bits: bits})
}

// Reg adds a register that powers up as 0, for Always to drive.
func (m *Module) Reg(name string, bits int) *Signal {
	return m.declare(Signal{Name: name, Bits: bits, reg: true})
}

// Memory adds an array of registers, to be read and written through [Word].
func (m *Module) Memory(name string, bits, words int) *Signal {
	return m.declare(Signal{Name: name, Bits: bits, reg: true, words: words})
}

// Param adds a parameter and returns a reference to it.
func (m *Module) Param(name string, value Expr) Expr {
	name = m.names.fresh(name)
	m.params = append(m.params, param{name, value})
	return symbol{name, value.Width()}
}

// Port returns the port of that name, or nil.
func (m *Module) Port(name string) *Signal {
	for _, p := range m.Ports {
		if p.Name == name {
			return p
		}
	}
	return nil
}

// Tie turns an input into a wire of the same name that carries value.
func (m *Module) Tie(port *Signal, value Expr) {
	m.Ports = slices.DeleteFunc(m.Ports, func(p *Signal) bool { return p == port })
	port.Dir, m.signals = Internal, append(m.signals, port)
	m.Assign(port, value)
}

type assign struct {
	to    Expr
	value Expr
}

// Assign drives a wire or an output, or a slice of one.
func (m *Module) Assign(to, value Expr) {
	same(to, value)
	m.items = append(m.items, assign{to, value})
}

// Let adds a wire that carries value.
func (m *Module) Let(name string, value Expr) *Signal {
	s := m.Wire(name, value.Width())
	m.Assign(s, value)
	return s
}

type always struct {
	clock *Signal
	body  []Stmt
}

// Always runs body on each rising edge of clock.
func (m *Module) Always(clock *Signal, body ...Stmt) {
	if len(body) > 0 {
		m.items = append(m.items, always{clock, body})
	}
}

type contents struct {
	memory *Signal
	words  []Expr
	index  string
	blank  bool
}

// Contents gives a memory its power-up contents. Words that are nil or past
// the end of the list are 0.
func (m *Module) Contents(memory *Signal, words []Expr) {
	m.items = append(m.items, contents{memory: memory, words: words, index: m.names.fresh(memory.Name + "_i")})
}

// Blank zeroes a memory in simulators only, so that they read no X. It is for
// memories that are written before it matters what they hold: Yosys spends
// seconds on each few thousand initial words.
func (m *Module) Blank(memory *Signal) {
	m.items = append(m.items, contents{memory: memory, index: m.names.fresh(memory.Name + "_i"), blank: true})
}

type heading string

// Heading starts a section of the body with a comment.
func (m *Module) Heading(text string) { m.items = append(m.items, heading(text)) }

// Conn is a parameter or a port connection of an instance.
type Conn struct {
	name  string
	value Expr
	kind  Direction // Internal for a parameter
}

// Set gives a parameter of an instance its value; see [Int].
func Set(name string, value Expr) Conn { return Conn{name, value, Internal} }

// Feed connects an instance's input.
func Feed(port string, value Expr) Conn { return Conn{port, value, In} }

// Take connects an instance's output to a wire or an output, or a slice of one.
func Take(port string, to Expr) Conn { return Conn{port, to, Out} }

type instance struct {
	module, name string
	conns        []Conn
}

// Instance adds an instance of a generated module, or of the module in lib/
// of that name, which begins with "phd_".
func (m *Module) Instance(module, name string, conns ...Conn) {
	m.items = append(m.items, instance{module, m.names.fresh(name), conns})
}

// same panics unless a and b have the same width.
func same(a, b Expr) {
	if a.Width() != b.Width() {
		panic(fmt.Sprintf("verilog: %s has %d bits and %s has %d", Text(a), a.Width(), Text(b), b.Width()))
	}
}
