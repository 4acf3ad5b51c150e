package opt

import "github.com/phd-hls/phd/hls/internal/ir"

// rebase replaces a phi whose only use is phi+k by a phi of that sum. go/ssa counts a
// range loop from -1 in this way, which takes a sign bit and puts an adder before the loop's body.
func rebase(f *ir.Func) {
	uses, by := f.UseCounts(), make([]*ir.Value, f.NumValues())
	for v := range f.Values() {
		if v.Op != ir.Add || v.Args[1].Op != ir.Const {
			continue
		}
		phi := v.Args[0]
		if phi.Op == ir.Phi && uses[phi.ID] == 1 && all(phi.Args, func(a *ir.Value) bool { return a.Op == ir.Const || a == v }) {
			by[phi.ID] = v.Args[1]
		}
	}
	r := &rewriter{}
	r.incoming = func(b *ir.Builder, phi, arg *ir.Value) *ir.Value {
		if by[phi.ID] == nil {
			return arg
		}
		return b.WithConst(ir.Add, arg, by[phi.ID].Aux)
	}
	r.rule = func(b *ir.Builder, v *ir.Value) *ir.Value {
		if by[v.ID] == nil {
			return nil
		}
		return b.WithConst(ir.Add, v, -by[v.ID].Aux)
	}
	r.run(f)
}
