package opt_test

import (
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/irtest"
)

// design builds a function of two ints, x and y, as lowering would.
type design struct {
	ir.Builder
	f     *ir.Func
	x, y  *ir.Value
	frame *ir.Memory
}

func newDesign() *design {
	d := &design{f: &ir.Func{Params: []int{64, 64}, Results: []int{64}}}
	d.Block = d.f.NewBlock(ir.Jump, nil)
	d.x, d.y = d.Block.Append(nil, ir.Param, 64), d.Block.Append(nil, ir.Param, 64)
	d.y.Aux = 1
	d.frame = d.f.AddMemory(&ir.Memory{Name: "frame", Class: ir.Frame, Width: 8, Len: irtest.FrameLen})
	return d
}

func (d *design) finish(result *ir.Value) *ir.Func {
	d.Block.Kind, d.Block.Controls = ir.Return, []*ir.Value{d.ZExt(result, 64)}
	return d.f
}

func (d *design) int(n int) *ir.Value                 { return d.Const(64, uint64(n)) }
func (d *design) add(x, y *ir.Value) *ir.Value        { return d.Binary(ir.Add, x, y) }
func (d *design) less(x, y *ir.Value) *ir.Value       { return d.Binary(ir.Slt, x, y) }
func (d *design) low(x *ir.Value, bits int) *ir.Value { return d.WithConst(ir.And, x, ir.Mask(bits)) }
func (d *design) get(m *ir.Memory) *ir.Value          { return d.Load(m, d.int(0)) }
func (d *design) set(m *ir.Memory, x *ir.Value)       { d.Store(m, d.int(0), x) }

func (d *design) memory(class ir.Class, width, n int) *ir.Memory {
	return d.f.AddMemory(&ir.Memory{Name: "m", Class: class, Width: width, Len: n})
}

func (d *design) variable(x *ir.Value) *ir.Memory {
	m := d.memory(ir.Local, x.Width, 1)
	d.set(m, x)
	return m
}

func (d *design) require(cond *ir.Value) {
	stay := d.f.NewBlock(ir.Jump, nil)
	d.Branch(cond, stay, d.f.NewBlock(ir.Fault, &ir.Pos{Line: stay.ID}))
	d.Block = stay
}

// byteAt returns frame[at+i], which is checked against n.
func (d *design) byteAt(at, i, n *ir.Value) *ir.Value {
	d.require(d.Binary(ir.Ult, i, n))
	return d.ZExt(d.Load(d.frame, d.add(at, i)), 64)
}

func (d *design) when(cond *ir.Value, then func()) {
	yes, after := d.f.NewBlock(ir.Jump, nil), d.f.NewBlock(ir.Jump, nil)
	d.Branch(cond, yes, after)
	d.Block = yes
	then()
	d.Jump(after)
	d.Block = after
}

func (d *design) returnIf(cond, result *ir.Value) {
	leave, stay := d.f.NewBlock(ir.Return, nil), d.f.NewBlock(ir.Jump, nil)
	leave.Controls = []*ir.Value{result}
	d.Branch(cond, leave, stay)
	d.Block = stay
}

func (d *design) while(cond func() *ir.Value, do func()) {
	head, body, after := d.f.NewBlock(ir.Jump, nil), d.f.NewBlock(ir.Jump, nil), d.f.NewBlock(ir.Jump, nil)
	d.Jump(head)
	d.Block = head
	d.Branch(cond(), body, after)
	d.Block = body
	do()
	d.Jump(head)
	d.Block = after
}

// count is for i := 0; i < n; i++.
func (d *design) count(n *ir.Value, do func(i *ir.Value)) {
	i := d.variable(d.int(0))
	d.while(func() *ir.Value { return d.less(d.get(i), n) }, func() {
		do(d.get(i))
		d.set(i, d.add(d.get(i), d.int(1)))
	})
}

// measure counts each op by name, and also gives "loops", "faults", "ifs", the
// greatest "phi bits", "memory bits" and "lanes", and the "depth" of adders.
func measure(f *ir.Func) map[string]int {
	got, depth := map[string]int{"loops": len(ir.Loops(f).Loops)}, map[*ir.Value]int{}
	most := func(name string, n int) { got[name] = max(got[name], n) }
	for _, b := range f.Blocks {
		got[map[ir.BlockKind]string{ir.Fault: "faults", ir.If: "ifs"}[b.Kind]]++
		for _, v := range b.Values {
			got[v.Op.String()]++
			for _, a := range v.Args {
				depth[v] = max(depth[v], depth[a])
			}
			switch v.Op {
			case ir.Phi:
				most("phi bits", v.Width)
			case ir.Load, ir.Store:
				most("lanes", v.Lanes())
				most("memory bits", v.Mem.Width)
			case ir.Add:
				depth[v]++
				most("depth", depth[v])
			}
		}
	}
	return got
}
