package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/delay"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// passes reshape the IR in ways that only pay in a schedule.
var passes = []struct {
	name string
	run  func(f *ir.Func, period float64)
}{
	{"sink", sink},
	{"dissolve", dissolve},
	{"pipeline", pipeline},
}

// maxRounds bounds how often a pass schedules the function to see what it has left to do.
const maxRounds = 6

// Passes returns the names of the passes that Run makes before it schedules.
func Passes() []string {
	var names []string
	for _, pass := range passes {
		names = append(names, pass.name)
	}
	return names
}

// Run schedules f, which it changes, for a clock period in ns. It calls after
// once each of its own passes has run.
func Run(f *ir.Func, period float64, after func(pass string, f *ir.Func)) *Schedule {
	for _, pass := range passes {
		pass.run(f, period)
		after(pass.name, f)
	}
	return schedule(f, period)
}

func schedule(f *ir.Func, period float64) *Schedule {
	t, dom := newTiming(f, period), ir.Dominators(f)
	s := &scheduler{
		Schedule: &Schedule{
			Func: f, Plan: t.plan, slots: make([]slot, f.NumValues()),
			first: make([]*Segment, f.NumBlocks()), last: make([]*Segment, f.NumBlocks()),
		},
		timing: t, dom: dom, hazards: newHazards(f, dom), started: map[unitJob]*Segment{},
	}
	for _, b := range f.ReversePostorder() {
		s.block(b)
	}
	for _, st := range s.States {
		st.Delay += delay.Of(delay.Register, 1)
	}
	return s.Schedule
}

type scheduler struct {
	*Schedule
	*timing
	dom     *ir.DomTree
	hazards *hazards

	// path holds the states that dominate the end of the current block, by
	// depth. Every value that the block can name is ready in one of them.
	path []*State
	// segments holds the current block's segments, the last in the last of path.
	segments []*Segment
	ordered  []*ir.Value // the current block's loads and effects so far
	floor    int         // the depth past those that ordered has dropped
	effects  int         // how many effects the block has had

	started     map[unitJob]*Segment
	multipliers int // built in line so far
}

func (s *scheduler) block(b *ir.Block) {
	s.segments, s.ordered, s.floor, s.effects = s.segments[:0], s.ordered[:0], 0, 0
	s.enter(b)
	for _, v := range b.Values[len(b.Phis()):] {
		s.place(v)
	}
	for !s.canLeave(b) {
		s.extend()
	}
	s.last[b.ID] = s.current()
}

func (s *scheduler) current() *Segment { return s.segments[len(s.segments)-1] }

// enter starts b: in the state where all its predecessors end, if there is
// one, and otherwise at the head of a new state.
func (s *scheduler) enter(b *ir.Block) {
	var above *State
	if idom := s.dom.Idom(b); idom != nil {
		above = s.last[idom.ID].State
		s.follow(above)
	}
	joins := above != nil && !slices.ContainsFunc(b.Preds, func(pred *ir.Block) bool {
		return s.last[pred.ID] == nil || s.last[pred.ID].State != above
	})
	// The idle state has no time for muxes.
	if !joins || above.depth == 0 && len(b.Preds) > 1 {
		s.first[b.ID] = s.addSegment(b, s.addState(above))
		for _, phi := range b.Phis() {
			s.settle(phi, slot{depth: len(s.path) - 1, early: true})
		}
		return
	}

	seg := s.addSegment(b, above)
	s.first[b.ID] = seg
	for i, pred := range b.Preds {
		from := s.last[pred.ID]
		seg.passed = seg.passed || from.passed
		if i == 0 {
			seg.guard = s.leaving(from)
		} else {
			seg.guard = seg.guard.or(s.leaving(from))
		}
	}
	for _, phi := range b.Phis() {
		ready := s.arrival(above.depth, phi.Args...)
		s.settle(phi, slot{depth: above.depth, time: max(ready, seg.guard.time()) + choice(len(phi.Args))})
	}
}

