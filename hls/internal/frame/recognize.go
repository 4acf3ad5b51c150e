package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// RecognizeLoops replaces a loop that sums, fills or moves bytes of the frame by one op.
// That op does the work of every turn that would take the back edge, and the counters
// advance to match. The old body then runs once, as the last turn, so the loop leaves by
// the same exit as before, even if that exit is a failed bounds check.
//
//	for ; i+1 < n; i += 2 { s += word(i) }
//
//	turns := (n - i) / 2
//	s += sum(i, 2*turns)
//	i += 2*turns
func RecognizeLoops(f *ir.Func) {
	if memoryOf(f) == nil {
		return
	}
	loops := ir.Loops(f)
	if len(loops.Loops) == 0 {
		return
	}
	known, uses := analyze(f), f.UseCounts()
	var found []*idiom
	for _, l := range loops.Loops {
		if c := asCountedLoop(l, loops, known); c != nil {
			if id := (&idiom{countedLoop: c}); id.match(uses) {
				found = append(found, id)
			}
		}
	}
	// The sums refer to old values, so nothing is renamed until all are built.
	replaced := map[*ir.Value]*ir.Value{}
	for _, id := range found {
		id.build(replaced)
	}
	for _, id := range found {
		id.removeBackEdge()
	}
	replaceUses(f, replaced)
}

// idiom is a loop that does the work of one Sum, Fill or Move.
type idiom struct {
	*countedLoop
	op     ir.Op
	stride int64         // the bytes that a turn advances by; negative if it goes down
	index  bounds.Linear // of the first byte that a turn writes or adds
	source bounds.Linear // of a Move
	last   *ir.Value     // the Store, or the addition that ends a turn
	// coversLastTurn says that the final turn runs the op in the field last too. The new op can
	// then take that one's place, and do the final turn's work as well.
	coversLastTurn bool
	carries        bool // each turn of a Sum adds its carry back
}

func (id *idiom) match(uses []int) bool {
	var stores []*ir.Value
	for _, b := range id.Blocks {
		for _, v := range b.Values {
			if v.Op.Effect() {
				stores = append(stores, v)
			}
		}
	}
	sums := len(stores) == 0 && len(id.others) == 1 && id.matchSum(id.others[0], uses)
	writes := len(stores) == 1 && len(id.others) == 0 && id.matchWrite(stores[0], uses)
	// A pointer cannot wrap if it is the index of an access, which is in range.
	for _, pointer := range id.pointers {
		is := func(index bounds.Linear) bool {
			return index.Terms == bounds.Terms{{Value: pointer, Factor: 1}} && index.Offset >= 0
		}
		if !is(id.index) && !is(id.source) {
			return false
		}
	}
	return sums || writes
}

func isByte(v *ir.Value, op ir.Op) bool { return v.Op == op && isFrame(v.Mem) && v.Lanes() == 1 }

func (id *idiom) matchWrite(store *ir.Value, uses []int) bool {
	if !isByte(store, ir.Store) || len(store.Args) != 2 {
		return false
	}
	id.last, id.index, id.coversLastTurn = store, id.linear(store.Args[0]), !id.leavesBefore(store)
	if id.stride, _ = id.step(id.index); id.stride != 1 && id.stride != -1 {
		return false
	}
	data := store.Args[1]
	for _, b := range id.Blocks {
		if slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return reads(v) && (v != data || uses[v.ID] > 1) }) {
			return false
		}
	}
	if id.op = ir.Fill; id.invariant(data, maxInvariantDepth) {
		return true
	}
	if !isByte(data, ir.Load) {
		return false
	}
	// A copy by bytes equals a Move if it reads ahead of where it writes.
	id.op, id.source = ir.Move, id.linear(data.Args[0])
	step, _ := id.step(id.source)
	behind, ok := id.index.Plus(-1, id.source)
	behind, _ = bounds.Linear{}.Plus(id.stride, behind)
	if !ok || step != id.stride {
		return false
	}
	return upperBound(behind, id.known) <= 0
}

func (id *idiom) matchSum(total *ir.Value, uses []int) bool {
	id.op, id.last = ir.Sum, id.next(total)
	if wide := beforeCarry(id.last, total); wide != nil {
		if !startsAsWord(total, func(edge int) bool { return id.Header.Preds[edge] == id.latch() }, id.known) {
			return false
		}
		id.last, id.carries = wide, true
	}
	terms, ok := addends(id.last, total)
	if !ok || len(terms) == 0 || !id.contains(id.last.Block) {
		return false
	}
	id.coversLastTurn = !id.carries && uses[total.ID] == 1 && !id.leavesBefore(id.last) && isOnlyAdded(id.last, total, uses)
	offset := func(t weighted) int64 { return id.linear(t.load.Args[0]).Offset }
	slices.SortFunc(terms, func(x, y weighted) int { return int(offset(x) - offset(y)) })
	id.index = id.linear(terms[0].load.Args[0])
	id.stride, _ = id.step(id.index)
	for i, t := range terms {
		at := id.linear(t.load.Args[0])
		if at.Terms != id.index.Terms || at.Offset != id.index.Offset+int64(i) || t.weight != weightAt(i) || !id.contains(t.load.Block) {
			return false
		}
	}
	return id.stride == int64(len(terms)) && id.stride%2 == 0
}

