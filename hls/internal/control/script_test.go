package control_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// request is a packet, and for the model what it means.
type request struct {
	packet  []byte
	program casp.Program
	reads   []element
}

// script gathers what a director sends.
type script struct {
	*rand.Rand
	t        *testing.T
	seed     int
	layout   *layout.Layout
	cells    []layout.Cell
	requests []request
	attaches uint8
	slot     uint8
	seq      uint32
}

func newScript(t *testing.T, l *layout.Layout, seed int) *script {
	s := &script{Rand: rand.New(rand.NewPCG(uint64(seed), 0)), t: t, seed: seed, layout: l, cells: l.Cells()}
	s.attach()
	return s
}

func (s *script) encode(r wire.Request) []byte {
	r.Hash = s.layout.Hash
	packet, err := r.Encode()
	if err != nil {
		s.t.Fatal(err)
	}
	return packet
}

func (s *script) send(packet []byte) { s.requests = append(s.requests, request{packet: packet}) }

// attach starts just below a power of two, so that carries are tried.
func (s *script) attach() {
	s.slot, s.seq = s.attaches%wire.Slots, uint32(uint64(1)<<(8+8*s.IntN(4))-3-2*uint64(s.attaches))
	s.attaches++
	s.send(s.encode(wire.Request{Kind: wire.Attach, Seq: s.seq}))
}

func (s *script) next(flags wire.Flags, code []wire.Instr) []byte {
	s.seq++
	return s.encode(wire.Request{Kind: wire.Run, Flags: flags, Slot: s.slot, Seq: s.seq, Program: code})
}

// try adds a program, unless it is too long.
func (s *script) try(p casp.Program, flags wire.Flags) error {
	code, err := casp.Compile(p, s.layout)
	if err == nil {
		s.requests = append(s.requests, request{packet: s.next(flags, code), program: p})
	}
	return err
}

func (s *script) casp(text string) {
	p, err := casp.Parse(text)
	if err == nil {
		err = s.try(p, 0)
	}
	if err != nil {
		s.t.Fatal(err)
	}
}

// read queries cells, and the first elements of arrays.
func (s *script) read(flags wire.Flags, names ...string) {
	var r request
	var code []wire.Instr
	for _, name := range names {
		id := slices.IndexFunc(s.cells, func(c layout.Cell) bool { return c.Name == name })
		if s.cells[id].Array {
			code = append(code, wire.Instr{Op: wire.Index})
		}
		for i := range min(s.cells[id].Len, 8) {
			code = append(code, wire.Instr{Op: wire.Emit, Arg: wire.ID(id)})
			r.reads = append(r.reads, element{name, i})
		}
	}
	r.packet = s.encode(wire.Request{Kind: wire.Query, Flags: flags, Seq: s.Uint32(), Program: code})
	s.requests = append(s.requests, r)
}

func (s *script) local(c layout.Cell) bool {
	return c.Role == layout.Value && s.layout.Vars[c.Owner].Func != none
}

// readAll reads every cell that is always in scope and, unless parked, steady.
func (s *script) readAll(flags wire.Flags) {
	var names []string
	for _, c := range s.cells {
		if !s.local(c) && (flags&wire.Park != 0 || c.Role != layout.Elapsed && c.Role != layout.Stack) {
			names = append(names, c.Name)
		}
	}
	for some := range slices.Chunk(names, 64) {
		s.read(flags, some...)
	}
}
