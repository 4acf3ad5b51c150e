package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

const (
	sumBits = 32 // of a Sum's result
	// maxSumUnits is the most Sums that get a unit, each with a copy of the ring and an adder for
	// a row of it. The rest become loops, which are smaller but add only a word in each turn.
	maxSumUnits = 4
	// maxExpandedSum is the most header bytes that are added up directly. That
	// takes about as many adders as a unit has, and no memory.
	maxExpandedSum = 64
)

// ExpandShortSums replaces each short Sum in the header by loads and adders.
func ExpandShortSums(f *ir.Func) {
	sums := sumsOf(f)
	if sums == nil {
		return
	}
	known, replaced := analyze(f), map[*ir.Value]*ir.Value{}
	for _, v := range sums {
		most := known.Arg(v, 1).UMax
		if most > maxExpandedSum || most > ir.MaxLanes && headerOffsets(v, int(most), maxSelectedReads, known) == nil {
			continue
		}
		rebuild(v, func(b *ir.Builder) {
			replaced[v] = addBytes(b, int(most), func(i int) *ir.Value {
				return b.Select(exceeds(b, v.Args[1], i), b.Load(v.Mem, plus(b, v.Args[0], i)), b.Const(8, 0))
			})
		})
	}
	replaceUses(f, replaced)
}

func sumsOf(f *ir.Func) (sums []*ir.Value) {
	for v := range f.Values() {
		if v.Op == ir.Sum {
			sums = append(sums, v)
		}
	}
	return sums
}

// addBytes returns the sum of n bytes, taken as big-endian words.
func addBytes(b *ir.Builder, n int, byteAt func(i int) *ir.Value) *ir.Value {
	total := b.Const(sumBits, 0)
	for i := 0; i < n; i += 2 {
		high, low := byteAt(i), b.Const(8, 0)
		if i+1 < n {
			low = byteAt(i + 1)
		}
		total = b.Binary(ir.Add, total, b.ZExt(b.Concat(high, low), sumBits))
	}
	return total
}

// loopSumsWithoutUnit turns into loops the Sums that cannot have a unit, and reports whether there were any.
func (h *history) loopSumsWithoutUnit() bool {
	var unsuited []*ir.Value
	units := 0
	for _, v := range h.sums {
		if h.equalEarlierSum(v) != nil {
			continue
		}
		if _, ok := h.directPrefix(v, h.before[v]); ok && units < maxSumUnits {
			units++
		} else {
			unsuited = append(unsuited, v)
		}
	}
	replaced := map[*ir.Value]*ir.Value{}
	for _, v := range unsuited {
		rebuild(v, func(b *ir.Builder) { replaced[v] = sumLoop(b, v) })
	}
	replaceUses(h.f, replaced)
	return unsuited != nil
}

// equalEarlierSum returns an earlier Sum that has the same result as v, or nil.
func (h *history) equalEarlierSum(v *ir.Value) *ir.Value {
	same := func(x, y *ir.Value) bool { return h.known.Linear(x) == h.known.Linear(y) }
	for _, earlier := range h.sums[:slices.Index(h.sums, v)] {
		if h.before[earlier] == h.before[v] && h.dom.Dominates(earlier.Block, v.Block) && slices.EqualFunc(earlier.Args, v.Args, same) {
			return earlier
		}
	}
	return nil
}

// sumLoop does what the Sum v does, a word of the memory in each turn.
func sumLoop(b *ir.Builder, v *ir.Value) *ir.Value {
	f, count := b.Block.Func, b.ZExt(b.ZExt(v.Args[1], ir.FrameBits), 64)
	loop, after := f.NewBlock(ir.If, v.Pos), f.NewBlock(ir.Jump, v.Pos)
	offset := loop.Append(v.Pos, ir.Phi, 64, const64(b, 0))
	total := loop.Append(v.Pos, ir.Phi, sumBits, b.Const(sumBits, 0))
	b.Jump(loop)
	b.Block = loop

	data, left := b.LoadLanes(v.Mem, b.Binary(ir.Add, b.ZExt(v.Args[0], 64), offset), ir.MaxLanes), b.Binary(ir.Sub, count, offset)
	more := b.Binary(ir.Add, total, addBytes(b, ir.MaxLanes, func(i int) *ir.Value {
		return b.Select(exceeds(b, left, i), lane(b, data, i), b.Const(8, 0))
	}))
	next := plus(b, offset, ir.MaxLanes)
	offset.Args, total.Args = append(offset.Args, next), append(total.Args, more)
	b.Branch(b.Binary(ir.Ult, next, count), loop, after)
	b.Block = after
	return more
}

