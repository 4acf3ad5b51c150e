package verilog

import (
	"maps"
	"slices"
)

// An event-driven simulator evaluates an always block at every clock edge, but a
// wire only when its operands change. Most of a core is idle in most cycles, so
// the logic that a block would evaluate at every edge is printed as wires:
//
//	if (a & b) x <= p;          assign x_enable = a & b;
//	if (a & b) y <= q;          assign z_next = s ? t : u;
//	z <= s ? t : u;       ─▶    if (x_enable) begin x <= p; y <= q; end
//	                            z <= z_next;
//
// The hardware is the same. A value behind an enable stays where it is, since it
// is evaluated less often there. So does whatever reads a memory, which synthesis
// must see beside its register.

// leastHoisted is the fewest operands for which an expression gets a wire. With fewer, the
// wire would cost a simulator more time to elaborate than it saves in the run.
const leastHoisted = 3

// hoisted returns a copy of m in that form.
func (m *Module) hoisted() *Module {
	h := hoister{Module: new(*m), wires: map[string]*Signal{}}
	h.items, h.signals, h.names = nil, slices.Clone(m.signals), maps.Clone(m.names)
	for _, it := range m.items {
		if block, ok := it.(always); ok {
			it = always{block.clock, h.statements(block.body)}
		}
		h.items = append(h.items, it)
	}
	return h.Module
}

type hoister struct {
	*Module
	wires map[string]*Signal // by the text of their values
}

// statements moves to wires the logic of a body that is evaluated on most clock edges.
func (h hoister) statements(body []Stmt) (result []Stmt) {
	for _, s := range mergeBranches(body) {
		switch s := s.(type) {
		case update:
			result = append(result, update{s.to, h.wire(s, "_next", s.value)})
		case branch:
			test := h.wire(s, "_enable", s.test)
			result = append(result, branch{test, s.yes, h.statements(s.no)})
		}
	}
	return result
}

// mergeBranches joins neighbours that have the same test and no else. That is sound
// because assignments are non-blocking, so the first cannot change the second's test.
func mergeBranches(body []Stmt) (merged []Stmt) {
	var previous string // the test of the last of merged, if more can join it
	for _, s := range body {
		b, ok := s.(branch)
		if !ok || len(b.no) > 0 {
			merged, previous = append(merged, s), ""
		} else if test := Text(b.test); test != previous {
			merged, previous = append(merged, branch{b.test, slices.Clone(b.yes), nil}), test
		} else {
			last := merged[len(merged)-1].(branch)
			merged[len(merged)-1] = branch{last.test, append(last.yes, b.yes...), nil}
		}
	}
	return merged
}

// wire returns e, or a wire that carries it and is named after the register that s writes first.
func (h hoister) wire(s Stmt, suffix string, e Expr) Expr {
	register := firstTarget(s)
	if n, movable := operands(e); n < leastHoisted || !movable || register == nil {
		return e
	}
	text := Text(e)
	if h.wires[text] == nil {
		h.wires[text] = h.Let(register.Name+suffix, e)
	}
	return h.wires[text]
}

func firstTarget(s Stmt) *Signal {
	if b, ok := s.(branch); ok {
		if all := slices.Concat(b.yes, b.no); len(all) > 0 {
			return firstTarget(all[0])
		}
		return nil
	}
	for to := s.(update).to; ; {
		switch e := to.(type) {
		case *Signal:
			return e
		case word:
			return e.memory
		case slice:
			to = e.of
		default:
			return nil
		}
	}
}

// operands counts the uses of signals in e. It is not movable if it reads a
// memory, or a signal whose width depends on a parameter.
func operands(e Expr) (n int, movable bool) {
	var parts []Expr
	switch e := e.(type) {
	case *Signal:
		return 1, e.Range == ""
	case word:
		return 1, false
	case slice:
		parts = []Expr{e.of}
	case concat:
		parts = e
	case repeat:
		parts = []Expr{e.of}
	case unary:
		parts = []Expr{e.of}
	case binary:
		parts = []Expr{e.x, e.y}
	case choice:
		parts = []Expr{e.test, e.yes, e.no}
	}
	movable = true
	for _, part := range parts {
		count, ok := operands(part)
		n, movable = n+count, movable && ok
	}
	return n, movable
}
