package lower

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/phd-hls/phd/hls/internal/interrupt"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/opt"
	"github.com/phd-hls/phd/hls/internal/shape"
)

// Refusal is a construct that hardware cannot do exactly.
type Refusal struct {
	// Pos is the construct, and the calls that lead to it from the top.
	Pos            *ir.Pos
	Cause, Instead string
	// own is the innermost part of Pos that is in the program's own module.
	own     *ir.Pos
	library *libraryCall // the library call that contains the construct, if any
}

// Message explains r to a reader who is looking at one of the positions in r.Pos.
func (r *Refusal) Message(at *ir.Pos) string {
	var chain []string
	for pos := r.Pos; pos != nil && !generated(pos.Func); pos = pos.Caller {
		chain = append(chain, pos.Func)
	}
	slices.Reverse(chain)
	where := ""
	if at != r.Pos {
		where = fmt.Sprintf(", at %s:%d", r.Pos.File, r.Pos.Line)
	}
	return fmt.Sprintf("%s; %s (in %s%s)", r.Cause, r.Instead, strings.Join(chain, " -> "), where)
}

// Refusals is all that stops a top from being compiled, in the order of the source.
type Refusals []*Refusal

func (all Refusals) Error() string {
	var lines []string
	for _, r := range all {
		at := fmt.Sprintf("%s:%d", r.own.File, r.own.Line)
		if r.own.Col > 0 {
			at += fmt.Sprint(":", r.own.Col)
		}
		lines = append(lines, at+": "+r.Message(r.own))
	}
	return strings.Join(lines, "\n")
}

// refusals holds the markers. Unsupported code is built as an access to a marker, which is a
// memory that the passes must assume the controller reads and writes. They can therefore remove
// the access only by proving it unreachable or its result unused. Any access that survives
// optimisation is refused.
type refusals struct {
	markers map[*ir.Memory]*Refusal
	// unknowns is a memory whose contents no pass can know.
	unknowns     *ir.Memory
	unknownReads int
}

func (b *builder) refusal(p problem) *Refusal {
	r := &Refusal{Pos: b.Pos, Cause: p.cause, Instead: p.instead, own: b.Pos, library: b.frame.library}
	for r.own.Caller != nil && !b.program.OwnFile(r.own.File) {
		r.own = r.own.Caller
	}
	return r
}

// stop refuses the design at once, without asking whether this place is reachable.
func (b *builder) stop(p problem) {
	if b.stopped == nil {
		b.stopped = Refusals{b.refusal(p)}
	}
	b.Block = b.void
}

// turnIntoMarker makes m a marker for the problem p.
func (b *builder) turnIntoMarker(m *ir.Memory, p problem) {
	const maxMarkerLen = 1 << 10 // m may be huge, and some passes take time for each element
	m.Class, m.Visible, m.Settable, m.Len = ir.Global, true, true, min(m.Len, maxMarkerLen)
	b.markers[m] = b.refusal(p)
}

func (b *builder) newMarker(p problem) *ir.Memory {
	m := b.newRegister("refused", shape.IntBits)
	b.turnIntoMarker(m, p)
	return m
}

// refuse refuses the design if control can reach the current block.
func (b *builder) refuse(p problem) {
	if !b.dead() {
		b.frame.library.noteRefusal(b.Pos, p)
		b.Store(b.newMarker(p), b.int(0), b.int(1))
	}
}

// refuseAt is refuse, but blames another position if it is given one.
func (b *builder) refuseAt(pos *ir.Pos, p problem) {
	here := b.Pos
	b.Pos = cmp.Or(pos, here)
	b.refuse(p)
	b.Pos = here
}

// refused refuses, and returns an unknown value of type t, so that lowering can go on and find other refusals.
func (b *builder) refused(p problem, t types.Type) value {
	b.refuse(p)
	return b.unknown(b.leaves(t))
}

