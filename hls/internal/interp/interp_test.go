package interp

import (
	"errors"
	"testing"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// counter returns a machine that adds its argument to a Global, passes a point,
// stores to an array at that argument, and returns the sum.
func counter() (*Machine, *ir.Memory) {
	f := &ir.Func{Params: []int{8}, Results: []int{8}}
	sum := f.AddMemory(&ir.Memory{Class: ir.Global, Width: 8, Len: 1, Init: []uint64{250}})
	array := f.AddMemory(&ir.Memory{Width: 8, Len: 16})
	b := ir.Builder{Block: f.NewBlock(ir.Return, nil)}
	x, zero := b.Block.Append(nil, ir.Param, 8), b.Const(1, 0)
	b.Store(sum, zero, b.Binary(ir.Add, b.Load(sum, zero), x))
	b.Effect(ir.Point, nil).Aux = 3
	b.Store(array, x, x)
	b.Block.Controls = []*ir.Value{b.Load(sum, zero)}
	return New(f), sum
}

func TestGlobalsLast(t *testing.T) {
	m, _ := counter()
	for _, want := range []uint64{254, 2} {
		if out, err := m.Call(4); err != nil || out.Results[0] != want {
			t.Errorf("got %v, %v, want %d", out.Results, err, want)
		}
	}
}

func TestPointMaySet(t *testing.T) {
	m, sum := counter()
	m.OnPoint = func(site int) { m.Memory(sum)[0] -= uint64(site) }
	if out, err := m.Call(1); err != nil || out.Results[0] != 248 {
		t.Errorf("got %v, %v, want 248", out.Results, err)
	}
}

func TestStoreOutOfRange(t *testing.T) {
	m, _ := counter()
	if _, err := m.Call(16); err == nil {
		t.Error("a store past the end went unnoticed")
	}
}

func TestLimit(t *testing.T) {
	f := &ir.Func{}
	entry, loop := f.NewBlock(ir.Jump, nil), f.NewBlock(ir.Jump, nil)
	entry.AddEdge(loop)
	loop.AddEdge(loop)
	m := New(f)
	m.Limit = 10
	if _, err := m.Call(); !errors.Is(err, ErrLimit) {
		t.Errorf("got %v, want %v", err, ErrLimit)
	}
}
