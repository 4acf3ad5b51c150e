package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// A version is the value of one header byte, one patch or the splice after some write or
// join, as in memory SSA. It is only a record of the writes that may have set that value.
// Logic is built where a version is used, so that the checks passed by then can simplify it.
//
// The nil version is the state on entry. Whatever made a version dominates its uses.
type version struct {
	write *write
	join  *ir.Block
	// from holds the versions that this one is made of. For a join, there is one for each
	// predecessor. For a write, there is the older version and, if the write is a splice, the
	// source byte's version for each distance. If neither is set, this version is a patch that
	// is always enabled, and from holds the older patch and the byte under it.
	from []*version
	// selects counts the writes to the slot that a read must allow for.
	selects int
}

// unknown is the version of a byte that must be read through a port.
var unknown = &version{}

// maxSelects is the most writes to the slot that are forwarded to one header byte.
// Each costs that byte a multiplexer, where a port would serve eight bytes.
const maxSelects = 4

// state is the frame at one point in the program. It is never changed once shared.
type state struct {
	patches []*version // by offset
	base    []*version // by offset in the header: the byte under the patch
	splice  *version
}

func (s *state) clone() *state {
	return &state{slices.Clone(s.patches), slices.Clone(s.base), s.splice}
}

func (s *state) patchAt(offset int) *version {
	if offset < 0 || offset >= len(s.patches) {
		return nil
	}
	return s.patches[offset]
}

func (s *state) baseAt(offset int) *version {
	if offset >= len(s.base) {
		return unknown
	}
	return s.base[offset]
}

// patched returns the offsets in e whose patches may be enabled.
func (s *state) patched(e extent) (offsets []int) {
	for i := e.first; i < min(e.end, len(s.patches)); i++ {
		if s.patches[i] != nil {
			offsets = append(offsets, i)
		}
	}
	return offsets
}

// history is the state before each op that touches the frame, and at the end of each block.
type history struct {
	*plan
	before map[*ir.Value]*state
	atEnd  []*state // by block ID
	shifts []int    // the splice distances that the sender may need, in order and without 0
}

// newHistory walks the blocks in reverse postorder. At a loop's header it makes a join for
// whatever the loop may change, and fills in those joins once the whole body has been seen.
func newHistory(p *plan) *history {
	h := &history{plan: p, before: map[*ir.Value]*state{}, atEnd: make([]*state, p.f.NumBlocks())}
	headers := map[*ir.Block]*state{}
	for _, b := range p.f.Blocks {
		s := h.enter(b)
		if p.loops.IsHeader(b) {
			headers[b] = s
		}
		for _, v := range b.Values {
			if reads(v) || writes(v) || isExposedAt(v, p.mem) {
				h.before[v] = s
				s = h.after(v, s)
			}
		}
		h.atEnd[b.ID] = s
	}
	for b, s := range headers {
		h.closeLoop(b, s)
	}
	return h
}

func (h *history) enter(b *ir.Block) *state {
	if b == h.f.Entry() {
		header := min(ir.MaxHeader, h.mem.Len)
		return &state{patches: make([]*version, min(header+h.reach, h.mem.Len)), base: make([]*version, header)}
	}
	var entering []*state
	for _, p := range b.Preds {
		if h.atEnd[p.ID] != nil {
			entering = append(entering, h.atEnd[p.ID])
		}
	}
	isHeader := h.loops.IsHeader(b)
	if len(slices.Compact(slices.Clone(entering))) == 1 && !isHeader {
		return entering[0]
	}
	s := entering[0].clone()
	s.splice = merge(b, entering, func(s *state) *version { return s.splice })
	for i := range s.patches {
		s.patches[i] = merge(b, entering, func(s *state) *version { return s.patches[i] })
	}
	for i := range s.base {
		s.base[i] = merge(b, entering, func(s *state) *version { return s.base[i] })
	}
	if isHeader {
		h.openLoop(h.loops.Of(b), s)
	}
	return s
}

// merge returns the version that stands for what each of the states has.
func merge(b *ir.Block, states []*state, of func(*state) *version) *version {
	first := of(states[0])
	if !slices.ContainsFunc(states, func(s *state) bool { return of(s) != first }) {
		return first
	}
	merged := &version{join: b}
	for _, s := range states {
		v := of(s)
		if v == unknown {
			return unknown
		}
		if merged.from = append(merged.from, v); v != nil {
			merged.selects = max(merged.selects, v.selects)
		}
	}
	return merged
}

// openLoop changes s, the state at l's header, for the loop's own writes. Each patch that
// the loop may change becomes a join, and each base byte unknown.
func (h *history) openLoop(l *ir.Loop, s *state) {
	// An irreducible loop has other entries, so writes from outside it can reach the header along a back edge.
	if slices.ContainsFunc(l.Blocks, func(b *ir.Block) bool { return h.loops.Of(b).Irreducible }) {
		h.openIrreducible(l.Header, s)
		return
	}
	for _, b := range l.Blocks {
		for _, v := range b.Values {
			w, flushed := h.writes[v], h.flushed(v)
			for i := range s.patches {
				if w != nil && w.layer == toPatches && w.mayWrite(i) || s.patches[i] != nil && (flushed.has(i) || w != nil && w.mayWrite(i)) {
					s.patches[i] = &version{join: l.Header}
				}
			}
			for i := range s.base {
				if flushed.has(i) || w != nil && w.layer == toSlot && w.has(i) {
					s.base[i] = unknown
				}
			}
		}
	}
}

