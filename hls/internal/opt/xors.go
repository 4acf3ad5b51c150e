package opt

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxXorInputs bounds the bits that one flattened network takes in, and so its area and
// compile time. A longer CRC becomes several networks in a row, which is slower.
const maxXorInputs = 512

// flattenXors rebuilds a deep network of XORs, shifts and constant masks, such as an
// unrolled CRC or Toeplitz hash, as one balanced tree.
//
// Such a value is affine over GF(2): it is a constant, XORed with a constant column
// for each input bit that is set. A select between values that differ by a constant
// is affine too. So is a read of a ROM whose entries are affine in their index, as
// those of a CRC's table are.
func flattenXors(f *ir.Func) {
	dropUnreachable(f)
	x := xorFinder{forms: map[*ir.Value]*affine{}, isROM: findROMs(f), affineROMs: map[*ir.Memory]bool{}}
	isOutput := make([]bool, f.NumValues()) // by ID: the value is used by something that is not affine
	for v := range f.Values() {
		if x.forms[v] = x.find(v); x.forms[v] == nil {
			for _, a := range v.Args {
				isOutput[a.ID] = true
			}
		}
	}
	for _, b := range f.Blocks {
		for _, c := range b.Controls {
			isOutput[c.ID] = true
		}
	}
	// Wiring is free, so several slices of one result share its network.
	for _, b := range slices.Backward(f.Blocks) {
		for _, v := range slices.Backward(b.Values) {
			if isOutput[v.ID] && v.Op.Wiring() {
				isOutput[v.ID] = false
				for _, a := range v.Args {
					isOutput[a.ID] = true
				}
			}
		}
	}
	r := &rewriter{}
	r.rule = func(b *ir.Builder, v *ir.Value) *ir.Value {
		form := x.forms[v]
		// A network is rebuilt only if it is more than twice as deep as the tree would be.
		if form == nil || !isOutput[v.ID] || form.depth <= 2*bits.Len(uint(len(form.columns))) {
			return nil
		}
		terms := []*ir.Value{b.Const(v.Width, form.constant)}
		for _, c := range form.columns {
			terms = append(terms, b.WithConst(ir.And, b.SExt(b.Extract(r.current(c.of), c.bit, 1), v.Width), c.bits))
		}
		for ; len(terms) > 1; terms = terms[2:] {
			terms = append(terms, b.Binary(ir.Xor, terms[0], terms[1]))
		}
		return terms[0]
	}
	r.run(f)
}

// affine is a value as flattenXors describes it.
type affine struct {
	constant uint64
	columns  []column // sorted by the ID of the value and then by bit, without those that flip nothing
	depth    int      // of the gates that compute it now
}

// column is the bits that one input bit flips.
type column struct {
	wire
	bits uint64
}

// through returns apply(a), where apply is itself affine.
func (a *affine) through(apply func(uint64) uint64) *affine {
	result, zero := &affine{constant: apply(a.constant), depth: a.depth}, apply(0)
	for _, c := range a.columns {
		if c.bits = apply(c.bits) ^ zero; c.bits != 0 {
			result.columns = append(result.columns, c)
		}
	}
	return result
}

func (a *affine) xor(b *affine) *affine {
	result := &affine{constant: a.constant ^ b.constant, depth: max(a.depth, b.depth)}
	for x, y := a.columns, b.columns; len(x)+len(y) > 0; {
		order := len(y) - len(x)
		if len(x) > 0 && len(y) > 0 {
			order = cmp.Or(x[0].of.ID-y[0].of.ID, x[0].bit-y[0].bit)
		}
		var c column
		if order <= 0 {
			c, x = x[0], x[1:]
		}
		if order >= 0 {
			c, y = column{y[0].wire, c.bits ^ y[0].bits}, y[1:]
		}
		if c.bits != 0 {
			result.columns = append(result.columns, c)
		}
	}
	return result
}

type xorFinder struct {
	forms      map[*ir.Value]*affine // nil for an input
	isROM      []bool
	affineROMs map[*ir.Memory]bool
}

func (x *xorFinder) of(v *ir.Value) *affine {
	if x.forms[v] != nil {
		return x.forms[v]
	}
	a := &affine{columns: make([]column, v.Width)}
	for bit := range v.Width {
		a.columns[bit] = column{wire{v, bit}, 1 << bit}
	}
	return a
}

// find returns v in terms of the inputs of its arguments, or nil.
func (x *xorFinder) find(v *ir.Value) (a *affine) {
	const tableDepth = 8 // A read takes a cycle, which is worth at least this many gates.
	switch {
	case v.Op == ir.Const:
		return &affine{constant: v.Aux}
	case v.Op == ir.Concat:
		a = x.of(v.Args[0]).through(func(high uint64) uint64 { return high << v.Args[1].Width }).xor(x.of(v.Args[1]))
	case v.Op.Wiring(), (v.Op == ir.And || v.Op == ir.Or) && v.Args[1].Op == ir.Const:
		a = x.of(v.Args[0]).through(func(arg uint64) uint64 { return ir.Eval(v, arg, v.Args[len(v.Args)-1].Aux) })
	case v.Op == ir.Xor:
		a = x.of(v.Args[0]).xor(x.of(v.Args[1]))
		a.depth++
	case v.Op == ir.Select && (x.forms[v.Args[1]] != nil || x.forms[v.Args[2]] != nil):
		difference := x.of(v.Args[1]).xor(x.of(v.Args[2]))
		if difference.columns != nil {
			return nil
		}
		a = x.of(v.Args[0]).through(func(c uint64) uint64 { return c * difference.constant }).xor(x.of(v.Args[2]))
		a.depth = max(a.depth, difference.depth) + 2
	case v.Op == ir.Load && v.Lanes() == 1 && x.isAffine(v.Mem):
		a = x.of(v.Args[0]).through(func(i uint64) uint64 { return v.Mem.At(int(i % uint64(v.Mem.Len))) })
		a.depth += tableDepth
	}
	if a == nil || len(a.columns) > maxXorInputs {
		return nil
	}
	return a
}

// isAffine reports whether m is a table whose entries are an affine function of their index.
func (x *xorFinder) isAffine(m *ir.Memory) bool {
	is, known := x.affineROMs[m]
	if !known {
		is = x.isROM[m.ID] && bits.OnesCount(uint(m.Len)) == 1
		for i := 1; is && i < m.Len; i++ {
			is = m.At(i) == m.At(i&-i)^m.At(i&(i-1))^m.At(0)
		}
		x.affineROMs[m] = is
	}
	return is
}
