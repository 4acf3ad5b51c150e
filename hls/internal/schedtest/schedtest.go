// Package schedtest builds small designs by hand, for the examples in the back end's tests.
package schedtest

import "github.com/phd-hls/phd/hls/internal/ir"

// Design is a function with one 32-bit parameter and the results of a frame top.
type Design struct {
	ir.Builder
	Func *ir.Func
	X    *ir.Value // the parameter
}

// New starts a design.
func New() *Design {
	d := &Design{Func: &ir.Func{Params: []int{32}, Results: []int{ir.FrameBits, 8}}}
	d.Block = d.NewBlock()
	d.X = d.Block.Append(nil, ir.Param, 32)
	return d
}

// NewBlock adds an empty block.
func (d *Design) NewBlock() *ir.Block { return d.Func.NewBlock(ir.Jump, nil) }

// Variable adds a package-level array of 32-bit words.
func (d *Design) Variable(words int) *ir.Memory {
	return d.Func.AddMemory(&ir.Memory{Name: "v", Class: ir.Global, Width: 32, Len: words, Visible: true})
}

// Get reads a variable of one word.
func (d *Design) Get(m *ir.Memory) *ir.Value { return d.Load(m, d.Const(1, 0)) }

// Set writes a variable of one word, and returns the store.
func (d *Design) Set(m *ir.Memory, x *ir.Value) *ir.Value { return d.Store(m, d.Const(1, 0), x) }

// Increment adds 1 to a variable of one word, and returns the store.
func (d *Design) Increment(m *ir.Memory) *ir.Value { return d.Set(m, d.WithConst(ir.Add, d.Get(m), 1)) }

// Slow returns a function of x that takes the given cycles at a period of 5 ns.
func (d *Design) Slow(x *ir.Value, cycles int) *ir.Value {
	for range cycles {
		low := d.ZExt(d.Extract(x, 0, 16), 32)
		x = d.Binary(ir.Mul, low, low)
	}
	return x
}

// Point passes a site.
func (d *Design) Point(site int) *ir.Value {
	point := d.Effect(ir.Point, nil)
	point.Aux = uint64(site)
	return point
}

// ReturnIf runs arm and returns if bit 0 of test is set. The design goes on with the other case.
func (d *Design) ReturnIf(test *ir.Value, arm func()) {
	yes, no := d.NewBlock(), d.NewBlock()
	d.Branch(d.Extract(test, 0, 1), yes, no)
	d.Block = yes
	arm()
	d.Return(d.X)
	d.Block = no
}

// Return ends the block with results that depend on x.
func (d *Design) Return(x *ir.Value) {
	d.Block.Controls = []*ir.Value{d.Extract(x, 0, ir.FrameBits), d.Extract(x, 16, 8)}
	d.Block.Kind = ir.Return
}

// Halve adds a loop that halves x until it is 0, and returns the last value before that.
func (d *Design) Halve(x *ir.Value) *ir.Value {
	body, after := d.NewBlock(), d.NewBlock()
	d.Jump(body)
	d.Block = body
	phi := body.Append(nil, ir.Phi, 32, x, nil)
	phi.Args[1] = d.ZExt(d.Extract(phi, 1, 31), 32)
	d.Branch(d.WithConst(ir.Eq, phi.Args[1], 0), after, body)
	d.Block = after
	return phi
}
