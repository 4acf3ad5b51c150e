package storage_test

import (
	"testing"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// use says how a design touches a memory: with how many elements at once, and at which index.
type use struct {
	written bool
	lanes   int
	index   func(b *ir.Builder, x *ir.Value) *ir.Value
}

func anywhere(_ *ir.Builder, x *ir.Value) *ir.Value { return x }
func first(b *ir.Builder, _ *ir.Value) *ir.Value    { return b.Const(16, 0) }
func aligned(b *ir.Builder, x *ir.Value) *ir.Value  { return b.Concat(x, b.Const(3, 0)) }

func plan(m *ir.Memory, u use) storage.Plan {
	f := &ir.Func{Params: []int{16}}
	b := &ir.Builder{Block: f.NewBlock(ir.Return, nil)}
	index := u.index(b, b.Block.Append(nil, ir.Param, 16))
	element := b.LoadLanes(f.AddMemory(m), index, u.lanes)
	if u.written {
		b.Store(m, index, b.Not(element))
	}
	return storage.Choose(f)
}

func TestWhatAMemoryIsBuiltFrom(t *testing.T) {
	for _, c := range []struct {
		name        string
		width, len  int
		use         use
		kind        storage.Kind
		block, bank bool
	}{
		{"a counter", 32, 1, use{true, 1, first}, storage.Registers, false, false},
		{"a few counters, chosen at run time", 32, 8, use{true, 1, anywhere}, storage.Registers, false, false},
		{"an S-box", 8, 256, use{false, 1, anywhere}, storage.Table, false, false},
		{"a flag for each of 2,048 entries", 1, 2048, use{false, 1, anywhere}, storage.RAM, true, false},
		{"a CRC table", 32, 256, use{false, 1, anywhere}, storage.RAM, true, false},
		{"64 counters", 32, 64, use{true, 1, anywhere}, storage.RAM, false, false},
		{"a flow table", 32, 4096, use{true, 1, anywhere}, storage.RAM, true, false},
		{"a buffer of whole words", 8, 4096, use{true, 8, aligned}, storage.RAM, true, false},
		{"a buffer of words at any offset", 8, 4096, use{true, 8, anywhere}, storage.RAM, true, true},
	} {
		m := &ir.Memory{Class: ir.Global, Width: c.width, Len: c.len}
		if l := plan(m, c.use)[m]; l.Kind != c.kind || l.Block != c.block || l.Banked != c.bank {
			t.Errorf("%s: got %+v, want kind %d, block RAM %t, banked %t", c.name, *l, c.kind, c.block, c.bank)
		}
	}
}

func TestASettableTableIsNoROM(t *testing.T) {
	m := &ir.Memory{Class: ir.Global, Width: 8, Len: 256, Visible: true, Settable: true}
	if l := plan(m, use{false, 1, anywhere})[m]; l.Constant || l.Kind != storage.RAM {
		t.Errorf("got %+v", *l)
	}
}

func TestOnlySmallerTablesAreCopiedForPorts(t *testing.T) {
	for words, want := range map[int]int{4096: 8, 65536: 2, 1 << 20: 1} {
		m := &ir.Memory{Class: ir.Global, Width: 32, Len: words}
		p := plan(m, use{true, 1, anywhere})
		if p.Replicate(); p[m].MaxPorts != want {
			t.Errorf("%d words may have %d read ports, want %d", words, p[m].MaxPorts, want)
		}
	}
}
