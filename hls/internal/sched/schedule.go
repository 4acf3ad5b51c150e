// Package sched assigns the operations of a design to the states of a machine.
//
// A state is one clock cycle. It has one entry, its head, and holds as much of
// the control-flow graph below that as fits the period: a block joins the state
// in which all its predecessors end, so branches cost logic and not cycles.
//
// Operations without an effect do not wait for their block. Each runs in the
// first state, among those that dominate its block, in which its operands are
// ready. If that is later than the block lasts, it floats: its operands no longer
// change, so it runs in every cycle and is right once enough of them have passed.
// Effects stay in their block, under its predicate.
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
	States []*State // the first is idle: it takes the arguments and does nothing else

	slots       []slot     // by value ID
	first, last []*Segment // by block ID
}

// State is one clock cycle.
type State struct {
	ID       int
	Segments []*Segment  // the head first, each after those that lead to it
	Values   []*ir.Value // what it computes, wiring aside, each after its operands
	Delay    float64     // its estimated longest path in ns, from register to register

	parent *State // its immediate dominator
	depth  int
	reads  map[*ir.Memory]int // ports in use
	writes map[*ir.Memory]bool
	starts map[Unit]bool
}

// Segment is the part of a block that lies in one state.
type Segment struct {
	Block   *ir.Block
	State   *State
	Effects []*ir.Value // in program order; includes the ops that start a Unit
	Next    *Segment    // in the same block and the next cycle, or nil at the block's end

	guard  guard
	passed bool // a Point may have come before this segment's end, in its state
}

// Edge is a step from one segment to another.
type Edge struct {
	From, To *Segment
	Pred     int // the index of From.Block in To.Block.Preds; -1 within a block
}

// Unit is a shared multi-cycle circuit. The machine stalls while one is busy.
type Unit uint8

// The units.
const (
	NoUnit Unit = iota
	Divider
	Multiplier
)

// slot says when a value is ready.
type slot struct {
	state *State  // in which it is computed, or after which it floats
	depth int     // of the states in which it is first ready
	time  float64 // after the registers' outputs
	early bool    // known on the edge that enters the state, as a head phi is
	port  int
	unit  Unit
}

// Home returns the state in which v is computed, or after which it floats.
func (s *Schedule) Home(v *ir.Value) *State { return s.slots[v.ID].state }

// Depth returns the depth of the states that see v as it is computed. Deeper
// ones read it from a register. For wiring it is the greatest of its operands'.
func (s *Schedule) Depth(v *ir.Value) int { return s.slots[v.ID].depth }

// Depth returns how many states are sure to come before this one, idle included.
func (st *State) Depth() int { return st.depth }

// Port returns which of its memory's read ports a Load uses. The address is
// presented on every edge into the load's home.
func (s *Schedule) Port(v *ir.Value) int { return s.slots[v.ID].port }

// Unit returns the unit that computes v, if any.
func (s *Schedule) Unit(v *ir.Value) Unit { return s.slots[v.ID].unit }

// Head reports whether seg begins its state.
func (seg *Segment) Head() bool { return seg.State.Segments[0] == seg }

// First returns the segment in which b begins.
func (s *Schedule) First(b *ir.Block) *Segment { return s.first[b.ID] }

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

// Writes reports whether m's port may write in a cycle that passes through seg.
func (s *Schedule) Writes(seg *Segment, m *ir.Memory) bool {
	return seg.State.writes[m] && s.follows(seg, map[*Segment]bool{}, func(w *ir.Value) bool { return w.Mem == m })
}

// follows reports whether some way through seg's state to its end has a matching effect.
func (s *Schedule) follows(seg *Segment, seen map[*Segment]bool, match func(*ir.Value) bool) bool {
	if seen[seg] {
		return false
	}
	seen[seg] = true
	return slices.ContainsFunc(seg.Effects, match) ||
		!seg.Head() && slices.ContainsFunc(s.Into(seg), func(e Edge) bool { return s.follows(e.From, seen, match) })
}

// Wiring reports whether v only rearranges or inverts bits. Wiring takes no
// time and no register: each use rebuilds it from its operands.
func Wiring(v *ir.Value) bool {
	switch v.Op {
	case ir.Const, ir.Not, ir.ZExt, ir.SExt, ir.Extract, ir.Concat:
		return true
	}
	return false
}
