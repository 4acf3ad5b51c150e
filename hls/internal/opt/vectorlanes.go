package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// build puts the loop that goes a word at a time before the old one.
func (l *vectorLoop) build() {
	header := l.Header
	f, phis := header.Func, header.Phis()
	ahead, after := f.NewBlock(ir.If, header.Pos), f.NewBlock(ir.Jump, header.Pos)
	l.Block, l.Pos = ahead, header.Pos
	for _, phi := range phis {
		l.lanes[lane{phi, 0}] = ahead.Append(phi.Pos, ir.Phi, phi.Width)
		l.lanes[lane{phi, 0}].Name = phi.Name
	}
	for _, p := range entriesOf(l.Blocks) {
		redirect(p, header, ahead, phiArgs(header, p))
	}
	if len(ahead.Preds) == 1 && l.isWorthGuarding() {
		l.guard(ahead)
	}
	passed := l.passedLanes()
	l.storeLanes(passed)
	advanced := func(count *ir.Value) (args []*ir.Value) {
		for _, phi := range phis {
			op := ir.Add
			if l.steps[phi] < 0 {
				op = ir.Sub
			}
			args = append(args, l.Binary(op, l.valueInLane(phi, 0), l.ZExt(count, phi.Width)))
		}
		return args
	}
	addPred(ahead, ahead, advanced(l.Const(4, ir.MaxLanes)))
	ahead.Controls, ahead.Succs = passed[ir.MaxLanes-1:], []*ir.Block{ahead}
	ahead.AddEdge(after)
	l.Block, after.Succs = after, []*ir.Block{header}
	addPred(header, after, advanced(l.countOf(passed)))
}

// isWorthGuarding reports whether the old loop's only way out is a small test at
// its top, which leads to a join.
func (l *vectorLoop) isWorthGuarding() bool {
	exit := slices.IndexFunc(l.Header.Succs, func(b *ir.Block) bool { return !slices.Contains(l.Blocks, b) })
	return exit >= 0 && len(l.Header.Succs[exit].Preds) > 1 && copyCost(l.Header) <= maxCopyLUTs &&
		all(l.Header.Values[len(l.Header.Phis()):], func(v *ir.Value) bool { return v.Op.Pure() }) &&
		all(l.Blocks[1:], func(b *ir.Block) bool { return b.Kind == ir.Jump })
}

// guard goes past the new loop if the old one would not run at all.
func (l *vectorLoop) guard(ahead *ir.Block) {
	header, entry := l.Header, ahead.Preds[0]
	args := phiArgs(ahead, entry)
	b := &ir.Builder{Block: header.Func.NewBlock(ir.If, header.Pos), Pos: header.Pos}
	redirect(entry, ahead, b.Block, nil)
	first := map[*ir.Value]*ir.Value{}
	for i, v := range header.Values {
		if v.Op == ir.Phi {
			first[v] = args[i]
		} else {
			first[v] = b.Pure(v.Op, v.Width, v.Aux, ir.Renamed(first, v.Args)...)
		}
	}
	b.Block.Controls, b.Block.Succs = ir.Renamed(first, header.Controls), []*ir.Block{ahead, header}
	if !slices.Contains(l.Blocks, header.Succs[0]) {
		slices.Reverse(b.Block.Succs)
	}
	addPred(ahead, b.Block, args)
	addPred(header, b.Block, args)
}

// passedLanes returns, for each lane, whether it and all before it go round again.
func (l *vectorLoop) passedLanes() (passed []*ir.Value) {
	// Once the test of a counter fails, it fails in every later lane too. Any other test may
	// pass again, so each lane must check it for all the lanes before.
	counts, tests := l.Const(ir.MaxLanes, ^uint64(0)), l.Const(ir.MaxLanes, ^uint64(0))
	for _, b := range l.Blocks {
		if b.Kind != ir.If {
			continue
		}
		cond, staysIfTrue := b.Controls[0], slices.Contains(l.Blocks, b.Succs[0])
		stays := make([]*ir.Value, ir.MaxLanes)
		for n := range stays {
			stays[n] = l.valueInLane(cond, n)
		}
		lanes := pack(&l.Builder, stays)
		if !staysIfTrue {
			lanes = l.Not(lanes)
		}
		if step := l.differenceStep(cond); step != 0 && (step < 0) == staysIfTrue {
			counts = l.Binary(ir.And, counts, lanes)
		} else {
			tests = l.Binary(ir.And, tests, lanes)
		}
	}
	for n := range ir.MaxLanes {
		passed = append(passed, l.Binary(ir.And, l.Extract(counts, n, 1), l.WithConst(ir.Eq, l.Extract(tests, 0, n+1), ^uint64(0))))
	}
	return passed
}

