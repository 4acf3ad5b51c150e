package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// A handler may save the frame in a local array before it changes it, or build the new
// frame in one and copy that back. Such a buffer would cost a cycle for every 8 bytes.
// But it differs from the frame only near its start, so only that much of it is kept:
//
//	buffer   | head | tail ........... | zeros |
//	frame  | written |  unchanged ...... |            the tail is read from here
//
// The head covers every other write to the buffer, and every byte whose source in the
// frame may be written before the tail is read. It is short, so later passes turn
// its bytes into SSA values.

// buffer is a local array that one long Move, save, fills from the frame.
type buffer struct {
	*ir.Memory
	save     *ir.Value
	zeroing  *ir.Value // the Fill that clears all of it before save, if there is one
	at, from int       // where save puts its first byte, and where it takes it from
	// far holds the Loads, and the Moves to the frame, that may reach past ir.MaxHeader.
	far []*ir.Value
	// tail is the offset from which the far reads take their bytes from the frame. kept is the
	// buffer's new length, which covers the head and every other read.
	tail, kept int
	// within marks the far Moves that are sure to read nothing past what was saved.
	within map[*ir.Value]bool
}

// ShortenBuffers cuts each such buffer down to its head.
func ShortenBuffers(f *ir.Func) {
	for _, m := range slices.Clone(f.Mems) {
		if memoryOf(f) == nil || m.Class != ir.Local || m.Visible || m.Settable || !m.Wide() || m.Len <= ir.MaxHeader {
			continue
		}
		if u := findBuffer(f, m); u != nil {
			u.shorten(f)
		}
	}
}

// findBuffer returns nil unless m is a buffer whose head is short.
func findBuffer(f *ir.Func, m *ir.Memory) *buffer {
	ops := slices.DeleteFunc(slices.Collect(f.Values()), func(v *ir.Value) bool { return v.Mem != m && v.Src != m })
	if !slices.ContainsFunc(ops, func(v *ir.Value) bool { return isFrame(v.Src) }) {
		return nil
	}
	u, known := &buffer{Memory: m, within: map[*ir.Value]bool{}}, analyze(f)
	for _, v := range ops {
		if v.Mem == m && v.Op.Effect() && !u.noteWrite(v, known) || (v.Src == m || !v.Op.Effect()) && !u.noteRead(v, known) {
			return nil
		}
	}
	dom, loops := ir.Dominators(f), ir.Loops(f)
	if u.save == nil || loops.Of(u.save.Block) != nil || u.zeroing != nil && !runsBefore(dom, u.zeroing, u.save) {
		return nil
	}
	u.tail = max(u.tail, u.at)
	for _, read := range u.far {
		if !runsBefore(dom, u.save, read) {
			return nil
		}
		if read.Op == ir.Move {
			saved := known.Linear(u.save.Args[2])
			saved.Offset += int64(u.at) - int64(read.Args[1].Aux)
			u.within[read] = neverExceeds(known.Linear(read.Args[2]), saved, known)
		}
		for _, v := range opsBetween(u.save, read) {
			if writes(v) {
				u.tail = max(u.tail, extentWritten(v, known).end+u.at-u.from)
			}
		}
	}
	if u.kept = max(1, u.kept, u.tail); u.kept > ir.MaxHeader {
		return nil
	}
	return u
}

// noteWrite records the write v, and reports whether the buffer can still be shortened.
func (u *buffer) noteWrite(v *ir.Value, known *bounds.Result) bool {
	switch end := extentWritten(v, known).end; {
	case end <= ir.MaxHeader:
		u.tail = max(u.tail, end)
	case v.Op == ir.Fill && u.zeroing == nil && v.Args[0].IsConst(0) && v.Args[1].IsConst(0) && v.Args[2].IsConst(uint64(u.Len)):
		u.zeroing = v
	case isFrame(v.Src) && u.save == nil && isHeaderOffset(v.Args[0]) && isHeaderOffset(v.Args[1]):
		u.save, u.at, u.from = v, int(v.Args[0].Aux), int(v.Args[1].Aux)
	default:
		return false
	}
	return true
}

// noteRead records the read v, and reports whether the buffer can still be shortened.
func (u *buffer) noteRead(v *ir.Value, known *bounds.Result) bool {
	switch end := extentRead(v, known).end; {
	case end <= ir.MaxHeader:
		u.kept = max(u.kept, end)
	case v.Op == ir.Load, v.Op == ir.Move && isFrame(v.Mem) && isHeaderOffset(v.Args[1]):
		u.far = append(u.far, v)
	default:
		return false
	}
	return true
}

func isHeaderOffset(index *ir.Value) bool { return index.Op == ir.Const && index.Aux <= ir.MaxHeader }

