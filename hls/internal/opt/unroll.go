package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// unrollLimit bounds the copies of one loop.
type unrollLimit struct {
	trips          int // runs of the header, of which the last may only leave
	luts           int
	values, blocks int // which bound compile time
}

var (
	// smallLoop is the limit for any loop. It allows the copies about the area that the loop's
	// own counter, states and ports would take.
	smallLoop = unrollLimit{trips: 65, luts: 400, values: 4096, blocks: 4096}
	// regularLoop is the limit in a pipeline, for a loop whose accesses can run side by side.
	// A loop there divides the rate by its trip count, so much more area is worth spending. It
	// admits a scan of 256 short entries, or the 64 rounds of a hash.
	regularLoop = unrollLimit{trips: 257, luts: 60_000, values: 1 << 14, blocks: maxRegionBlocks}
)

// Limits on the accesses of a regular loop.
const (
	// maxPortedBytes limits the frame bytes that need a port. Each read port costs a copy of
	// the frame buffer.
	maxPortedBytes = 64
	// maxPortedStores limits how many of those bytes are written. All stages share one write
	// port, so unrolled stores are faster only where they merge into words.
	maxPortedStores = 32
	// maxOptionalAccesses limits the frame bytes, and separately the writes, of a loop that
	// most inputs may leave early. Each stage holds the bytes that are yet to be used, and
	// each write may take a cycle.
	maxOptionalAccesses = 64
)

// unroll replaces an innermost loop by copies of its body, if it must end within
// a few iterations and the copies are small once their constants are folded. It
// learns both by following the loop with bounds, so the count need not be constant.
func (o Options) unroll(f *ir.Func) {
	var regions [][]*ir.Block
	var counts []int
	job := f.JobBlocks()
	analyze(f, bounds.Options{OnInnerLoop: func(l *ir.Loop, known *bounds.Result, step func() bool) {
		o := o
		if job[l.Header] {
			if o.Overlap = false; slices.ContainsFunc(l.Blocks, usesTable) {
				return // Constant indexes would have the table cut into banks.
			}
		}
		if n := o.countTrips(l, known, step); n > 0 {
			regions, counts = append(regions, l.Blocks), append(counts, n)
		}
	}})
	if regions == nil {
		return
	}
	demote(f, regions)
	for i, body := range regions {
		for range counts[i] {
			cloneFor(entriesOf(body), body)
		}
	}
	for _, body := range regions {
		for _, p := range entriesOf(body) {
			cutEdge(p, body[0])
		}
	}
	promote(f)
}

func usesTable(b *ir.Block) bool {
	return slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Mem != nil && v.Mem.Class == ir.Global && !isSmall(v.Mem) })
}

func entriesOf(body []*ir.Block) []*ir.Block {
	return slices.DeleteFunc(slices.Clone(body[0].Preds), func(p *ir.Block) bool { return slices.Contains(body, p) })
}

// cutEdge removes an edge that is never taken, and the blocks that can lead nowhere else.
func cutEdge(from, to *ir.Block) {
	if from.Kind == ir.If {
		takeOnly(from, 1-slices.Index(from.Succs, to))
		return
	}
	detach(from)
	for len(from.Preds) > 0 {
		cutEdge(from.Preds[0], from)
	}
}

// countTrips returns how many copies of l it takes, or 0 if they are too many or too large.
func (o Options) countTrips(l *ir.Loop, known *bounds.Result, step func() bool) int {
	varying, total := varyingValues(l), 0
	use := loopUse{counted: true}
	for trips := 1; ; trips++ {
		more, counts := step(), false
		for _, v := range varying {
			if v.Op != ir.Phi || v.Block != l.Header {
				total += area(v, known)
			}
			if v.Mem != nil && !known.Arg(v, 0).Empty() {
				use.note(v, known.Arg(v, 0))
			}
		}
		for _, b := range l.Blocks {
			switch {
			case b.Kind != ir.If:
			case known.Taken(b, b.Succs[0]) && known.Taken(b, b.Succs[1]):
				total += branchArea
			case known.Taken(b, b.Succs[0]) || known.Taken(b, b.Succs[1]):
				counts = counts || slices.ContainsFunc(b.Succs, func(next *ir.Block) bool { return !isBareFault(next) && !slices.Contains(l.Blocks, next) })
			}
		}
		use.counted = use.counted && counts
		limit := smallLoop
		if o.Overlap && use.isRegular() {
			limit = regularLoop
		}
		if trips > limit.trips || trips*len(varying) > limit.values || trips*len(l.Blocks) > limit.blocks || total > limit.luts && trips > 1 {
			return 0
		}
		if !more {
			return trips
		}
	}
}

// loopUse is what the iterations of a loop have done so far.
type loopUse struct {
	counted                 bool // in every iteration, some exit test had a known result
	frameBytes, portedBytes int
	portedStores            int // of those ported bytes
	indexedWrites           int // to other memories, at indexes that are not constant
}

func (u *loopUse) note(v *ir.Value, index bounds.Span) {
	switch at, fixed := index.Const(); {
	case v.Op == ir.Sum || isBulk(v) && v.Args[2].Op != ir.Const:
		u.portedBytes += maxPortedBytes / 2 // The length may vary, so at most two such ops are admitted.
	case v.Mem.Class == ir.Frame:
		if u.frameBytes += v.Lanes(); !fixed || at >= ir.MaxHeader {
			if u.portedBytes += v.Lanes(); v.Op == ir.Store {
				u.portedStores += v.Lanes()
			}
		}
	case isWrite(v) && !fixed:
		u.indexedWrites++
	}
}

// isRegular reports whether straight code can make the loop's accesses side by side.
func (u *loopUse) isRegular() bool {
	if u.counted {
		return u.portedBytes <= maxPortedBytes && u.portedStores <= maxPortedStores
	}
	return u.portedBytes == 0 && u.frameBytes <= maxOptionalAccesses && u.indexedWrites <= maxOptionalAccesses
}

// varyingValues returns the values of l that its copies could not share.
func varyingValues(l *ir.Loop) (varying []*ir.Value) {
	varies := map[*ir.Value]bool{}
	for _, b := range l.Blocks {
		for _, v := range b.Values {
			if !v.Op.Pure() || slices.ContainsFunc(v.Args, func(a *ir.Value) bool { return varies[a] }) {
				varies[v], varying = true, append(varying, v)
			}
		}
	}
	return varying
}
