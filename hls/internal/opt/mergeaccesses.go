package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxHeldStores bounds the stores to one memory that an accessMerger looks through
// at each access. Past it they are emitted, which keeps compile time linear.
const maxHeldStores = 64

// accessMerger builds the loads and stores of one level of a region. Its aim for
// each memory is "read everything, then write once", since the cycles from a
// variable's first read to its last write are cycles in which the next input waits.
//
// So it holds stores back. Two become one if they have one index, or if no path runs
// both. A load reads the memory as it was before the held stores, and takes the
// data of any that turns out to have its index.
type accessMerger struct {
	*region
	order []*ir.Memory
	state map[*ir.Memory]*memoryState
	index *ir.Value // of the present access, before predication replaced it
}

type memoryState struct {
	held      []*heldStore            // in the order in which they take effect
	loaded    map[*ir.Value]*ir.Value // by index, from before the held stores
	remaining int                     // stores in the rest of the level
}

type heldStore struct {
	index, data, enable *ir.Value
	nodes               []*regionNode // of the stores that it stands for
	pos                 *ir.Pos
}

// precedes reports whether some path runs s and then n.
func (s *heldStore) precedes(n *regionNode) bool {
	return slices.ContainsFunc(s.nodes, func(from *regionNode) bool { return n.ancestors.Bit(from.order) == 1 })
}

func (m *accessMerger) begin(nodes []*regionNode) {
	m.order, m.state = nil, map[*ir.Memory]*memoryState{}
	for _, n := range nodes {
		for _, v := range n.values {
			if v.Mem != nil && m.state[v.Mem] == nil {
				m.order, m.state[v.Mem] = append(m.order, v.Mem), &memoryState{loaded: map[*ir.Value]*ir.Value{}}
			}
			if v.Op == ir.Store {
				m.state[v.Mem].remaining++
			}
		}
	}
}

// access builds any op of n that is not pure. It returns what replaces v, or nil if v stays.
func (m *accessMerger) access(v *ir.Value, n *regionNode) *ir.Value {
	if v.Op == ir.Store {
		m.state[v.Mem].remaining--
	}
	if v.Mem != nil {
		m.index = v.Args[0]
	}
	m.replaced.resolve(v.Args)
	switch {
	case isBulk(v):
		m.flushAll()
	case v.Mem == nil:
	case v.Mem.Class == ir.Frame || !isElementwise(v):
		if m.flush(v.Mem); v.Op == ir.Store {
			v.Args = append(v.Args[:2:2], conjunction(&m.Builder, maskOf(v), m.SExt(m.reached(n), v.Lanes())))
		}
	case v.Op == ir.Load:
		return m.load(v, n)
	default:
		m.store(v, n)
		return dropped
	}
	adopt(m.Block, []*ir.Value{v})
	return nil
}

// sameIndex builds the condition that the present access has h's index, given that h ran before it.
func (m *accessMerger) sameIndex(h *heldStore) *ir.Value {
	equals := func(index *ir.Value) *ir.Value {
		width := max(index.Width, h.index.Width)
		return m.Binary(ir.Eq, m.ZExt(index, width), m.ZExt(h.index, width))
	}
	// The index may be a phi that equals h's index on every path through h, as when an entry
	// is found or else inserted, and then updated. The two stores can then become one.
	const maxDepth = 6 // ops between that phi and the index; the work may double with each
	if len(h.nodes) == 1 && equals(m.valueGiven(h.nodes[0], m.index, maxDepth)).IsConst(1) {
		return m.Bool(true)
	}
	return equals(m.replaced.final(m.index))
}

func (m *accessMerger) load(v *ir.Value, n *regionNode) *ir.Value {
	s, index := m.state[v.Mem], v.Args[0]
	// With no store still to come, holding these back would not bring the last write any
	// earlier, so they are emitted to save the comparators.
	if s.remaining == 0 && slices.ContainsFunc(s.held, func(h *heldStore) bool { return h.precedes(n) && m.sameIndex(h).Op != ir.Const }) {
		m.flush(v.Mem)
	}
	if s.loaded[index] == nil {
		s.loaded[index] = m.Load(v.Mem, index)
		s.loaded[index].Name = v.Name
	}
	x := s.loaded[index]
	for _, h := range s.held {
		if h.precedes(n) {
			x = m.Select(m.Binary(ir.And, h.enable, m.sameIndex(h)), h.data, x)
		}
	}
	return x
}

// store merges v into a held store, or else holds it as a new one. It tries the held
// stores from the latest back, and stops at one that may run before v and may have the
// same index, since those two must keep their order.
func (m *accessMerger) store(v *ir.Value, n *regionNode) {
	s, index, data, reached := m.state[v.Mem], v.Args[0], v.Args[1], m.reached(n)
	enable := conjunction(&m.Builder, maskOf(v), reached)
	for _, h := range slices.Backward(s.held) {
		same := m.sameIndex(h)
		// Registers at constant indexes need no port, and a shared index would cost a decoder.
		registers := isSmall(v.Mem) && (index.Op == ir.Const || h.index.Op == ir.Const)
		switch {
		case !h.precedes(n) && (same.IsConst(1) || !registers):
			m.override(h, reached, index, data)
		case same.IsConst(1):
			m.override(h, enable, index, data)
		case !h.precedes(n) || same.IsConst(0):
			continue
		default:
			m.hold(v, enable, n)
			return
		}
		h.enable, h.nodes = m.Binary(ir.Or, h.enable, enable), append(h.nodes, n)
		return
	}
	m.hold(v, enable, n)
}

func (m *accessMerger) override(h *heldStore, when, index, data *ir.Value) {
	width := max(index.Width, h.index.Width)
	h.index, h.data = m.Select(when, m.ZExt(index, width), m.ZExt(h.index, width)), m.Select(when, data, h.data)
}

func (m *accessMerger) hold(v, enable *ir.Value, n *regionNode) {
	s := m.state[v.Mem]
	if len(s.held) == maxHeldStores {
		m.flush(v.Mem)
	}
	s.held = append(s.held, &heldStore{v.Args[0], v.Args[1], enable, []*regionNode{n}, v.Pos})
}

func (m *accessMerger) flush(mem *ir.Memory) {
	s := m.state[mem]
	for _, h := range s.held {
		m.Effect(ir.Store, mem, h.index, h.data, h.enable).Pos = h.pos
	}
	s.held = nil
	clear(s.loaded)
}

func (m *accessMerger) flushAll() {
	for _, mem := range m.order {
		m.flush(mem)
	}
}
