package control_test

import (
	"slices"

	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

func (s *script) oneIn(n int) bool { return s.IntN(n) == 0 }

func (s *script) number() casp.Num {
	switch s.IntN(10) {
	case 0:
		return casp.Uint(s.Uint64())
	case 1:
		return casp.Int(-1 - s.Int64N(3))
	case 2:
		return casp.Uint(1<<(8<<s.IntN(4)-s.IntN(2)) - s.Uint64N(2))
	case 3:
		return casp.Int(-1 << (8<<s.IntN(4) - 1))
	}
	return casp.Uint(s.Uint64N(6))
}

// ref favours variables and scratch cells, which also makes hazards likely.
func (s *script) ref(written, scalar bool) casp.Ref {
	for {
		c := s.cells[s.IntN(len(s.cells))]
		favoured := c.Role == layout.Value || c.Role == layout.Counter || c.Role == layout.Scratch
		switch {
		case c.Role == layout.Elapsed, c.Role == layout.StopError, scalar && c.Array:
		case !favoured && !s.oneIn(12), (written && !c.Writable || s.local(c)) && !s.oneIn(8):
		case !c.Array:
			return casp.Ref{Name: c.Name}
		case s.oneIn(3):
			return casp.Ref{Name: c.Name, Index: s.ref(false, true)}
		default:
			return casp.Ref{Name: c.Name, Index: casp.Uint(s.Uint64N(uint64(c.Len) + 1))}
		}
	}
}

func (s *script) value() casp.Value {
	if s.oneIn(3) {
		return s.number()
	}
	return s.ref(false, false)
}

func (s *script) expr() casp.Expr {
	switch s.IntN(5) {
	case 0:
		return casp.Neg{X: s.ref(false, false)}
	case 1, 2:
		return s.value()
	}
	ops := []casp.Op{casp.Eq, casp.Ne, casp.Lt, casp.Le, casp.Gt, casp.Ge}
	return casp.Compare{Op: ops[s.IntN(len(ops))], X: s.value(), Y: s.value()}
}

func (s *script) program(depth int, mayPlace bool) casp.Program {
	switch n := s.IntN(8 + 4*depth); {
	case n < 3:
		return casp.Assign{To: s.ref(true, false), From: s.expr()}
	case n < 5:
		return casp.Inc{To: s.ref(true, false)}
	case n == 5:
		return casp.Dec{To: s.ref(true, false)}
	case n == 6:
		return s.expr()
	case n == 7 && s.oneIn(2):
		return casp.Break{}
	case n == 7:
		return casp.Continue{}
	}
	if id := s.probe(); mayPlace && id != none && s.layout.Probes[id].Kind == layout.Extend {
		return casp.Place{Label: casp.ID(id), Body: s.program(2, false)}
	}
	first, second := s.program(depth-1, mayPlace), s.program(depth-1, mayPlace)
	switch s.IntN(5) {
	case 0:
		return casp.If{Cond: s.expr(), Then: first}
	case 1:
		return casp.If{Cond: s.expr(), Then: first, Else: second}
	}
	return casp.Seq{first, second, s.program(0, false)}
}

func (s *script) probe() int {
	if len(s.layout.Probes) == 0 {
		return none
	}
	return s.IntN(len(s.layout.Probes))
}

// command arms, disarms or clears a probe, as the director's commands do.
func (s *script) command(id int) casp.Program {
	var seq casp.Seq
	assign := func(role layout.Role, n casp.Num) {
		if name := cellName(s.cells, id, role); name != "" {
			seq = append(seq, casp.Assign{To: casp.Ref{Name: name}, From: n})
		}
	}
	switch p := s.layout.Probes[id]; {
	case p.Kind == layout.Extend:
		return casp.Place{Label: casp.ID(id), Body: s.program(s.IntN(3), false)}
	case s.oneIn(2):
		assign(layout.On, casp.Uint(0))
		return seq
	case p.Conditional() && s.oneIn(3):
		test := casp.If{Cond: s.expr(), Then: casp.If{Cond: s.expr(), Then: casp.Break{}}, Else: s.program(0, false)}
		seq = append(seq, casp.Place{Label: casp.ID(id), Body: test})
		assign(layout.Test, casp.Uint(layout.Stored))
	default:
		assign(layout.Test, casp.Uint(s.Uint64N(layout.Stored)))
	}
	if assign(layout.Operand, s.number()); s.oneIn(2) {
		assign(layout.Subject, casp.Uint(s.Uint64N(uint64(len(layout.Scalars(s.cells))+2))))
		assign(layout.Comparand, s.number())
	}
	assign(layout.Max, casp.Uint(s.Uint64N(30)))
	assign(layout.Every, casp.Uint(s.Uint64N(3)))
	assign(layout.Ring, casp.Uint(s.Uint64N(2)))
	for _, role := range []layout.Role{layout.Count, layout.Full, layout.Skip} {
		assign(role, casp.Uint(0))
	}
	assign(layout.On, casp.Uint(1))
	return seq
}

// randomStep adds a command, a program, a read or a continue.
func (s *script) randomStep() {
	flags := wire.Flags(s.IntN(4)) | wire.Steady
	var p casp.Program = casp.Continue{}
	switch n, id := s.IntN(10), s.probe(); {
	case n == 0:
		s.readAll(flags)
		return
	case n < 3 && id != none:
		p = s.command(id)
	case n < 6:
		p = s.program(s.IntN(3), true)
	}
	if s.try(p, flags) != nil {
		s.randomStep()
	}
}

// instructions returns a well-formed program that no compiler would write.
func (s *script) instructions(kind wire.Kind) []wire.Instr {
	ops := []wire.Op{wire.Load, wire.Negate, wire.Index, wire.Sub, wire.Branch, wire.Emit, wire.Emit}
	if kind == wire.Run {
		ops = append(ops[:5], wire.Store, wire.Store, wire.Inc, wire.Inc, wire.Seek, wire.Break, wire.Continue)
	}
	code := make([]wire.Instr, s.IntN(12))
	if s.oneIn(20) {
		code = make([]wire.Instr, wire.MaxProcedure-1+s.IntN(3))
	}
	for i := range code {
		in := wire.Instr{Op: ops[s.IntN(len(ops))], Arg: wire.Const(s.number().Abs), End: s.oneIn(15)}
		in.When, in.N = wire.Relation(s.IntN(8)), uint8(s.IntN(4))
		if name := s.ref(in.Op.Writes(), false).Name; in.Op.Writes() || s.oneIn(2) {
			in.Arg = wire.ID(slices.IndexFunc(s.cells, func(c layout.Cell) bool { return c.Name == name }))
		}
		if s.oneIn(20) {
			in.Arg = wire.ID(s.IntN(2*len(s.cells)) << (8 * s.IntN(2)) % (1 << 16))
		}
		code[i] = in
	}
	if kind == wire.Run && s.oneIn(2) {
		at, id := s.IntN(min(len(code), 2)+1), s.IntN(len(s.layout.Probes)+2)
		code = slices.Insert(code, at, wire.Instr{Op: wire.Place, Arg: wire.ID(id), N: uint8(len(code) - at), End: s.oneIn(2)})
		code = append(code, wire.Instr{Op: wire.Sub, Arg: wire.Const(1)})
	}
	return code
}

// mutate damages a packet.
func (s *script) mutate(packet []byte) []byte {
	switch at := s.IntN(len(packet)); s.IntN(8) {
	case 0:
		return packet[:at+1]
	case 1:
		padding := make([]byte, s.IntN(1<<s.IntN(13)))
		for i := range padding {
			padding[i] = byte(s.Uint32())
		}
		return append(packet, padding...)
	case 2:
		packet[at] = byte(s.Uint32())
	case 3, 4:
		packet[at] ^= 1 << s.IntN(8)
	case 5:
		packet[wire.HeaderLen-1] -= byte(s.IntN(4))
	default:
		packet[len(packet)-1-s.IntN(len(packet)-wire.HeaderLen+1)] ^= 1 << s.IntN(8)
	}
	return packet
}

// hostileStep adds odd instructions, damaged packets and late or repeated ones.
func (s *script) hostileStep() {
	run := func() []byte { return s.next(wire.Flags(s.IntN(4)), s.instructions(wire.Run)) }
	query := s.encode(wire.Request{Kind: wire.Query, Program: s.instructions(wire.Query)})
	switch s.IntN(10) {
	case 0:
		s.send(query)
	case 1:
		s.send(s.mutate(query))
	case 2, 3, 4:
		// Whether or not the damaged one counts as run, the session is in step after both.
		packet := run()
		s.send(s.mutate(slices.Clone(packet)))
		s.send(packet)
	case 5:
		late := s.requests[len(s.requests)-1-s.IntN(min(4, len(s.requests)))].packet
		if r, status, _ := wire.DecodeRequest(late, hash); status == wire.OK && r.Kind == wire.Run {
			s.send(late)
		}
	case 6:
		s.send(run())
	default:
		s.randomStep()
	}
}
