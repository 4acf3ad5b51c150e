package ir

import (
	"errors"
	"fmt"
	"slices"
)

// Verify reports the first way in which f is malformed. It allows blocks that cannot be
// reached, and does not check that the values used in them are defined first.
func Verify(f *Func) error {
	if len(f.Blocks) == 0 || len(f.Entry().Preds) > 0 {
		return errors.New("no entry block, or one with a predecessor")
	}
	c := verifier{f: f, values: make([]*Value, f.NumValues()), position: make([]int, f.NumValues())}
	for _, check := range []func() error{c.memories, c.edges, c.definitions, c.uses} {
		if err := check(); err != nil {
			return fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return nil
}

type verifier struct {
	f        *Func
	values   []*Value // by ID
	position []int    // by ID: the index in its block
}

func (c *verifier) owns(m *Memory) bool {
	return m != nil && m.ID < len(c.f.Mems) && c.f.Mems[m.ID] == m
}

func (c *verifier) memories() error {
	for i, m := range c.f.Mems {
		if m.ID != i || m.Width < 1 || m.Width > 64 || len(m.Init) > m.Len {
			return fmt.Errorf("%v has a wrong ID or shape", m)
		}
		if slices.ContainsFunc(m.Init, func(x uint64) bool { return x > Mask(m.Width) }) {
			return fmt.Errorf("%v has an initial value that does not fit", m)
		}
	}
	for _, m := range c.f.Mems {
		unlike := func(bank *Memory) bool {
			return !c.owns(bank) || bank.Len != m.Banks[0].Len || bank.Width != m.Width || bank.Visible != m.Visible || bank.Settable != m.Settable
		}
		if m.Banks != nil && (slices.ContainsFunc(m.Banks, unlike) || m.Ways < 1 || len(m.Banks)%m.Ways != 0 || len(m.Banks)*m.Banks[0].Len < m.Len) {
			return fmt.Errorf("the banks of %v do not hold it", m)
		}
	}
	for cell, m := range c.f.Exposed {
		if !c.owns(m) {
			return fmt.Errorf("the memory of cell %d is not in the function", cell)
		}
	}
	return nil
}

func (c *verifier) edges() error {
	blocks := make([]*Block, c.f.NumBlocks())
	for _, b := range c.f.Blocks {
		if b.Func != c.f || blocks[b.ID] != nil {
			return fmt.Errorf("%v is listed twice, or belongs elsewhere", b)
		}
		blocks[b.ID] = b
	}
	in := make([]int, len(blocks))
	for _, b := range c.f.Blocks {
		if !c.endsWell(b) {
			return fmt.Errorf("%v ends badly: %s", b, b.ending())
		}
		for _, next := range b.Succs {
			if blocks[next.ID] != next {
				return fmt.Errorf("%v leads to %v, which is not in the function", b, next)
			}
			in[next.ID]++
		}
	}
	seen := make([]*Block, len(blocks))
	for _, b := range c.f.Blocks {
		for _, p := range b.Preds {
			if blocks[p.ID] != p || seen[p.ID] == b || !slices.Contains(p.Succs, b) {
				return fmt.Errorf("%v wrongly has the predecessor %v", b, p)
			}
			seen[p.ID] = b
		}
		if in[b.ID] != len(b.Preds) {
			return fmt.Errorf("%v lacks a predecessor", b)
		}
	}
	return nil
}

func (c *verifier) endsWell(b *Block) bool {
	switch b.Kind {
	case Jump:
		return len(b.Succs) == 1 && hasWidths(b.Controls)
	case If:
		return len(b.Succs) == 2 && b.Succs[0] != b.Succs[1] && hasWidths(b.Controls, 1)
	case Return:
		return len(b.Succs) == 0 && hasWidths(b.Controls, c.f.Results...)
	}
	return len(b.Succs) == 0 && hasWidths(b.Controls)
}

// anyWidth matches every value that has a result.
const anyWidth = -1

func hasWidths(args []*Value, widths ...int) bool {
	return slices.EqualFunc(args, widths, func(a *Value, w int) bool {
		return a != nil && a.Width > 0 && (w == anyWidth || a.Width == w)
	})
}

func (c *verifier) definitions() error {
	for _, b := range c.f.Blocks {
		phis := len(b.Phis())
		for i, v := range b.Values {
			switch {
			case v.Block != b || c.values[v.ID] != nil:
				return fmt.Errorf("%v: %v is listed twice, or belongs elsewhere", b, v)
			case v.Op == Phi && i >= phis:
				return fmt.Errorf("%v: phi %v does not lead its block", b, v)
			case v.Width > 64 || slices.Contains(v.Args, nil) || !c.wellTyped(v):
				return fmt.Errorf("%v: ill-typed: %s", b, v.LongString())
			}
			c.values[v.ID], c.position[v.ID] = v, i
		}
	}
	return nil
}

func (c *verifier) wellTyped(v *Value) bool {
	switch v.Op {
	case Param:
		return v.Block == c.f.Entry() && v.Aux < uint64(len(c.f.Params)) && v.Width == c.f.Params[v.Aux]
	case Header:
		return v.Block == c.f.Entry() && v.Aux < MaxHeader && v.Width == 8
	case Undef:
		return v.Block == c.f.Entry() && v.Width > 0
	case Sum:
		return c.owns(v.Mem) && v.Mem.Class == Frame && v.Width == 32 && hasWidths(v.Args, anyWidth, anyWidth)
	case Phi:
		return hasWidths(v.Args, slices.Repeat([]int{v.Width}, len(v.Block.Preds))...)
	case Load, Store, Move, Fill:
		return c.owns(v.Mem) && v.Mem.Banks == nil && c.wellTypedAccess(v)
	case Point:
		return v.Width == 0 && len(v.Args) == 0
	}
	return v.Width > 0 && wellTypedPure(v)
}

func wellTypedPure(v *Value) bool {
	w := v.Width
	switch v.Op {
	case Const:
		return len(v.Args) == 0 && v.Aux <= Mask(w)
	case Add, Sub, Mul, Div, Rem, And, Or, Xor:
		return hasWidths(v.Args, w, w)
	case Not:
		return hasWidths(v.Args, w)
	case Shl, Shr, Sar:
		return hasWidths(v.Args, w, anyWidth)
	case Eq, Ult, Slt:
		return w == 1 && hasWidths(v.Args, anyWidth, anyWidth) && v.Args[0].Width == v.Args[1].Width
	case Select:
		return hasWidths(v.Args, 1, w, w)
	case ZExt, SExt:
		return hasWidths(v.Args, anyWidth) && v.Args[0].Width < w
	case Extract:
		return hasWidths(v.Args, anyWidth) && v.Aux < 64 && int(v.Aux)+w <= v.Args[0].Width
	case Concat:
		return hasWidths(v.Args, anyWidth, anyWidth) && v.Args[0].Width+v.Args[1].Width == w
	}
	return false
}

func (c *verifier) wellTypedAccess(v *Value) bool {
	m := v.Mem
	fits := func(width int) bool { return width == m.Width || m.Wide() && width > 0 && width%m.Width == 0 }
	switch v.Op {
	case Load:
		return hasWidths(v.Args, anyWidth) && fits(v.Width)
	case Store:
		return v.Width == 0 && len(v.Args) >= 2 && fits(v.Args[1].Width) &&
			(hasWidths(v.Args, anyWidth, anyWidth) || hasWidths(v.Args, anyWidth, anyWidth, v.Lanes()))
	case Move:
		return v.Width == 0 && c.owns(v.Src) && v.Src.Width == m.Width && hasWidths(v.Args, anyWidth, anyWidth, anyWidth)
	}
	return v.Width == 0 && hasWidths(v.Args, anyWidth, m.Width, anyWidth)
}

func (c *verifier) uses() error {
	dom := Dominators(c.f)
	// ready reports whether a is defined before position i of b.
	ready := func(a *Value, b *Block, i int) bool {
		if !dom.Reachable(b) {
			return true
		}
		return a.ID < len(c.values) && c.values[a.ID] == a && dom.Dominates(a.Block, b) && (a.Block != b || c.position[a.ID] < i)
	}
	for _, b := range c.f.Blocks {
		for i, v := range b.Values {
			for j, a := range v.Args {
				at, position := b, i
				if v.Op == Phi {
					at, position = b.Preds[j], len(b.Preds[j].Values)
				}
				if !ready(a, at, position) {
					return fmt.Errorf("%v: %v is not defined before %s", b, a, v.LongString())
				}
			}
		}
		for _, a := range b.Controls {
			if !ready(a, b, len(b.Values)) {
				return fmt.Errorf("%v: %v is not defined before %s", b, a, b.ending())
			}
		}
	}
	return nil
}
