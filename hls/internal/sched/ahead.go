package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// runAhead makes the change that [pipeline] describes, to loops that do not nest.
func runAhead(f *ir.Func, stages map[int]stage) {
	delayed := renaming{}
	for _, l := range ir.Loops(f).Loops {
		if s, ok := stages[l.Header.ID]; ok {
			splitHeader(l, s.early, delayed)
		}
	}
	// The early values now live in their header, and all else sees them delayed.
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			for i, arg := range v.Args {
				ownStage := arg.Block == b && (v.Op != ir.Phi || delayed[v] != nil || delayed[arg] == v)
				if delayed[arg] != nil && !ownStage {
					v.Args[i] = delayed[arg]
				}
			}
		}
		b.Controls = delayed.all(b.Controls)
	}
	dropUnused(f)
}

// splitHeader leaves in l's header only its phis and the early values. It adds
// a phi that delays each of those, and a way round the loop that skips the rest.
func splitHeader(l *ir.Loop, early map[int]bool, delayed renaming) {
	head := l.Header
	inside := map[*ir.Block]bool{}
	for _, b := range l.Blocks {
		inside[b] = true
	}
	phis := slices.Clone(head.Phis())
	steps := make([]*ir.Value, len(phis)) // what each takes on the new way round
	for i, phi := range phis {
		if steps[i] = phi; early[phi.ID] {
			steps[i] = stepsOf(phi, inside)[0]
		}
	}
	blocks := append([]*ir.Block{splitAfterPhis(head)}, l.Blocks[1:]...)
	inside[blocks[0]] = true

	// Wiring stays behind too, so that the rest still sees its shape.
	head.Values = nil
	copies := renaming{}
	for _, b := range blocks {
		b.Values = slices.DeleteFunc(b.Values, func(v *ir.Value) bool {
			switch {
			case !early[v.ID]:
				return false
			case Wiring(v):
				copies.clone(v, head)
				return false
			}
			v.Block, v.Args = head, copies.all(v.Args)
			head.Values = append(head.Values, v)
			return true
		})
	}

	head.Kind = ir.If
	head.AddEdge(blocks[0])
	head.AddEdge(head)
	for i, phi := range phis {
		if phi.Args = append(phi.Args, steps[i]); early[phi.ID] {
			phi.Args = copies.all(phi.Args)
		}
	}
	entry := head.Func.Entry()
	delay := func(v *ir.Value) *ir.Value {
		phi := head.Make(v.Pos, ir.Phi, v.Width)
		phi.Name = v.Name
		for _, pred := range head.Preds {
			if inside[pred] {
				phi.Args = append(phi.Args, v)
			} else {
				phi.Args = append(phi.Args, entry.Append(v.Pos, ir.Const, v.Width))
			}
		}
		phis = append(phis, phi)
		return phi
	}
	for _, v := range slices.Concat(phis, head.Values) {
		if early[v.ID] {
			delayed[v] = delay(v)
		}
	}
	one := entry.Append(head.Pos, ir.Const, 1)
	one.Aux, one.Name = 1, "primed"
	head.Controls = []*ir.Value{delay(one)}
	head.Values = append(phis, head.Values...)
}

// splitAfterPhis moves all of b but its phis to a new block, which nothing enters.
func splitAfterPhis(b *ir.Block) *ir.Block {
	rest := b.Func.NewBlock(b.Kind, b.Pos)
	rest.Values, rest.Controls, rest.Succs = slices.Clone(b.Values[len(b.Phis()):]), b.Controls, b.Succs
	for _, v := range rest.Values {
		v.Block = rest
	}
	for _, next := range rest.Succs {
		next.Preds[slices.Index(next.Preds, b)] = rest
	}
	b.Values, b.Controls, b.Succs = b.Phis(), nil, nil
	return rest
}

// dropUnused removes the values that no effect or branch depends on.
func dropUnused(f *ir.Func) {
	used := make([]bool, f.NumValues())
	var work []*ir.Value
	for _, b := range f.Blocks {
		work = append(work, b.Controls...)
		for _, v := range b.Values {
			if v.Op.Effect() {
				work = append(work, v)
			}
		}
	}
	for ; len(work) > 0; work = work[1:] {
		if v := work[0]; !used[v.ID] {
			used[v.ID] = true
			work = append(work, v.Args...)
		}
	}
	for _, b := range f.Blocks {
		b.Values = slices.DeleteFunc(b.Values, func(v *ir.Value) bool { return !used[v.ID] })
	}
}