// directPrefix returns how many bytes at the start of the Sum v are to be added by plain
// adders, because they are patched or lie before the splice. The number is even. It
// reports whether the rest are one run of the slot, as a unit needs.
func (h *history) directPrefix(v *ir.Value, s *state) (n int, ok bool) {
	e, fixed := extentRead(v, h.known), v.Args[0].Op == ir.Const
	if patched := s.patched(e); patched != nil && fixed {
		// If the patches are sparse, it is cheaper to correct the unit's result for each.
		// That needs the byte under the patch, and so a port unless it is a header byte.
		n = patched[len(patched)-1] + 1 - e.first
		if n > 2*len(patched)+ir.MaxLanes && !slices.ContainsFunc(patched, func(i int) bool { return s.baseAt(i) == unknown }) {
			n = 0
		}
	}
	if s.splice == nil {
		return n + n&1, true
	}
	w := s.splice.write
	if w == nil || w.composite || len(w.shifts) > 1 || !e.hasStop || !w.hasStop || !atMost(e.stop, w.stop) {
		return 0, false
	}
	if !atMost(w.start, e.start) {
		latest := h.known.Arg(w.op, 0).UMax
		if latest > uint64(e.first) && (!fixed || latest > ir.MaxHeader) {
			return 0, false
		}
		n = max(n, int(latest)-e.first)
	}
	return n + n&1, true
}

// sum returns what the Sum v gives in state s: its prefix, plus what a unit finds
// in the slot, plus the difference that each patch there makes.
func (l *layers) sum(v *ir.Value, s *state) *ir.Value {
	b, e := &l.Builder, extentRead(v, l.known)
	n, _ := l.directPrefix(v, s)
	total := addBytes(b, n, func(i int) *ir.Value {
		return l.Select(exceeds(b, v.Args[1], i), l.byteAt(s, e.first+i), l.Const(8, 0))
	})
	start, count := plus(b, v.Args[0], n), l.ZExt(v.Args[1], 64)
	if e.first += n; n > 0 {
		count = l.Select(exceeds(b, count, n-1), plus(b, count, -n), l.const64(0))
	}
	source := start
	if s.splice != nil {
		source = plus(b, start, -s.splice.write.shifts[0])
	}
	unit := l.Block.Append(l.Pos, ir.Sum, sumBits, source, count)
	unit.Mem = l.mem
	total = l.Binary(ir.Add, total, unit)

	patched := s.patched(e)
	if patched == nil {
		return total
	}
	// sumPatched adds up byteAt for each enabled patch within the unit's range. A byte is the high
	// half of a word if it lies an even distance from start, and otherwise the low half.
	sumPatched := func(byteAt func(offset int) *ir.Value) *ir.Value {
		counted := func(offset int) *ir.Value {
			if !slices.Contains(patched, offset) {
				return l.Const(8, 0)
			}
			counts := l.Binary(ir.And, l.get(s.patches[offset], patchEnable, offset), covers(b, start, count, l.const64(offset)))
			return l.Select(counts, byteAt(offset), l.Const(8, 0))
		}
		sum := l.Const(sumBits, 0)
		for i := patched[0] &^ 1; i <= patched[len(patched)-1]; i += 2 {
			even, odd := counted(i), counted(i+1)
			sum = l.Binary(ir.Add, sum, l.ZExt(l.Select(l.Extract(start, 0, 1), l.Concat(odd, even), l.Concat(even, odd)), sumBits))
		}
		return sum
	}
	added := sumPatched(func(i int) *ir.Value { return l.get(s.patches[i], patchValue, i) })
	hidden := sumPatched(func(i int) *ir.Value { return l.baseByte(s, i) })
	// The result fits these bits, which range analysis cannot see past a subtraction.
	const resultBits = ir.FrameBits - 1 + 16
	return l.ZExt(l.Extract(l.Binary(ir.Add, total, l.Binary(ir.Sub, added, hidden)), 0, resultBits), sumBits)
}