// openIrreducible is openLoop for a loop with several entries. Any write of the function may have come before.
func (h *history) openIrreducible(header *ir.Block, s *state) {
	for _, w := range h.writes {
		for i := w.first; i < min(w.end, len(s.patches)); i++ {
			if w.layer != toSlot {
				s.patches[i] = &version{join: header}
			}
		}
	}
	for i := range s.base {
		s.base[i] = unknown
	}
	if h.splices != nil {
		s.splice = &version{join: header}
	}
}

// closeLoop gives the joins at a header their versions, now that every predecessor has one.
func (h *history) closeLoop(header *ir.Block, s *state) {
	complete := func(of func(*state) *version) {
		if v := of(s); v != nil && v.join == header {
			v.from = nil
			for _, p := range header.Preds {
				v.from = append(v.from, of(h.atEnd[p.ID]))
			}
		}
	}
	complete(func(s *state) *version { return s.splice })
	for i := range s.patches {
		complete(func(s *state) *version { return s.patches[i] })
	}
	for i := range s.base {
		complete(func(s *state) *version { return s.base[i] })
	}
}

// flushed returns the bytes whose patches must be stored to the slot before v, because v
// reads the slot directly: it is a Move that is no splice, or a Point that shows the frame.
func (p *plan) flushed(v *ir.Value) extent {
	switch w := p.writes[v]; {
	case isExposedAt(v, p.mem):
		return extent{end: p.mem.Len}
	case isFrame(v.Src) && (w == nil || w.layer == toSlot):
		return extentRead(v, p.known)
	}
	return extent{}
}

// mayWrite reports whether w can change the byte at an offset.
func (w *write) mayWrite(offset int) bool {
	if w.offsets == nil {
		return w.has(offset)
	}
	return slices.ContainsFunc(w.offsets, func(first int) bool {
		i := offset - first
		if i < 0 || i >= w.op.Lanes() {
			return false
		}
		if len(w.op.Args) < 3 {
			return true
		}
		masked, _ := w.op.Args[2].FixedBits()
		return masked>>i&1 == 0
	})
}

// after returns the state that follows v, given the state old before it.
func (h *history) after(v *ir.Value, old *state) *state {
	w, flushed := h.writes[v], old.patched(h.flushed(v))
	if w == nil && flushed == nil {
		return old
	}
	s := old.clone()
	for _, i := range flushed {
		if s.patches[i] = nil; i < len(s.base) {
			s.base[i] = unknown
		}
	}
	switch {
	case w == nil:
	case w.layer == toSplice:
		if earlier, _ := old.splice.lastWrites(); earlier != nil && !w.composite {
			h.findSeam(w, earlier)
		}
		s.applySplice(w, old)
	default:
		s.apply(w)
	}
	return s
}

// apply notes a write to the patches or to the slot.
func (s *state) apply(w *write) {
	for i := w.first; i < min(w.end, len(s.patches)); i++ {
		if w.mayWrite(i) && (w.layer == toPatches || s.patches[i] != nil) {
			s.patches[i] = &version{write: w, from: []*version{s.patches[i]}}
		}
		if w.layer != toSlot || i >= len(s.base) {
			continue
		}
		older, selects := s.base[i], 1
		if older != nil {
			selects += older.selects
		}
		if s.base[i] = unknown; older != unknown && w.op.Op != ir.Move && selects <= maxSelects {
			s.base[i] = &version{write: w, from: []*version{older}, selects: selects}
		}
	}
}

// applySplice notes a Move to the splice. Each patch and header byte that it may cover gets
// a version that chooses between the old byte and the byte's sources.
func (s *state) applySplice(w *write, old *state) {
	s.splice = &version{write: w, from: []*version{old.splice}}
	sources := func(at func(int) *version, offset int) []*version {
		from := []*version{at(offset)}
		for _, shift := range w.shifts {
			from = append(from, at(max(offset-shift, 0))) // The splice cannot cover a byte whose source is below 0.
		}
		return from
	}
	for i := w.first; i < min(w.end, len(s.patches)); i++ {
		if from := sources(old.patchAt, i); slices.ContainsFunc(from, func(v *version) bool { return v != nil }) {
			s.patches[i] = &version{write: w, from: from}
		}
		if i >= len(s.base) {
			continue
		}
		from := sources(old.baseAt, i)
		if s.base[i] = unknown; !slices.Contains(from, unknown) {
			s.base[i] = &version{write: w, from: from}
		}
	}
	for i := w.front.first; i < min(w.front.end, len(s.base)); i++ {
		s.patches[i] = &version{from: []*version{s.patches[i], s.base[i]}}
	}
}
