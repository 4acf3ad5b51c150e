package lower

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
)

// maxTargets bounds the things that one use of a pointer or function chooses among.
// Each is a copy of that use, and an input of a multiplexer.
const maxTargets = 256

// flow is a points-to analysis in Andersen's style, which runs while the code
// is built: each new target of a pointer adds code, and that code may add targets.
//
// Each value and each memory that holds references has a set of targets, which only
// grows. A use of a pointer registers a callback on its set, and the callback builds
// the use for one target. Callbacks wait in a worklist until the top has been lowered;
// solve then runs them until no set grows. So a set is complete only after solve, and
// whatever needs a whole set must be a finalizer.
type flow struct {
	values   map[*ir.Value]*targets
	memories map[*ir.Memory]*targets
	work     []func() // the worklist
	// These run once no target can be added. Those in onSolved add paths that
	// the check of lifetimes must see. Those in finalizers run after that check.
	onSolved, finalizers []func()
	// unfinished holds the blocks at which dispatches wait for more targets.
	unfinished map[*ir.Block]bool
}

func newFlow() flow {
	return flow{values: map[*ir.Value]*targets{}, memories: map[*ir.Memory]*targets{}, unfinished: map[*ir.Block]bool{}}
}

// targets is a points-to set: the regions other than nil that a value or a memory may hold.
type targets struct {
	regions   []region
	callbacks []func(region)
}

func refers(leaf shape.Leaf) bool { return leaf.Kind == shape.Region || leaf.Kind == shape.Tag }

func (b *builder) targetsOf(v *ir.Value) *targets {
	return memo(b.values, v, func() *targets {
		if v.Op == ir.Const && v.Aux>>leafBits != 0 {
			return &targets{regions: []region{region(v.Aux)}}
		}
		return &targets{}
	})
}

func (b *builder) targetsIn(m *ir.Memory) *targets {
	return memo(b.memories, m, func() *targets { return &targets{} })
}

func (b *builder) addTarget(t *targets, r region) {
	if r == 0 || slices.Contains(t.regions, r) {
		return
	}
	t.regions = append(t.regions, r)
	for _, callback := range t.callbacks {
		b.work = append(b.work, func() { callback(r) })
	}
}

// onEachTarget has callback called, later, with each target of t.
func (b *builder) onEachTarget(t *targets, callback func(region)) {
	t.callbacks = append(t.callbacks, callback)
	for _, r := range t.regions {
		b.work = append(b.work, func() { callback(r) })
	}
}

// addSubset adds a subset constraint: each target of from, plus offset leaves, is a target of to.
func (b *builder) addSubset(from, to *targets, offset int) {
	b.onEachTarget(from, func(r region) { b.addTarget(to, r+region(offset)) })
}

func (b *builder) solve() {
	for len(b.work) > 0 && b.stopped == nil {
		next := b.work[0]
		b.work = b.work[1:]
		next()
	}
	for _, addPath := range b.onSolved {
		addPath()
	}
}

func (b *builder) finalize() {
	for _, finalizer := range b.finalizers {
		finalizer()
	}
}

// offsetRegion returns the region that is some leaves past r.
func (b *builder) offsetRegion(r *ir.Value, leaves int) *ir.Value {
	if leaves == 0 {
		return r
	}
	if r.Op == ir.Const {
		return b.regionConst(region(r.Aux) + region(leaves))
	}
	v := b.Block.Append(b.Pos, ir.Add, r.Width, r, b.regionConst(region(leaves)))
	b.addSubset(b.targetsOf(r), b.targetsOf(v), leaves)
	return v
}

// resumer returns a function that comes back to the current call and line, and continues building in the block that it is given.
func (b *builder) resumer() func(*ir.Block) {
	frame, pos := b.frame, b.Pos
	return func(block *ir.Block) { b.Block, b.frame, b.Pos = block, frame, pos }
}

// dispatch builds body for each target of r, and returns the result of the one
// that runs. If r is nil, which of them runs is undefined; callers check for nil first.
//
//	r == a? -no-> r == b? -no-> (more to come)
//	   |             |
//	body(a)       body(b)
//	   +------+------+
func (b *builder) dispatch(r *ir.Value, result []shape.Leaf, body func(region) value) value {
	return b.dispatchOr(r, result, func() value { return b.unknown(result) }, body)
}

