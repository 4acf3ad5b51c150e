package opt

import (
	"cmp"
	"slices"

	"github.com/phd-hls/phd/hls/internal/alias"
	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// mergeStores delays stores to join their neighbours in one word. A store waits
// until something may read or overwrite it. It may wait past a check, if its
// memory is dead when the check fails.
func mergeStores(f *ir.Func) {
	plan := storage.Choose(f)
	if !hasOp(f, func(v *ir.Value) bool { return v.Op == ir.Store && usesWidePort(v, plan) }) {
		return
	}
	m := storeMerger{plan: plan, known: analyze(f, bounds.Options{}), word: make([][]pendingStore, f.NumValues())}
	carried := make([][]pendingStore, f.NumBlocks())
	for _, b := range f.Blocks {
		m.pending = carried[b.ID]
		for _, v := range b.Values {
			m.step(v)
		}
		next := successorPastCheck(b)
		m.flush(func(p alias.Location) bool { return next == nil || p.Mem.Class == ir.Global })
		if next != nil {
			carried[next.ID] = m.pending
		}
	}
	rewrite(f, func(b *ir.Builder, v *ir.Value) *ir.Value {
		word := m.word[v.ID]
		if word == nil {
			return nil
		}
		if v == slices.MaxFunc(word, func(x, y pendingStore) int { return x.order - y.order }).store {
			storeWord(b, word)
		}
		return dropped
	})
}

// successorPastCheck returns the block that follows b unless it faults at once, if nothing else leads there.
func successorPastCheck(b *ir.Block) *ir.Block {
	for i, next := range b.Succs {
		if len(next.Preds) == 1 && (b.Kind == ir.Jump || isBareFault(b.Succs[1-i])) {
			return next
		}
	}
	return nil
}

type pendingStore struct {
	alias.Location
	store *ir.Value
	order int
}

type storeMerger struct {
	plan    storage.Plan
	known   *bounds.Result
	pending []pendingStore   // no two of which may overlap
	word    [][]pendingStore // by the ID of each store in it, in order of offset
	stores  int
}

// maxPending bounds the stores that wait. More would merge stores that lie further apart,
// but every access is compared with each of them.
const maxPending = 256

func (m *storeMerger) step(v *ir.Value) {
	switch {
	case v.Op == ir.Point:
		m.flush(func(p alias.Location) bool { return p.Mem.Visible || p.Mem.Settable })
	case isBulk(v):
		m.flush(func(p alias.Location) bool { return p.Mem == v.Mem || p.Mem == v.Src })
	case v.Mem != nil:
		at := alias.LocationOf(v, m.known)
		m.flush(func(p alias.Location) bool { return p.MayOverlap(at) || len(m.pending) == maxPending })
		// A word takes the index of its first store. A masked store's index may be
		// negative when it is disabled, which would put the whole word out of range.
		if v.Op == ir.Store && usesWidePort(v, m.plan) && (at.Least >= 0 || maskOf(v) == nil) {
			m.stores++
			m.pending = append(m.pending, pendingStore{at, v, m.stores})
		}
	}
}

// flush takes from the pending stores those that are due, with all others of the same base, and groups them into words.
func (m *storeMerger) flush(due func(alias.Location) bool) {
	for {
		i := slices.IndexFunc(m.pending, func(s pendingStore) bool { return due(s.Location) })
		if i < 0 {
			return
		}
		var stores []pendingStore
		shared := m.pending[i].Base
		m.pending = slices.DeleteFunc(m.pending, func(s pendingStore) bool {
			if s.Base == shared {
				stores = append(stores, s)
			}
			return s.Base == shared
		})
		m.formWords(stores)
	}
}

func (m *storeMerger) formWords(stores []pendingStore) {
	slices.SortFunc(stores, func(x, y pendingStore) int { return cmp.Compare(x.Offset, y.Offset) })
	for len(stores) > 0 {
		n := 1
		for n < len(stores) && stores[n].Offset+int64(stores[n].Lanes) <= stores[0].Offset+ir.MaxLanes {
			n++
		}
		for _, s := range stores[:n] {
			if n > 1 {
				m.word[s.store.ID] = stores[:n]
			}
		}
		stores = stores[n:]
	}
}

func storeWord(b *ir.Builder, word []pendingStore) {
	var data, mask []*ir.Value
	mem, next := word[0].Mem, word[0].Offset
	for _, s := range word {
		if gap := int(s.Offset - next); gap > 0 {
			data, mask = append(data, b.Const(gap*mem.Width, 0)), append(mask, b.Const(gap, 0))
		}
		data = append(data, s.store.Args[1])
		mask = append(mask, cmp.Or(maskOf(s.store), b.Const(s.Lanes, ^uint64(0))))
		next = s.Offset + int64(s.Lanes)
	}
	storeIf(b, mem, word[0].store.Args[0], pack(b, data), pack(b, mask))
}
