package control

import v "github.com/phd-hls/phd/verilog"

// Most of the probes' bits are in 32-bit registers. The serial machine reads and writes
// those by shifting them round a byte at a time, so its multiplexer is a byte wide and a
// register that only it changes needs no logic at all. phd_casp_alu has the other half.

// rotatingBits is the width of the cells that phd_casp_alu can rotate.
const rotatingBits = 32

// rotate makes s rotate, unless the CASP pipeline needs it as a word. It returns when s shifts.
func (b *builder) rotate(name string, s *source) v.Expr {
	if b.layout.Extended() {
		return v.False
	}
	s.rotating = b.delay(name+"_rotating", v.And(b.core.rstN, b.bus.willRotate, s.selected))
	return s.rotating
}

// rotated returns the next value of a register that is rotating.
func (b *builder) rotated(value v.Expr) v.Expr {
	return v.Concat(v.Slice(value, 0, rotatingBits-8), b.bus.rotateIn)
}

// rotating returns the sources whose own registers rotate.
func (b *builder) rotating() (sources []*source) {
	for _, s := range b.sources {
		if s.rotating != nil && s.host == nil {
			sources = append(sources, s)
		}
	}
	return sources
}

// rotatingPath returns the highest byte of the machine's cell, if that rotates.
func (b *builder) rotatingPath() v.Expr {
	tops := each(b.rotating(), func(s *source) v.Expr { return v.Slice(s.value, rotatingBits-8, 8) })
	if len(tops) == 0 {
		return v.Lit(8, 0)
	}
	return b.Let("rotate_out", v.Pick(b.access.source, tops))
}

// pair is a counter and the parameter that goes with it.
//
// A small LUT has no room for a counter to both rotate and take its parameter, while the
// parameter's has room to spare. So there the two change places before and after a
// rotation, and the counter's value rotates in the parameter's register.
type pair struct {
	overridden, value v.Expr // when the CASP machine changes the counter's storage, and to what
	coming            v.Expr // if not nil, the next value of overridden
}

// drivePair clocks a parameter, and says how the CASP machine changes its counter.
func (t *table) drivePair(name string, counter, parameter *column) (p pair) {
	if !t.SmallLUTs || counter.source.rotating == nil {
		parameter.drive(v.False, nil)
		p.overridden, p.value = counter.override()
		return p
	}
	name = t.name + "_" + name
	p.coming = t.Let(name+"_will_exchange", v.And(t.core.rstN, t.bus.willExchange, counter.source.selected))
	p.overridden, p.value, counter.source.host = t.delay(name+"_exchanges", p.coming), parameter.value, parameter.source
	parameter.clock(v.Or(p.overridden, counter.loads(), parameter.loads()), parameter.invert(v.Mux(p.overridden, counter.value, parameter.data())))
	return p
}
