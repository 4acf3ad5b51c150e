package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/scope"
)

// promote turns the elements of Local memories into SSA values, where every
// index is constant. The stores stay, for DeadCode to judge: the controller may
// still want them.
//
// This is Cytron's SSA construction. Each element is a variable, which gets a phi at each
// join that [ir.JoinFinder] names. A walk down the dominator tree then keeps the current
// value of every variable, and replaces each load by it. A masked store makes a select of
// the new value and the old.
func promote(f *ir.Func) {
	dropUnreachable(f)
	p := promoter{f: f, variable: make([]int, f.NumValues())}
	variables := p.findVariables()
	if len(variables) == 1 {
		return
	}
	p.dom, p.replaced, p.phis = ir.Dominators(f), newSubstitution(f), make([][]variablePhi, f.NumBlocks())
	p.current = scope.New[*ir.Value](len(variables))
	finder := ir.NewJoinFinder(f, p.dom, ir.Loops(f))
	var initial []*ir.Value
	for n, ops := range variables[1:] {
		m := ops[0].Mem
		p.current.At[n+1] = f.Entry().Make(nil, ir.Const, m.Width)
		initial = append(initial, p.current.At[n+1])
		for _, b := range finder.Joins(ops, func(v *ir.Value) bool { return v.Op == ir.Load || maskOf(v) != nil }) {
			phi := b.Make(ops[0].Pos, ir.Phi, m.Width, make([]*ir.Value, len(b.Preds))...)
			phi.Name = m.Name
			p.phis[b.ID] = append(p.phis[b.ID], variablePhi{n + 1, phi})
		}
	}
	p.visit(f.Entry())
	f.Entry().Values = append(initial, f.Entry().Values...)
	p.replaced.apply(f)
}

type promoter struct {
	f        *ir.Func
	dom      *ir.DomTree
	variable []int           // by the ID of a Load or Store; 0 if it is not promoted
	phis     [][]variablePhi // by block ID
	current  scope.Table[*ir.Value]
	replaced substitution
}

type variablePhi struct {
	variable int
	phi      *ir.Value
}

// findVariables numbers the elements to promote from 1, and returns the ops on each.
func (p *promoter) findVariables() [][]*ir.Value {
	variables := [][]*ir.Value{nil}
	number := map[element]int{}
	for id, ops := range p.f.Accesses() {
		m := p.f.Mems[id]
		if m.Class != ir.Local || m.Settable || !all(ops, hasConstantIndex) || all(ops, isWrite) {
			continue
		}
		for _, v := range ops {
			n := number[elementOf(v)]
			if n == 0 {
				n, variables = len(variables), append(variables, nil)
				number[elementOf(v)] = n
			}
			p.variable[v.ID], variables[n] = n, append(variables[n], v)
		}
	}
	return variables
}

func (p *promoter) visit(b *ir.Block) {
	mark := p.current.Mark()
	old := b.Values
	b.Values = make([]*ir.Value, 0, len(old)+len(p.phis[b.ID]))
	for _, vp := range p.phis[b.ID] {
		b.Values = append(b.Values, vp.phi)
		p.current.Set(vp.variable, vp.phi)
	}
	for _, v := range old {
		b.Values = append(b.Values, v)
		switch n := p.variable[v.ID]; {
		case n == 0:
		case v.Op == ir.Load:
			p.replaced[v.ID] = p.current.At[n]
		case maskOf(v) != nil:
			p.current.Set(n, b.Append(v.Pos, ir.Select, v.Mem.Width, v.Args[2], v.Args[1], p.current.At[n]))
		default:
			inheritName(v.Args[1], v.Mem.Name)
			p.current.Set(n, v.Args[1])
		}
	}
	for _, next := range b.Succs {
		if phis := p.phis[next.ID]; len(phis) > 0 {
			i := slices.Index(next.Preds, b)
			for _, vp := range phis {
				vp.phi.Args[i] = p.current.At[vp.variable]
			}
		}
	}
	for _, c := range p.dom.Children(b) {
		p.visit(c)
	}
	p.current.Restore(mark)
}
