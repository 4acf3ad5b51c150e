package sched

import "github.com/phd-hls/phd/hls/internal/ir"

// clobbers reports whether the effect w may change what access v touches.
func clobbers(w, v *ir.Value) bool {
	if w.Op == ir.Point {
		return v.Mem.Settable
	}
	return overlap(w, v)
}

// overlap reports whether two accesses may touch one element.
func overlap(a, b *ir.Value) bool {
	if a.Mem != b.Mem {
		return false
	}
	x, y := split(a.Args[0]), split(b.Args[0])
	if x.base != y.base {
		return !x.below(a.Lanes(), y) && !y.below(b.Lanes(), x)
	}
	// The distance may wrap at the narrower sum's width.
	mask := ir.Mask(min(x.width, y.width))
	return (y.offset-x.offset)&mask < uint64(a.Lanes()) || (x.offset-y.offset)&mask < uint64(b.Lanes())
}

// index is base + offset, modulo 2^width. A constant has no base.
type index struct {
	base   *ir.Value
	offset uint64
	width  int
	least  uint64 // that the whole can be
}

func split(v *ir.Value) index {
	v = unextended(v)
	switch {
	case v.Op == ir.Const:
		return index{offset: v.Aux, width: 64, least: v.Aux}
	case v.Op == ir.Add && v.Args[1].Op == ir.Const:
		x := index{base: unextended(v.Args[0]), offset: v.Args[1].Aux, width: v.Width}
		if x.offset <= ir.Mask(v.Width)-ir.Mask(x.base.Width) {
			x.least = x.offset
		}
		return x
	}
	return index{base: v, width: 64}
}

func unextended(v *ir.Value) *ir.Value {
	for v.Op == ir.ZExt {
		v = v.Args[0]
	}
	return v
}

// below reports whether that many elements from x all lie before y.
func (x index) below(lanes int, y index) bool {
	return x.base == nil && x.offset < y.least && y.least-x.offset >= uint64(lanes)
}

// barrier is the last place before a load at which its elements may change. It
// is empty if there is none.
type barrier struct {
	// after holds effects of one block that dominates the load. They may run in
	// any order, so the nearest does not stand for the others.
	after []*ir.Value
	// join is, failing that, a block on the way to which there may be one.
	join *ir.Block
}

// searchLimit bounds the blocks and effects that one load's search looks at,
// which keeps scheduling linear.
const searchLimit = 2000

// hazards finds barriers.
type hazards struct {
	dom     *ir.DomTree
	writers [][]*ir.Value // by block ID: its Stores and Points
	written map[*ir.Memory]bool
	between map[*ir.Block]map[*ir.Memory][]*ir.Value // Points are under nil
}

func newHazards(f *ir.Func, dom *ir.DomTree) *hazards {
	h := &hazards{
		dom: dom, writers: make([][]*ir.Value, f.NumBlocks()),
		written: map[*ir.Memory]bool{}, between: map[*ir.Block]map[*ir.Memory][]*ir.Value{},
	}
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			if v.Op.Effect() {
				h.writers[b.ID] = append(h.writers[b.ID], v)
				h.written[v.Mem] = true
			}
		}
	}
	return h
}

// barrier returns how far load may rise, which follows that many effects in its block.
func (h *hazards) barrier(load *ir.Value, effects int) barrier {
	if !h.written[load.Mem] && !load.Mem.Settable {
		return barrier{}
	}
	b, left := load.Block, searchLimit
	writers := h.writers[b.ID][:effects]
	for {
		var after []*ir.Value
		for _, w := range writers {
			if clobbers(w, load) {
				after = append(after, w)
			}
		}
		if after != nil {
			return barrier{after: after}
		}
		left -= len(writers)
		if len(b.Preds) == 0 {
			return barrier{}
		}
		if left--; left < 0 || len(b.Preds) > 1 && h.clobberedAbove(b, load) {
			return barrier{join: b}
		}
		b = h.dom.Idom(b)
		writers = h.writers[b.ID]
	}
}

// clobberedAbove looks at the paths from join's immediate dominator to join.
func (h *hazards) clobberedAbove(join *ir.Block, load *ir.Value) bool {
	writers := h.writersAbove(join)
	if load.Mem.Settable && len(writers[nil]) > 0 || len(writers[load.Mem]) > searchLimit {
		return true
	}
	for _, w := range writers[load.Mem] {
		// A base that is computed in between may differ from one pass to the next.
		base := split(w.Args[0]).base
		if overlap(w, load) || base != nil && h.dom.Dominates(join, base.Block) && base == split(load.Args[0]).base {
			return true
		}
	}
	return false
}

func (h *hazards) writersAbove(join *ir.Block) map[*ir.Memory][]*ir.Value {
	if found, ok := h.between[join]; ok {
		return found
	}
	found := map[*ir.Memory][]*ir.Value{}
	seen := map[*ir.Block]bool{h.dom.Idom(join): true}
	for work := []*ir.Block{join}; len(work) > 0; work = work[1:] {
		for _, pred := range work[0].Preds {
			if seen[pred] {
				continue
			}
			seen[pred] = true
			work = append(work, pred)
			for _, w := range h.writers[pred.ID] {
				found[w.Mem] = append(found[w.Mem], w)
			}
		}
	}
	h.between[join] = found
	return found
}