// weightAt returns what byte i of a run counts for in its sum.
func weightAt(i int) uint64 { return 256 >> (8 * (i % 2)) }

// weighted is a multiple of a byte of the frame.
type weighted struct {
	load   *ir.Value
	weight uint64
}

// addends reports whether v is base plus multiples of bytes of the frame, and returns those.
func addends(v, base *ir.Value) (terms []weighted, ok bool) {
	bases := 0
	var walk func(v *ir.Value, depth int) bool
	walk = func(v *ir.Value, depth int) bool {
		switch {
		case v == base:
			bases++
			return true
		case v.Op == ir.Add && depth > 0:
			return walk(v.Args[0], depth-1) && walk(v.Args[1], depth-1)
		}
		more, ok := bytesOf(v, depth)
		terms = append(terms, more...)
		return ok && len(terms) <= maxAddends
	}
	return terms, walk(v, maxAddends/2) && bases == 1
}

// maxAddends is the most bytes that one turn of a recognised loop adds. It trades compile
// time for recognising loops that are unrolled further.
const maxAddends = 32

// bytesOf returns v as a sum of multiples of frame bytes, if it is one and cannot overflow.
func bytesOf(v *ir.Value, depth int) (terms []weighted, ok bool) {
	switch {
	case v.IsConst(0):
		return nil, true
	case isByte(v, ir.Load):
		return []weighted{{v, 1}}, true
	case depth == 0 || v.Op != ir.Add && v.Op != ir.ZExt && v.Op != ir.Concat:
		return nil, false
	}
	var most uint64
	for i, a := range v.Args {
		more, ok := bytesOf(a, depth-1)
		for _, t := range more {
			if v.Op == ir.Concat && i == 0 {
				t.weight <<= v.Args[1].Width
			}
			terms, most, ok = append(terms, t), most+0xff*t.weight, ok && t.weight <= weightAt(0)
		}
		if !ok || len(terms) > maxAddends {
			return nil, false
		}
	}
	return terms, most <= ir.Mask(v.Width)
}

// isOnlyAdded reports whether base reaches v by additions that have no other use.
func isOnlyAdded(v, base *ir.Value, uses []int) bool {
	return v.Op == ir.Add && slices.ContainsFunc(v.Args, func(a *ir.Value) bool {
		return uses[a.ID] == 1 && (a == base || isOnlyAdded(a, base, uses))
	})
}

// build puts the op and the advanced counters at the start of the header. It copies each
// phi to hold the value on entry, and records in replaced the advanced value that the old
// phi's uses are to get.
func (id *idiom) build(replaced map[*ir.Value]*ir.Value) {
	header := id.Header
	phis := slices.Clone(header.Phis())
	body := slices.Clone(header.Values[len(phis):])
	header.Values = nil
	id.entered = map[*ir.Value]*ir.Value{}
	for _, phi := range phis {
		id.entered[phi] = header.Append(phi.Pos, ir.Phi, phi.Width, phi.Args...)
		id.entered[phi].Name = phi.Name
	}
	b := &ir.Builder{Block: header, Pos: id.last.Pos}
	turns := id.tripCount(b)
	for _, phi := range phis {
		if step, counts := id.steps[phi]; counts {
			replaced[phi] = b.Binary(ir.Add, id.entered[phi], b.WithConst(ir.Mul, b.ZExt(turns, phi.Width), uint64(step)))
		}
	}
	if id.coversLastTurn {
		turns = plus(b, turns, 1)
	}
	count := b.WithConst(ir.Mul, turns, uint64(max(id.stride, 1)))
	lowest := func(index bounds.Linear) *ir.Value {
		if id.stride > 0 {
			return id.sumAtEntry(b, index)
		}
		return b.Binary(ir.Sub, plus(b, id.sumAtEntry(b, index), 1), count)
	}
	args := []*ir.Value{lowest(id.index)}
	switch id.op {
	case ir.Fill:
		args = append(args, id.atEntry(b, id.last.Args[1]))
	case ir.Move:
		args = append(args, lowest(id.source))
	}
	emit := func(b *ir.Builder) { id.emit(b, append(args, count), replaced) }
	if !id.coversLastTurn {
		emit(b)
	}
	header.Values = append(header.Values, body...)
	if id.coversLastTurn {
		rebuild(id.last, emit)
	}
}

func (id *idiom) emit(b *ir.Builder, args []*ir.Value, replaced map[*ir.Value]*ir.Value) {
	mem := memoryOf(b.Block.Func)
	if id.op != ir.Sum {
		if v := b.Effect(id.op, mem, args...); id.op == ir.Move {
			v.Src = mem
		}
		return
	}
	sum, total := b.Block.Append(b.Pos, ir.Sum, sumBits, args...), id.others[0]
	sum.Mem = mem
	replaced[total] = b.Binary(ir.Add, id.entered[total], b.ZExt(sum, total.Width))
	if id.carries {
		replaced[total] = foldCarry(b, foldCarry(b, replaced[total]))
	}
	if id.coversLastTurn {
		replaced[id.last], replaced[total] = replaced[total], id.entered[total]
	}
}