// countOf returns how many of the first 7 lanes passed. The lanes that passed come before
// those that did not, so a binary search finds the count.
func (l *vectorLoop) countOf(p []*ir.Value) *ir.Value {
	four := p[3]
	two := l.Select(four, p[5], p[1])
	return pack(&l.Builder, []*ir.Value{l.Select(two, l.Select(four, p[6], p[2]), l.Select(four, p[4], p[0])), two, four})
}

func (l *vectorLoop) storeLanes(passed []*ir.Value) {
	var stores [][]*ir.Value // each old one, then its new arguments
	for _, b := range l.Blocks {
		for _, v := range b.Values {
			if v.Op != ir.Store {
				continue
			}
			data, mask := make([]*ir.Value, ir.MaxLanes), slices.Clone(passed)
			for n := range data {
				if data[n] = l.valueInLane(v.Args[1], n); maskOf(v) != nil {
					mask[n] = l.Binary(ir.And, mask[n], l.valueInLane(maskOf(v), n))
				}
			}
			stores = append(stores, []*ir.Value{v, l.valueInLane(v.Args[0], 0), pack(&l.Builder, data), pack(&l.Builder, mask)})
		}
	}
	for _, s := range stores { // after all the loads
		l.Effect(ir.Store, s[0].Mem, s[1:]...).Pos = s[0].Pos
	}
}

// valueInLane returns what v is n iterations on, if the loop gets that far.
func (l *vectorLoop) valueInLane(v *ir.Value, n int) *ir.Value {
	varies, inside := l.varies[v]
	if !inside {
		return v
	}
	if !varies {
		n = 0
	}
	if l.lanes[lane{v, n}] == nil {
		l.compute(v, n)
	}
	return l.lanes[lane{v, n}]
}

func (l *vectorLoop) compute(v *ir.Value, n int) {
	defer func(pos *ir.Pos) { l.Pos = pos }(l.Pos)
	l.Pos = v.Pos
	switch {
	case v.Op == ir.Phi:
		l.lanes[lane{v, n}] = l.WithConst(ir.Add, l.valueInLane(v, 0), uint64(int64(n)*l.steps[v]))
	case l.isSequential(v):
		l.spread(v, l.LoadLanes(v.Mem, l.valueInLane(v.Args[0], 0), ir.MaxLanes))
	case l.differenceStep(v) != 0:
		l.spread(v, l.compareLanes(v))
	case v.Op == ir.Load:
		l.lanes[lane{v, n}] = l.LoadLanes(v.Mem, l.valueInLane(v.Args[0], n), v.Lanes())
	default:
		args := make([]*ir.Value, len(v.Args))
		for i, a := range v.Args {
			args[i] = l.valueInLane(a, n)
		}
		l.lanes[lane{v, n}] = l.Pure(v.Op, v.Width, v.Aux, args...)
	}
}

func (l *vectorLoop) spread(v, all *ir.Value) {
	for n := range ir.MaxLanes {
		l.lanes[lane{v, n}] = l.Extract(all, n*v.Width, v.Width)
	}
}

// compareLanes does a comparison for all lanes with one subtraction. The difference of
// its operands moves by one each iteration, so it gives the lane at which the result flips.
func (l *vectorLoop) compareLanes(v *ir.Value) *ir.Value {
	x, y := l.ZExt(l.valueInLane(v.Args[0], 0), 64), l.ZExt(l.valueInLane(v.Args[1], 0), 64)
	left := l.Binary(ir.Sub, y, x)
	if l.differenceStep(v) > 0 {
		left = l.WithConst(ir.Add, l.Binary(ir.Sub, x, y), 1)
	}
	before := l.Binary(ir.And, firstLanes(&l.Builder, left, ir.MaxLanes), l.SExt(l.Not(l.Extract(left, 63, 1)), ir.MaxLanes))
	if l.differenceStep(v) > 0 {
		return l.Not(before)
	}
	return before
}
