// Package sched assigns the operations of a design to the states of a machine.
//
// A state is one clock cycle. It has one entry, its head, and holds as much of
// the control-flow graph below that as fits the period: a block joins the state
// in which all its predecessors end, so branches cost logic and not cycles.
//
// Operations without an effect do not wait for their block. Each runs in the
// first state, among those that dominate the end of its block, in which its
// operands are ready; that state is its home. Effects stay in their block, under
// its predicate. A state's depth is the number of states that dominate it, so along
// one path a depth names a state.
//
// [Verify] lists what every schedule must satisfy.
package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// Schedule is a design as a state machine.
type Schedule struct {
	Func   *ir.Func
	Plan   storage.Plan
	States []*State // the first is idle; it has no branch, and its only accesses store the arguments

	options     Options
	slots       []slot     // by value ID
	first, last []*Segment // by block ID
}

// State is one clock cycle.
type State struct {
	ID       int
	Segments []*Segment  // the head first, each after those that lead to it
	Values   []*ir.Value // what it computes, wiring aside, each after its operands
	Delay    float64     // its estimated longest path in ns, from register to register

	// Job says that only calls and timers reach the state, and frames never do.
	Job bool

	parent *State // its immediate dominator
	depth  int
	reads  map[*ir.Memory]int  // ports in use
	writes map[*ir.Memory]bool // through a port, on some path
	starts map[Unit]bool
}

// Segment is the part of a block that lies in one state.
type Segment struct {
	Block   *ir.Block
	State   *State
	Effects []*ir.Value // in program order; includes the ops that start a Unit
	Next    *Segment    // in the same block and the next cycle, or nil at the block's end

	guard  guard
	points int // the most Points that can come before this segment's end, in its state
}

// Edge is a step from one segment to another.
type Edge struct {
	From, To *Segment
	Pred     int // the index of From.Block in To.Block.Preds; -1 within a block
}

// Unit is a circuit that takes several cycles. One state starts it, and the state
// that takes its result waits until that is ready.
type Unit uint8

// The units.
const (
	NoUnit Unit = iota
	Divider
	Multiplier
	Summer // of frame bytes
)

// slot says when a value is ready.
type slot struct {
	state   *State  // its home
	depth   int     // of its home
	time    float64 // in ns, from when the registers' outputs are ready
	onEntry bool    // known on the edge that enters the state, as a head phi is
	port    int
	unit    Unit
	// follows marks a Point that may come after another in its state.
	follows bool
}

// Home returns the state in which v is computed.
func (s *Schedule) Home(v *ir.Value) *State { return s.slots[v.ID].state }

// Depth returns the depth of the states that see v as it is computed. Deeper
// ones read it from a register. For wiring it is the greatest of its operands'.
func (s *Schedule) Depth(v *ir.Value) int { return s.slots[v.ID].depth }

// InRegisters reports whether v is ready when the cycle of st begins.
func (s *Schedule) InRegisters(v *ir.Value, st *State) bool {
	return s.Depth(v) < st.depth || s.slots[v.ID].onEntry
}

// Depth returns how many states are sure to come before this one, idle included.
func (st *State) Depth() int { return st.depth }

// Dominates reports whether every path to other passes st, or other is st.
func (st *State) Dominates(other *State) bool {
	for other.depth > st.depth {
		other = other.parent
	}
	return other == st
}

// Port returns which of its memory's read ports a Load uses. The address is
// presented on every edge into the load's home.
func (s *Schedule) Port(v *ir.Value) int { return s.slots[v.ID].port }

// Unit returns the unit that computes v, if any.
func (s *Schedule) Unit(v *ir.Value) Unit { return s.slots[v.ID].unit }

// Follows reports whether a Point, at an extension point, may come after another in its state.
func (s *Schedule) Follows(point *ir.Value) bool { return s.slots[point.ID].follows }

// Head reports whether seg begins its state.
func (seg *Segment) Head() bool { return seg.State.Segments[0] == seg }

// First returns the segment in which b begins.
func (s *Schedule) First(b *ir.Block) *Segment { return s.first[b.ID] }

// HeadPhi reports whether v is a phi that the edges into its home state set.
func (s *Schedule) HeadPhi(v *ir.Value) bool { return v.Op == ir.Phi && s.First(v.Block).Head() }

// Into returns the edges that lead to seg.
func (s *Schedule) Into(seg *Segment) []Edge {
	if seg != s.first[seg.Block.ID] {
		from := seg.State.parent.Segments
		for i := len(from) - 1; ; i-- {
			if from[i].Next == seg {
				return []Edge{{from[i], seg, -1}}
			}
		}
	}
	edges := make([]Edge, len(seg.Block.Preds))
	for i, pred := range seg.Block.Preds {
		edges[i] = Edge{s.last[pred.ID], seg, i}
	}
	return edges
}

// Writes reports whether m's port may be written on the way through seg's state to seg's end.
func (s *Schedule) Writes(seg *Segment, m *ir.Memory) bool {
	return seg.State.writes[m] && s.hasEffectBy(seg, map[*Segment]bool{}, func(w *ir.Value) bool { return w.Op == ir.Store && w.Mem == m })
}

// WrittenOnEntry reports whether m's port may write on the edge that enters st.
func (s *Schedule) WrittenOnEntry(st *State, m *ir.Memory) bool {
	return slices.ContainsFunc(s.Into(st.Segments[0]), func(e Edge) bool { return e.From != nil && s.Writes(e.From, m) })
}

// hasEffectBy reports whether some way through seg's state to its end has a matching effect.
func (s *Schedule) hasEffectBy(seg *Segment, seen map[*Segment]bool, match func(*ir.Value) bool) bool {
	if seen[seg] {
		return false
	}
	seen[seg] = true
	return slices.ContainsFunc(seg.Effects, match) ||
		!seg.Head() && slices.ContainsFunc(s.Into(seg), func(e Edge) bool { return s.hasEffectBy(e.From, seen, match) })
}

// Positions returns the source positions of the state's work. Those of its head segment
// come first, since that work is why the state had to begin.
func (st *State) Positions() []*ir.Pos {
	var list []*ir.Pos
	for _, seg := range st.Segments {
		for _, v := range st.Values {
			if seg.Head() && v.Block == seg.Block && v.Op != ir.Phi {
				list = append(list, v.Pos)
			}
		}
		for _, v := range seg.Effects {
			list = append(list, v.Pos)
		}
		list = append(list, seg.Block.Pos)
	}
	for _, v := range st.Values {
		list = append(list, v.Pos)
	}
	return list
}
