package opt

import (
	"math/bits"
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// Limits on banking. Each trades the rate of an unusual program for area and compile time.
const (
	maxFields       = 256     // fields in a record
	maxParts        = 64      // parts of a memory
	maxRotation     = 16      // neighbouring records at a run-time index, each of which needs a mux of that many banks
	maxBanks        = 2048    // banks of a memory
	maxBankedBits   = 1 << 15 // bits in one row of all the banks, which is what one cycle reads
	maxBankAccesses = 1 << 14 // accesses to all the banks of a memory
	maxLocalChoices = 1 << 14 // bits that run-time indexes choose among, in a Local that becomes values
)

// bankPlan says how a memory is cut up. It is seen as an array
//
//	[parts][rows][ways][fields]element
//
// with a bank for each part, way and field. A record is one group of fields, such as a
// struct or a key, so that index = record*fields + field. A part is a range that some
// index never leaves, such as one row of a sketch. Neighbouring records lie in different ways.
type bankPlan struct {
	mem                       *ir.Memory
	parts, rows, ways, fields int
	accesses                  map[*ir.Value]*bankAccess // without those that are out of range
	neighbours                map[neighbourhood]*offsets
	banks                     []*ir.Memory
}

// bankAccess is the index of a Load or Store, as a record and a field.
type bankAccess struct {
	record      bounds.Linear
	field       int
	first, last int // bounds on the record
	// cyclic equals the record's number within its part, modulo the size of the part rounded
	// up to a power of two.
	cyclic bounds.Linear
	// run is the terms of the neighbourhood that the record lies in.
	run bounds.Terms
}

// neighbourhood identifies the accesses whose records differ by constants.
type neighbourhood struct {
	part  int
	terms bounds.Terms
}

// offsets holds the constants by which the records of one neighbourhood differ.
type offsets struct {
	list []int64 // in order, without repeats
	// wraps is set if some record equals its terms plus its offset only modulo a power of two,
	// as (h+1)&mask does.
	wraps bool
}

func (o *offsets) span() int { return int(o.list[len(o.list)-1]-o.list[0]) + 1 }

// planBanks returns a plan under which the accesses that can run together have
// different banks, or nil if there is no gain.
//
// It decides one dimension at a time, from the linear forms and the ranges of the indexes.
// The factor that all indexes share gives the fields, their ranges give the parts, and the
// constants by which they differ give the ways. The rows are what is left.
func planBanks(m *ir.Memory, ops []*ir.Value, known *bounds.Result, loops *ir.Forest, dom *ir.DomTree) *bankPlan {
	if m.Class == ir.Frame || m.Len < 2 || !all(ops, isElementwise) || isSmall(m) && all(ops, hasConstantIndex) {
		return nil
	}
	ops = slices.DeleteFunc(slices.Clone(ops), func(v *ir.Value) bool {
		lo, hi := known.Arg(v, 0).Numbers()
		return known.Arg(v, 0).Empty() || hi < 0 || lo >= int64(m.Len)
	})
	indexed := slices.DeleteFunc(slices.Clone(ops), hasConstantIndex)
	looped := slices.ContainsFunc(indexed, func(v *ir.Value) bool { return loops.Of(v.Block) != nil })
	p := &bankPlan{mem: m, parts: 1, ways: 1, fields: countFields(ops, known)}
	if p.fields == 1 && looped && m.Wide() {
		return nil // The loop will take a word at a time.
	}
	p.findRecords(ops, known)
	records := (m.Len + p.fields - 1) / p.fields
	if m.Class == ir.Local && isPrivate(m) && !looped && len(indexed)*records*m.Width <= maxLocalChoices {
		p.ways = records // Each element becomes an SSA value, of which each stage has its own copy.
	} else {
		p.parts = p.countParts(records)
		p.findNeighbours(ops, known, records/p.parts)
		p.ways = p.countWays(records / p.parts)
		p.findChosenNeighbours(known, loops, dom, records/p.parts)
	}
	p.rows = (records/p.parts + p.ways - 1) / p.ways
	if n := p.parts * p.ways * p.fields; n == 1 || n > maxBanks || n*m.Width > maxBankedBits || len(indexed)*p.ways*p.parts > maxBankAccesses {
		return nil
	}
	return p
}

// countFields returns how many fields a record has. If every index is a constant plus a
// multiple of n, and the constants differ modulo n, that is n or a divisor of it. Otherwise it is 1.
func countFields(ops []*ir.Value, known *bounds.Result) int {
	var step int64
	for _, v := range ops {
		step = gcd(step, commonFactor(known.Linear(v.Args[0]).Terms))
	}
	if step < 2 {
		return 1
	}
	var fields []int64
	for _, v := range ops {
		fields = append(fields, modulo(known.Linear(v.Args[0]).Offset, step))
	}
	slices.Sort(fields)
	switch fields = slices.Compact(fields); {
	case len(fields) == 1:
		return 1
	case step <= maxFields:
		return int(step)
	}
	return separatingDivisor(fields, step, maxFields)
}

func modulo(x, n int64) int64 { return (x%n + n) % n }

// separatingDivisor returns the least divisor of step by which all the offsets leave
// different remainders, or 1 if there is none up to most.
func separatingDivisor(offsets []int64, step int64, most int) int {
	for n := int64(len(offsets)); n <= min(step, int64(most)); n++ {
		if step%n != 0 {
			continue
		}
		remainders := map[int64]bool{}
		for _, offset := range offsets {
			remainders[modulo(offset, n)] = true
		}
		if len(remainders) == len(offsets) {
			return int(n)
		}
	}
	return 1
}

func (p *bankPlan) findRecords(ops []*ir.Value, known *bounds.Result) {
	p.accesses = map[*ir.Value]*bankAccess{}
	for _, v := range ops {
		record, field := known.Linear(v.Args[0]).DivMod(int64(p.fields))
		lo, hi := known.Arg(v, 0).Numbers()
		p.accesses[v] = &bankAccess{
			record: record, field: int(field),
			first: int(max(lo, 0)) / p.fields, last: int(min(hi, int64(p.mem.Len-1))) / p.fields,
		}
	}
}

// countParts returns the most equal parts such that each holds the whole range of some run-time index.
func (p *bankPlan) countParts(records int) int {
	for parts := min(maxParts, records/2); parts > 1; parts-- {
		if records%parts != 0 {
			continue
		}
		size, used := records/parts, map[int]bool{}
		for _, a := range p.accesses {
			if a.first < a.last && a.first/size == a.last/size {
				used[a.first/size] = true
			}
		}
		if len(used) == parts {
			return parts
		}
	}
	return 1
}

// findNeighbours groups the accesses that stay within one part of the given size.
func (p *bankPlan) findNeighbours(ops []*ir.Value, known *bounds.Result, size int) {
	p.neighbours = map[neighbourhood]*offsets{}
	for _, v := range ops {
		a := p.accesses[v]
		part := a.first / size
		if part != a.last/size {
			continue
		}
		exact := a.record
		exact.Offset -= int64(part * size)
		a.cyclic = known.Modulo(exact, bitsFor(size))
		a.run = a.cyclic.Terms
		key := neighbourhood{part, a.run}
		if p.neighbours[key] == nil {
			p.neighbours[key] = &offsets{}
		}
		o := p.neighbours[key]
		o.list, o.wraps = append(o.list, a.cyclic.Offset), o.wraps || a.cyclic != exact
	}
	for _, o := range p.neighbours {
		slices.Sort(o.list)
		o.list = slices.Compact(o.list)
	}
}

// findChosenNeighbours finds the accesses whose record is a choice among the members of
// one neighbourhood, as is the slot that a search has settled on. The row that such an
// access has in each way is then known before the choice is.
func (p *bankPlan) findChosenNeighbours(known *bounds.Result, loops *ir.Forest, dom *ir.DomTree, size int) {
	for v, a := range p.accesses {
		part := a.first / size
		if part != a.last/size {
			continue
		}
		cyclic := func(l bounds.Linear) bounds.Linear {
			l.Offset -= int64(part * size)
			return known.Modulo(l, bitsFor(size))
		}
		isNeighbour := func(l bounds.Linear) bool {
			l = cyclic(l)
			o := p.neighbours[neighbourhood{part, l.Terms}]
			return o != nil && len(o.list) > 1 && slices.Contains(o.list, l.Offset)
		}
		options := slices.DeleteFunc(alternatives(a.record, known, loops, isNeighbour), func(l bounds.Linear) bool {
			return l.Terms.Len() == 0 && (l.Offset < int64(a.first) || l.Offset > int64(a.last)) // A constant out of range, such as -1, means that nothing was found.
		})
		if len(options) == 0 {
			continue
		}
		run := cyclic(options[0]).Terms
		inRun := func(l bounds.Linear) bool { return isNeighbour(l) && cyclic(l).Terms == run }
		available := func(t bounds.Term) bool { return dom.Dominates(t.Value.Block, v.Block) }
		if all(options, inRun) && all(run[:run.Len()], available) {
			a.run = run
		}
	}
}

// alternatives returns a list of sums, one of which equals l on any path. It replaces a
// phi in l by each of its arguments in turn, and repeats that until wanted accepts the
// sum. It leaves the phis of loop headers alone, and returns nil if there are too many
// sums for them to be neighbours.
func alternatives(l bounds.Linear, known *bounds.Result, loops *ir.Forest, wanted func(bounds.Linear) bool) (found []bounds.Linear) {
	const maxVisited = 8 * maxRotation // More would see through more phis, in quadratic time.
	for work, i := []bounds.Linear{l}, 0; i < len(work); i++ {
		phis, rest := work[i].Terms.Partition(func(t bounds.Term) bool { return t.Value.Op == ir.Phi && !loops.IsHeader(t.Value.Block) })
		if phis.Len() != 1 || wanted(work[i]) {
			found = append(found, work[i])
			continue
		}
		for _, arg := range phis[0].Value.Args {
			next, ok := bounds.Linear{Terms: rest, Offset: work[i].Offset}.Plus(phis[0].Factor, known.Linear(arg))
			if !ok || len(work) == maxVisited {
				return nil
			}
			if !slices.Contains(work, next) {
				work = append(work, next)
			}
		}
	}
	return found
}

// countWays returns how many ways the largest neighbourhood needs, in parts of the given size.
//
// If the terms of a neighbourhood are all multiples of a number that separates its
// offsets, as in a bucket, each access has a fixed way and that many ways are enough.
// Otherwise the way varies at run time, and the count is the span of the offsets rounded
// up to a power of two.
func (p *bankPlan) countWays(size int) int {
	ways := 1
	for key, o := range p.neighbours {
		step := commonFactor(key.terms)
		if step == 0 {
			step = 1 << bitsFor(size)
		}
		switch aligned := min(separatingDivisor(o.list, step, maxBanks), size); {
		case aligned > 1:
			ways = max(ways, aligned)
		case o.span() <= maxRotation && (o.wraps || p.fields > 1 || !p.mem.Wide()):
			ways = max(ways, min(1<<bits.Len(uint(o.span()-1)), size))
		}
	}
	if p.parts > 1 && size%ways != 0 {
		return 1
	}
	return ways
}