// unknown returns a value about which no pass can prove anything.
func (b *builder) unknown(leaves []shape.Leaf) value {
	v := b.zero(leaves)
	for i, part := range v.split(leaves) {
		for k := 0; k < len(part) && !long(leaves[i]); k++ {
			part[k] = b.unknownBits(leaves[i].Width)
		}
	}
	return v
}

// unknownBits reads the next element of b.unknowns, so that the passes cannot merge it with the
// reads just before it.
func (b *builder) unknownBits(width int) *ir.Value {
	if b.unknowns == nil {
		b.unknowns = b.f.AddMemory(&ir.Memory{Name: "unknown", Class: ir.Global, Width: shape.IntBits, Len: 64, Visible: true, Settable: true})
	}
	b.unknownReads++
	return b.ZExt(b.Load(b.unknowns, b.int(b.unknownReads%b.unknowns.Len)), width)
}

// poisoned returns a string, slice or interface whose use is refused. Making it and dropping it is allowed.
func (b *builder) poisoned(p problem, t types.Type) (v value) {
	marker, o := b.newMarker(p), b.newEmptyObject("refused")
	o.unusable, o.blame, o.maxExtent = &p, b.Pos, maxMemoryBits
	for _, leaf := range b.leaves(t) {
		x := b.ZExt(b.Load(marker, b.int(0)), leaf.Width)
		if refers(leaf) {
			b.addTarget(b.targetsOf(x), o.region())
		}
		v = append(v, x)
	}
	return v
}

// checkMarkers returns the refusals whose markers the optimiser cannot prove dead, or nil.
func (b *builder) checkMarkers() error {
	found := b.markersInUse()
	if len(found) > 0 {
		restore := b.hideGlobals()
		opt.Simplify(b.f)
		found = b.markersInUse()
		if abandoned := slices.DeleteFunc(slices.Clone(found), func(r *Refusal) bool { return !r.library.abandoned() }); len(abandoned) > 0 {
			b.stopped = abandoned // neither more optimisation nor another tactic is worth its time
			return abandoned
		}
		if len(found) > 0 {
			// The full passes can prove more, by ranges and loops. They stop as soon as no marker is left,
			// because the later ones rewrite patterns that the optimiser's own run must still find.
			opt.Run(b.f, opt.Options{Until: func() bool {
				interrupt.Check(b.ctx)
				return len(b.markersInUse()) == 0
			}})
			found = b.markersInUse()
		}
		restore()
	}
	if len(found) > 0 {
		return found
	}
	for _, m := range b.f.Mems {
		if b.markers[m] != nil || m == b.unknowns {
			m.Visible, m.Settable = false, false
		}
	}
	return nil
}

// hideGlobals keeps the passes from using the initial values of package-level variables. Check may
// not know those values, and it must refuse the same designs as Top.
func (b *builder) hideGlobals() (restore func()) {
	var hidden []*ir.Memory
	var before []ir.Memory
	literals := map[*object]bool{}
	for _, o := range b.literals {
		literals[o] = true
	}
	for _, m := range b.f.Mems {
		if m.Class == ir.Global && !literals[b.owners[m]] {
			hidden, before = append(hidden, m), append(before, *m)
			m.Visible, m.Settable = true, true
		}
	}
	return func() {
		for i, m := range hidden {
			m.Visible, m.Settable = before[i].Visible, before[i].Settable
		}
	}
}

// markersInUse returns one refusal for each cause on each line.
func (b *builder) markersInUse() (found Refusals) {
	for _, block := range b.f.Blocks {
		for _, v := range block.Values {
			if r := cmp.Or(b.markers[v.Mem], b.markers[v.Src]); r != nil {
				found = append(found, r)
			}
		}
	}
	order := func(x, y *Refusal) int {
		return cmp.Or(cmp.Compare(x.own.File, y.own.File), cmp.Compare(x.own.Line, y.own.Line), cmp.Compare(x.Cause, y.Cause))
	}
	slices.SortStableFunc(found, order)
	return slices.CompactFunc(found, func(x, y *Refusal) bool { return order(x, y) == 0 })
}