// follow makes path end at st.
func (s *scheduler) follow(st *State) {
	for len(s.path) <= st.depth {
		s.path = append(s.path, nil)
	}
	s.path = s.path[:st.depth+1]
	for ; st != nil && s.path[st.depth] != st; st = st.parent {
		s.path[st.depth] = st
	}
}

func (s *scheduler) addState(parent *State) *State {
	st := &State{
		ID: len(s.States), parent: parent, depth: len(s.path),
		reads: map[*ir.Memory]int{}, writes: map[*ir.Memory]bool{}, starts: map[Unit]bool{},
	}
	s.States = append(s.States, st)
	s.path = append(s.path, st)
	return st
}

func (s *scheduler) addSegment(b *ir.Block, st *State) *Segment {
	seg := &Segment{Block: b, State: st}
	st.Segments = append(st.Segments, seg)
	s.segments = append(s.segments, seg)
	return seg
}

// extend gives the current block another cycle.
func (s *scheduler) extend() {
	seg := s.current()
	seg.Next = s.addSegment(seg.Block, s.addState(seg.State))
}

// stateAt returns the state of path at a depth, extending the block to reach it.
func (s *scheduler) stateAt(depth int) *State {
	for depth >= len(s.path) {
		s.extend()
	}
	return s.path[depth]
}

// leaving returns the guard of the edges out of seg, which ends its block.
func (s *scheduler) leaving(seg *Segment) guard {
	if seg.Block.Kind != ir.If {
		return seg.guard
	}
	return seg.guard.and(s.arrival(seg.State.depth, seg.Block.Controls[0]))
}

// canLeave reports whether b's branch, phi moves or results fit its last segment.
func (s *scheduler) canLeave(b *ir.Block) bool {
	seg := s.current()
	st := seg.State
	if st.depth == 0 {
		return b.Kind == ir.Jump && !slices.ContainsFunc(b.Succs[0].Phis(), func(phi *ir.Value) bool {
			return s.Depth(phi.Args[slices.Index(phi.Block.Preds, b)]) > 0
		})
	}
	if b.Kind == ir.Return && seg.passed {
		return false // the controller decides on a stop in the cycle after a Point
	}
	decided := s.leaving(seg).time()
	end := decided + choice(2)
	if b.Kind == ir.Return {
		end = max(s.arrival(st.depth, b.Controls...), decided) + choice(4) + choice(2) // our mux, and the shell's
	}
	operands := b.Controls
	for _, next := range b.Succs {
		for _, phi := range next.Phis() {
			arg := phi.Args[slices.Index(next.Preds, b)]
			end = max(end, max(s.arrival(st.depth, arg), decided)+s.move(phi))
			operands = append(slices.Clip(operands), arg)
		}
	}
	return s.deepest(operands) <= st.depth && s.fits(st.depth, max(s.arrival(st.depth, operands...), seg.guard.time()), end)
}

// deepest returns the depth at which the last of the values is ready.
func (s *scheduler) deepest(values []*ir.Value) int {
	depth := 0
	for _, v := range values {
		depth = max(depth, s.Depth(v))
	}
	return depth
}

// arrival returns when the last of the values that are computed at a depth is ready.
func (s *scheduler) arrival(depth int, values ...*ir.Value) float64 {
	time := 0.0
	for _, v := range values {
		if at := s.slots[v.ID]; at.depth == depth {
			time = max(time, at.time)
		}
	}
	return time
}

// fits reports whether logic from start to end may lie at a depth, and if so
// records it. What starts with the cycle always may: waiting cannot help it.
func (s *scheduler) fits(depth int, start, end float64) bool {
	if depth == 0 || start > 0 && end > s.budget {
		return false
	}
	st := s.owner(depth)
	st.Delay = max(st.Delay, end)
	return true
}

// owner returns the state of path at a depth, or the last if it ends sooner.
func (s *scheduler) owner(depth int) *State { return s.path[min(depth, len(s.path)-1)] }

func (s *scheduler) settle(v *ir.Value, at slot) {
	at.state = s.owner(at.depth)
	s.slots[v.ID] = at
	if !Wiring(v) && !v.Op.Effect() {
		at.state.Values = append(at.state.Values, v)
	}
}