// dispatchOr is dispatch, with the result to give if r has no target.
func (b *builder) dispatchOr(r *ir.Value, result []shape.Leaf, none func() value, body func(region) value) value {
	guarded := func(target region) value {
		if o := b.objectAt(target); o.unusable != nil {
			b.refuseAt(o.blame, *o.unusable)
			return b.unknown(result)
		}
		return body(target)
	}
	if b.dead() || r.Op == ir.Const && r.Aux>>leafBits == 0 {
		return none()
	}
	if r.Op == ir.Const {
		return guarded(region(r.Aux))
	}
	resume, done, tail := b.resumer(), &join{leaves: result}, b.next()
	b.unfinished[tail] = true
	count := 0
	b.onEachTarget(b.targetsOf(r), func(target region) {
		resume(tail)
		if count++; count > maxTargets {
			b.stop(problem{fmt.Sprintf("this may refer to more than %d different things", maxTargets), "put them in one array, and use an index"})
		}
		delete(b.unfinished, tail)
		b.Block, tail = b.fork(b.Block.Append(b.Pos, ir.Eq, 1, r, b.regionConst(target)))
		b.unfinished[tail] = true
		b.arrive(done, guarded(target))
	})
	b.finalizers = append(b.finalizers, func() {
		if count > 0 {
			dropLastTest(tail)
			return
		}
		resume(tail)
		b.arrive(done, none())
	})
	return b.open(done)
}

// dispatchSome is like dispatch, but builds body only for the targets that wanted accepts. For any
// other value of r, the result is zero.
func (b *builder) dispatchSome(r *ir.Value, result []shape.Leaf, wanted func(region) bool, body func(region) value) value {
	zero := b.zero(result)
	if b.dead() {
		return zero
	}
	resume, done, tail := b.resumer(), &join{leaves: result}, b.next()
	b.onEachTarget(b.targetsOf(r), func(target region) {
		if wanted(target) {
			resume(tail)
			b.Block, tail = b.fork(b.Block.Append(b.Pos, ir.Eq, 1, r, b.regionConst(target)))
			b.arrive(done, body(target))
		}
	})
	b.onSolved = append(b.onSolved, func() {
		resume(tail)
		b.arrive(done, zero)
	})
	return b.open(done)
}

// dropLastTest turns the last test of a chain into a jump, since it must hold when all the others
// have failed. tail is the block that its failure led to.
func dropLastTest(tail *ir.Block) {
	test := tail.Preds[0]
	tail.RemovePred(test)
	test.Kind, test.Controls, test.Succs = ir.Jump, nil, test.Succs[:1]
}

// inspect arranges for check to be called with all the targets of r, once they are known. check
// may refuse the design at the current position, but must not build a branch.
func (b *builder) inspect(r *ir.Value, check func([]region)) {
	if b.dead() {
		return
	}
	resume, here := b.resumer(), b.Block
	b.Block = b.next()
	b.finalizers = append(b.finalizers, func() {
		resume(here)
		check(b.targetsOf(r).regions)
	})
}

// refuseIfAny refuses if one of the targets of r is bad.
func (b *builder) refuseIfAny(r *ir.Value, bad func(region) bool, p problem) {
	b.inspect(r, func(targets []region) {
		if slices.ContainsFunc(targets, bad) {
			b.refuse(p)
		}
	})
}

// bounded masks x, an index, length or capacity within the targets of r, to the bits that the
// largest target needs. This tells later passes its range. The mask is filled in once all the
// targets are known.
func (b *builder) bounded(x, r *ir.Value) *ir.Value {
	if x.Op == ir.Const {
		return x
	}
	mask := b.Block.Append(b.Pos, ir.Invalid, x.Width)
	b.finalizers = append(b.finalizers, func() {
		reach := 0
		for _, target := range b.targetsOf(r).regions {
			reach = max(reach, b.objectAt(target).maxExtent)
		}
		mask.Op, mask.Aux = ir.Const, 1<<bits.Len(uint(reach))-1
	})
	return b.Block.Append(b.Pos, ir.And, x.Width, x, mask)
}

// boundExtents applies bounded to the extents in v.
func (b *builder) boundExtents(leaves []shape.Leaf, v value) {
	var regions value
	for i, part := range v.split(leaves) {
		switch leaf := leaves[i]; {
		case leaf.Kind == shape.Region:
			regions = part
		case leaf.Kind == shape.Extent && !long(leaf):
			for k := range part {
				part[k] = b.bounded(part[k], regions[k])
			}
		}
	}
}