// neverExceeds reports whether x <= limit is sure. Unlike atMost, it also handles an x that
// is the minimum of two values, as the count of a copy is: either one may be within the limit.
func neverExceeds(x, limit bounds.Linear, known *bounds.Result) bool {
	choice := x.Terms[0].Value
	if x.Terms.Len() != 1 || x.Terms[0].Factor != 1 || choice.Op != ir.Select || atMost(x, limit) {
		return atMost(x, limit)
	}
	less, first, second := choice.Args[0], known.Linear(choice.Args[1]), known.Linear(choice.Args[2])
	if less.Op != ir.Ult && less.Op != ir.Slt {
		return false
	}
	gap, decides := known.Difference(less)
	if spread, ok := second.Plus(-1, first); !ok || !decides || spread != gap {
		return false
	}
	limit.Offset -= x.Offset
	return neverExceeds(first, limit, known) || neverExceeds(second, limit, known)
}

// runsBefore reports whether x has run whenever y does.
func runsBefore(dom *ir.DomTree, x, y *ir.Value) bool {
	if x.Block == y.Block {
		return slices.Index(x.Block.Values, x) < slices.Index(x.Block.Values, y)
	}
	return dom.Dominates(x.Block, y.Block)
}

// opsBetween returns the ops that may run after first and before some run of last.
// First is in no loop, and runs before last.
func opsBetween(first, last *ir.Value) []*ir.Value {
	start, end := slices.Index(first.Block.Values, first)+1, slices.Index(last.Block.Values, last)
	if first.Block == last.Block {
		return first.Block.Values[start:end]
	}
	ops := slices.Concat(first.Block.Values[start:], last.Block.Values[:end])
	for b := range ir.Between(first.Block, last.Block.Preds) {
		ops = append(ops, b.Values...)
	}
	return ops
}

func (u *buffer) shorten(f *ir.Func) {
	frame, replaced := u.save.Src, map[*ir.Value]*ir.Value{}
	var end *ir.Value // of what was saved, in the buffer
	rebuild(u.save, func(b *ir.Builder) {
		end = plus(b, u.save.Args[2], u.at)
		for i := u.at; i < u.kept; i++ {
			b.Effect(ir.Store, u.Memory, const64(b, i), b.Load(frame, const64(b, i-u.at+u.from)), exceeds(b, end, i))
		}
	})
	if u.zeroing != nil {
		rebuild(u.zeroing, func(b *ir.Builder) {
			for i := range u.kept {
				b.Store(u.Memory, const64(b, i), b.Const(8, 0))
			}
		})
	}
	for _, v := range u.far {
		rebuild(v, func(b *ir.Builder) {
			if v.Op == ir.Move {
				u.copyBack(b, v, end)
				return
			}
			replaced[v] = word(b, v.Lanes(), func(i int) *ir.Value { return u.byteAt(b, plus(b, v.Args[0], i), end) })
		})
	}
	replaceUses(f, replaced)
	u.Len = u.kept
}

// byteAt returns a byte from anywhere in the buffer.
func (u *buffer) byteAt(b *ir.Builder, index, end *ir.Value) *ir.Value {
	x := b.Select(b.Binary(ir.Ult, index, end), b.Load(u.save.Src, plus(b, index, u.from-u.at)), b.Const(8, 0))
	if u.tail == 0 {
		return x
	}
	return b.Select(exceeds(b, index, u.tail-1), x, b.Load(u.Memory, index))
}

// copyBack does a Move from the buffer to the frame. The tail moves first, since the
// head may land on its source.
func (u *buffer) copyBack(b *ir.Builder, v, end *ir.Value) {
	f, frame, first := b.Block.Func, v.Mem, int(v.Args[1].Aux)
	head := max(0, u.tail-first)
	count, tail := b.ZExt(v.Args[2], 64), const64(b, first+head)
	stop, to := plus(b, count, first), plus(b, v.Args[0], head)
	moveUpTo := func(limit *ir.Value) *ir.Value {
		n := b.Select(b.Binary(ir.Ult, limit, tail), const64(b, 0), b.Binary(ir.Sub, limit, tail))
		b.Effect(ir.Move, frame, to, const64(b, first+head-u.at+u.from), n).Src = frame
		return n
	}

	// To copy the zeros past what was saved takes the write port, so it has a path of its own.
	overruns := b.Binary(ir.And, b.Binary(ir.Ult, end, stop), b.Binary(ir.Ult, tail, stop))
	if u.within[v] {
		overruns = b.Bool(false)
	}
	within, past, after := f.NewBlock(ir.Jump, v.Pos), f.NewBlock(ir.Jump, v.Pos), f.NewBlock(ir.Jump, v.Pos)
	b.Branch(overruns, past, within)
	b.Block = within
	moveUpTo(stop)
	b.Jump(after)
	b.Block = past
	moved := moveUpTo(end)
	b.Effect(ir.Fill, frame, b.Binary(ir.Add, to, moved), b.Const(8, 0), b.Binary(ir.Sub, b.Binary(ir.Sub, stop, tail), moved))
	b.Jump(after)

	b.Block = after
	for i := range head {
		b.Effect(ir.Store, frame, plus(b, v.Args[0], i), b.Load(u.Memory, const64(b, first+i)), exceeds(b, count, i))
	}
}
