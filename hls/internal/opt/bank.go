package opt

import (
	"fmt"
	"math/bits"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// bank cuts memories into banks, so that one cycle can read a whole bucket, all
// the rows of a sketch or a run of slots, and another can write them. See bankPlan
// for the cuts. An access whose bank is known only at run time goes to every bank
// that it can reach: a load chooses among them, and a store enables one.
//
// Slots h, h+1, ... h+n-1 lie in n different ways whatever h is. Each way is given
// the row of the one slot that falls in it, so the n loads of a way become one. An
// access to whichever of those slots a search has chosen uses the same rows.
func bank(f *ir.Func) {
	known, loops, dom := analyze(f, bounds.Options{IndexTerms: true}), ir.Loops(f), ir.Dominators(f)
	plans := map[*ir.Memory]*bankPlan{}
	for id, ops := range f.Accesses() {
		if p := planBanks(f.Mems[id], ops, known, loops, dom); p != nil {
			plans[p.mem] = p
			p.addBanks(f)
		}
	}
	if len(plans) == 0 {
		return
	}
	r := &rewriter{}
	r.rule = func(b *ir.Builder, v *ir.Value) *ir.Value {
		p := plans[v.Mem]
		switch {
		case p == nil:
			return nil
		case p.accesses[v] != nil && v.Op == ir.Load:
			return p.locate(r, v, known).load(b)
		case p.accesses[v] != nil:
			p.locate(r, v, known).store(b, v.Args[1], maskOf(v))
		case v.Op == ir.Load:
			return b.Const(v.Width, 0)
		}
		return dropped
	}
	r.run(f)
}

// splitWideLoads reads a table's neighbouring bytes one by one, as bank needs them.
// Comparisons of byte slices are lowered to such loads. Whatever does not end up in
// banks is put together again by mergeLoads.
func splitWideLoads(f *ir.Func) {
	loops := ir.Loops(f)
	rewrite(f, func(b *ir.Builder, v *ir.Value) *ir.Value {
		if v.Op != ir.Load || v.Lanes() == 1 || v.Mem.Class == ir.Frame || loops.Of(b.Block) != nil {
			return nil
		}
		return splitLanes(b, v)
	})
}

func (p *bankPlan) addBanks(f *ir.Func) {
	m := p.mem
	whole := ir.Memory{Ways: p.ways * p.fields}
	for i := range p.parts * whole.Ways {
		whole.Banks = append(whole.Banks, f.AddMemory(&ir.Memory{
			Name: fmt.Sprintf("%s[%d]", m.Name, i), Class: m.Class, Width: m.Width, Len: p.rows, Pos: m.Pos, Visible: m.Visible, Settable: m.Settable,
		}))
	}
	for i, x := range m.Init {
		bank, _ := whole.Locate(i)
		bank.Init = append(bank.Init, x)
	}
	if p.banks = whole.Banks; !isPrivate(m) {
		m.Banks, m.Ways = whole.Banks, whole.Ways
	}
}

// selector is a number that is known to lie between first and last. The field value
// computes it at run time, and may be nil if first equals last.
type selector struct {
	value       *ir.Value
	first, last int
}

// pick builds a tree of selects whose result is option(i) when c is i.
func (c selector) pick(b *ir.Builder, option func(int) *ir.Value) *ir.Value {
	if c.first == c.last {
		return option(c.first)
	}
	bit := bits.Len(uint(c.first^c.last)) - 1
	middle := c.last >> bit << bit
	low := selector{c.value, c.first, middle - 1}.pick(b, option)
	return b.Select(b.Extract(c.value, bit, 1), selector{c.value, middle, c.last}.pick(b, option), low)
}

// is builds the condition c == i. It returns nil, for true, if c has only one value.
func (c selector) is(b *ir.Builder, i int) *ir.Value {
	if c.first == c.last {
		return nil
	}
	return b.WithConst(ir.Eq, b.ZExt(c.value, bitsFor(c.last+1)), uint64(i))
}

// bankAddress is where an access goes among the banks.
type bankAddress struct {
	*bankPlan
	part, way selector
	field     int
	row       func(way int) *ir.Value
}

func (p bankAddress) bank(part, way int) *ir.Memory {
	return p.banks[(part*p.ways+way)*p.fields+p.field]
}

func (p bankAddress) load(b *ir.Builder) *ir.Value {
	return p.part.pick(b, func(part int) *ir.Value {
		return p.way.pick(b, func(way int) *ir.Value { return b.Load(p.bank(part, way), p.row(way)) })
	})
}

func (p bankAddress) store(b *ir.Builder, x, mask *ir.Value) {
	for part := p.part.first; part <= p.part.last; part++ {
		for way := p.way.first; way <= p.way.last; way++ {
			storeIf(b, p.bank(part, way), p.row(way), x, conjunction(b, mask, conjunction(b, p.part.is(b, part), p.way.is(b, way))))
		}
	}
}

// locate builds the bank address of an access, which is right if the index is in range.
// It takes the cheapest of these forms that applies:
//
//   - With one row, the record is the way.
//   - If the index is a multiple of the ways plus a rest that stays within one row, as in
//     a bucket, the multiple gives the row and the rest the way.
//   - If it belongs to a run of neighbours, the row is computed for each way, as bank describes.
//   - Otherwise the record is divided by the number of ways.
func (p *bankPlan) locate(r *rewriter, v *ir.Value, known *bounds.Result) bankAddress {
	a, size := p.accesses[v], p.rows*p.ways
	at := bankAddress{bankPlan: p, field: a.field, part: selector{first: a.first / size, last: a.last / size}}
	inAnyWay := func(record *ir.Value) bankAddress {
		row := r.WithConst(ir.Div, record, uint64(p.ways))
		at.way, at.row = selector{r.WithConst(ir.Rem, record, uint64(p.ways)), 0, p.ways - 1}, func(int) *ir.Value { return row }
		return at
	}
	if at.part.first < at.part.last {
		record := r.ZExt(r.sum(a.record), bitsFor(size*p.parts+1))
		at.part.value = r.WithConst(ir.Div, record, uint64(size))
		return inAnyWay(r.WithConst(ir.Rem, record, uint64(size)))
	}
	record := a.record
	record.Offset -= int64(at.part.first * size)
	if p.rows == 1 {
		at.way = selector{r.sum(record), a.first % size, a.last % size}
		at.row = func(int) *ir.Value { return r.Const(64, 0) }
		return at
	}

	// The terms that are multiples of the ways count rows. The rest may stay within one.
	ways := int64(p.ways)
	rows, rest := record, record
	rows.Terms, rest.Terms = record.Terms.Partition(func(t bounds.Term) bool { return t.Factor%ways == 0 })
	if lo, hi, ok := known.Range(v, rest); ok && hi-lo+modulo(lo, ways) < ways {
		rows.Offset = lo - modulo(lo, ways)
		rest.Offset -= rows.Offset
		rows, _ = rows.DivMod(ways)
		at.way = selector{r.sum(rest), int(lo - rows.Offset*ways), int(hi - rows.Offset*ways)}
		at.row = func(int) *ir.Value { return r.sum(rows) }
		return at
	}
	o := p.neighbours[neighbourhood{at.part.first, a.run}]
	if o == nil || len(o.list) < 2 || o.span() > p.ways || bits.OnesCount(uint(p.ways)) > 1 {
		return inAnyWay(r.ZExt(r.sum(record), bitsFor(size+1)))
	}
	at.way = selector{r.sum(a.cyclic), 0, p.ways - 1}
	at.row = func(way int) *ir.Value {
		// The row of the first slot in this way at or after the run's start.
		slot := bounds.Linear{Terms: a.run, Offset: o.list[0] + int64(p.ways-1-way)}
		return r.Extract(r.sum(slot), bitsFor(p.ways), bitsFor(p.rows))
	}
	return at
}
