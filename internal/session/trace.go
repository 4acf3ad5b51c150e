package session

import (
	"context"
	"fmt"

	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Trace is what a trace has recorded, oldest first.
type Trace struct {
	Name   string
	Type   layout.Type
	Raw    []uint64
	Stamps []uint64 // nil unless the directive asks for them
	// Entries is set for an array or a struct, where Raw holds the indexes that were written.
	Entries value.List
	Columns []Column // of the scalars of those entries
}

// Column is one scalar of each entry of an array or a struct.
type Column struct {
	Path string
	Bits int
	Raw  []uint64
}

// Values returns the entries.
func (t Trace) Values() value.List {
	if t.Entries != nil {
		return t.Entries
	}
	list := make(value.List, len(t.Raw))
	for i, raw := range t.Raw {
		list[i] = value.Scalar(t.Type, raw)
	}
	return list
}

// Trace reads a trace as of one moment. Recorded entries never change unless
// the trace is a ring, so only a ring that is in use holds the program up.
func (s *Session) Trace(ctx context.Context, id int) (Trace, error) {
	before, err := s.snapshot(ctx)
	if err != nil {
		return Trace{}, err
	}
	t, ring, err := s.readTrace(ctx, id)
	if _, kept := s.entries[id]; err != nil || !ring || kept {
		return t, err
	}
	if after, err := s.snapshot(ctx); err != nil || before.state != layout.Running && after == before {
		return t, err
	}
	err = s.whileHeld(ctx, func() (err error) {
		t, _, err = s.readTrace(ctx, id)
		return err
	})
	return t, err
}

func (s *Session) readTrace(ctx context.Context, id int) (t Trace, ring bool, err error) {
	probe := s.Probes[id]
	t = Trace{Name: s.Subject(id), Type: s.Vars[probe.Var].Type}
	cells, err := s.counters(ctx, id, layout.Count, layout.Head, layout.Ring)
	if err != nil {
		return t, false, err
	}
	if depth := uint64(probe.Depth); cells[1] >= depth {
		return t, false, fmt.Errorf("the instance says that the trace of %s ends at entry %d of %d", t.Name, cells[1], depth)
	}
	count, head := int(min(cells[0], uint64(probe.Depth))), int(cells[1])
	wrapped := max(count-head, 0)
	entries := func(part int, role layout.Role) ([]uint64, error) {
		cell := s.cell(part, role)
		return s.elements(ctx, 0,
			span{element{cell, probe.Depth - wrapped}, wrapped},
			span{element{cell, head - (count - wrapped)}, count - wrapped})
	}
	kept, own := s.entries[id]
	var recorded [][]uint64 // by each probe
	for i, part := range s.traceProbes(id) {
		var column []uint64
		for _, entry := range kept[max(len(kept)-count, 0):] {
			column = append(column, entry[i])
		}
		if !own {
			if column, err = entries(part, layout.Data); err != nil {
				return t, false, err
			}
		}
		recorded = append(recorded, column)
	}
	if t.Raw = recorded[0]; probe.Stamp && !own {
		t.Stamps, err = entries(id, layout.Stamps)
	}
	if v := s.SubjectVar(id); v != probe.Var {
		t.Entries, t.Columns = s.unpack(v, recorded)
	}
	return t, cells[2] != 0, err
}

// traceProbes returns a probe, followed by any that record the words of its entries.
func (p *Program) traceProbes(id int) []int {
	ids := []int{id}
	for next := id + 1; p.Probes[id].Purpose == "" && next < len(p.Probes) && p.Probes[next].Purpose == layout.Word; next++ {
		ids = append(ids, next)
	}
	return ids
}

// unpack returns the entries of a traced array or struct. The indexes are in recorded[0], and the
// rest of recorded holds the 64-bit words into which each entry's scalars are packed, lowest bits first.
// An array's entry is {index, value}. Both are null where a core that was built without layout.Each
// recorded an assignment of the whole array.
func (s *Session) unpack(v int, recorded [][]uint64) (value.List, []Column) {
	t, list := s.Vars[v].Type, value.List{}
	var scalars []Column
	for _, leaf := range t.Entry().Leaves() {
		for k := range leaf.Len {
			if scalars = append(scalars, Column{Path: leaf.Path, Bits: leaf.Type.Bits}); leaf.Array {
				scalars[len(scalars)-1].Path += fmt.Sprint(".", k)
			}
		}
	}
	for i, index := range recorded[0] {
		var raw []uint64
		at := 0
		for k, column := range scalars {
			x := recorded[1+at/64][i] >> (at % 64)
			if at%64+column.Bits > 64 {
				x |= recorded[2+at/64][i] << (64 - at%64)
			}
			raw, scalars[k].Raw, at = append(raw, x), append(column.Raw, x), at+column.Bits
		}
		entry, _ := (&reader{Session: s}).assemble(Place{Type: t.Entry()}, columns(t.Entry(), raw), 0) // it has no reference to follow
		if t.Elem != nil && int32(index) < 0 {
			entry = value.Map{}.With(indexName, nil).With("value", nil)
		} else if t.Elem != nil {
			entry = value.Map{}.With(indexName, value.Signed(int(int32(index)))).With("value", entry)
		}
		list = append(list, entry)
	}
	return list, scalars
}
