package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/alias"
	"github.com/phd-hls/phd/hls/internal/delay"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// Options are the choices of Run.
type Options struct {
	Period float64 // of the clock, in ns
	// Frame says that the inputs come from registers, so that the idle state has time for
	// logic, and that results go to registers, from which a later cycle offers them.
	Frame bool
	// Overlap says that the states will be cut into stages, so that what limits the
	// rate is the number of cycles between the accesses to a shared variable.
	Overlap bool
	// SpareStages says that the user has not limited the number of stages, so that a loop may be given two.
	SpareStages bool
	// Extension marks, by site, the extension points. They are mostly idle, so one may
	// share the cycle of the point before it, and take a cycle of its own only when in use.
	Extension []bool
	// SumLatency is the fewest cycles from the start of a Sum to its result.
	SumLatency int
}

// passes reshape the IR in ways that only pay in a schedule.
var passes = []struct {
	name string
	run  func(*ir.Func, Options)
}{
	{"columns", splitRotations},
	{"sink", sinkValues},
	{"dissolve", dissolveJoins},
	{"pipeline", pipelineLoops},
	{"double", doubleLoops},
}

// maxRounds bounds how often a pass schedules the function to see what it has left to do.
// It trades compile time for the cycles that later rounds would save in deeply nested code.
const maxRounds = 6

// Passes returns the names of the passes that Run makes before it schedules.
func Passes() []string {
	var names []string
	for _, pass := range passes {
		names = append(names, pass.name)
	}
	return names
}

// Run schedules f, which it changes. It calls after once each of its own passes has run.
func Run(f *ir.Func, o Options, after func(pass string, f *ir.Func)) *Schedule {
	for _, pass := range passes {
		pass.run(f, o)
		after(pass.name, f)
	}
	s := newScheduler(f, o)
	if o.Overlap {
		s.shortenRecurrences()
	} else {
		s.run()
	}
	return s.Schedule
}

// schedule gives every operation the earliest state that it can have.
func schedule(f *ir.Func, o Options) *Schedule {
	s := newScheduler(f, o)
	s.run()
	return s.Schedule
}

func newScheduler(f *ir.Func, o Options) *scheduler {
	s := &scheduler{Schedule: &Schedule{Func: f, options: o}, timing: newTiming(f, o), alias: alias.Analyze(f)}
	s.jobEntry, s.inJob = f.JobEntry(), f.JobBlocks()
	if o.Overlap {
		s.isolated = s.scatteredUpdates()
	}
	return s
}

// run schedules the function from the start.
func (s *scheduler) run() {
	f := s.Func
	s.Schedule = &Schedule{
		Func: f, Plan: s.plan, options: s.options, slots: make([]slot, f.NumValues()),
		first: make([]*Segment, f.NumBlocks()), last: make([]*Segment, f.NumBlocks()),
	}
	s.path, s.started, s.multipliers = nil, map[unitOperation]*Segment{}, 0
	for _, b := range f.ReversePostorder() {
		s.block(b)
	}
	for _, st := range s.States {
		st.Delay += delay.Of(delay.Register, 1)
		st.Job = s.inJob[st.Segments[0].Block]
	}
}

// scheduler is an as-soon-as-possible scheduler that chains operations within a cycle. It
// visits the blocks in reverse postorder and their values in program order, and never moves
// what it has scheduled. The states form a dominator tree, and a value goes into the first
// state on the way to its block that has its operands, a free port and enough time. If there
// is none, the block grows by a state.
//
// So when a value is visited, its operands already have their slots, unless it is a phi.
// When a block is visited, so have the values of all its predecessors, except along back edges.
type scheduler struct {
	*Schedule
	*timing
	alias *alias.Analysis

	jobEntry      *ir.Block          // where calls and timers begin, if there are any
	inJob         map[*ir.Block]bool // the blocks that only they reach
	isolated      map[*ir.Block]bool // the blocks that must begin a state, and whose loads may not run before it
	earliestDepth map[*ir.Value]int  // the least depth of each access that is delayed to shorten a recurrence

	// path holds the states that dominate the end of the current block, by
	// depth. Every value that the block can name is ready in one of them.
	path []*State
	// segments holds the current block's segments, the last in the last of path.
	segments []*Segment
	ordered  []*ir.Value // the current block's loads and effects so far
	floor    int         // the least depth of an effect, once ordered has grown too long and been emptied

	started     map[unitOperation]*Segment
	multipliers int // the multiplications that have a circuit of their own so far
}

func (s *scheduler) block(b *ir.Block) {
	s.segments, s.ordered, s.floor = s.segments[:0], s.ordered[:0], 0
	s.enter(b)
	for _, v := range b.Values[len(b.Phis()):] {
		s.scheduleValue(v)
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
	if idom := s.alias.Dom.Idom(b); idom != nil {
		above = s.last[idom.ID].State
		s.setPath(above)
	}
	joins := above != nil && !slices.ContainsFunc(b.Preds, func(pred *ir.Block) bool {
		return s.last[pred.ID] == nil || s.last[pred.ID].State != above
	})
	// A join may not lie in the idle state, which has no time for the multiplexers of its phis.
	if !joins || above.depth == 0 && len(b.Preds) > 1 || b == s.jobEntry || s.isolated[b] {
		s.first[b.ID] = s.addSegment(b, s.addState(above))
		for _, phi := range b.Phis() {
			s.assign(phi, slot{depth: len(s.path) - 1, onEntry: true})
		}
		return
	}

	seg := s.addSegment(b, above)
	s.first[b.ID] = seg
	for i, pred := range b.Preds {
		from := s.last[pred.ID]
		seg.points = max(seg.points, from.points)
		if i == 0 {
			seg.guard = s.exitGuard(from)
		} else {
			seg.guard = seg.guard.or(s.exitGuard(from))
		}
	}
	for _, phi := range b.Phis() {
		ready := s.arrival(above.depth, phi.Args...)
		s.assign(phi, slot{depth: above.depth, time: max(ready, seg.guard.time()) + delay.Choice(len(phi.Args))})
	}
}

// setPath makes path end at st.
func (s *scheduler) setPath(st *State) {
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

// exitGuard returns the guard of the edges out of seg, which ends its block.
func (s *scheduler) exitGuard(seg *Segment) guard {
	if seg.Block.Kind != ir.If {
		return seg.guard
	}
	return seg.guard.and(s.arrival(seg.State.depth, seg.Block.Controls[0]))
}

// canLeave reports whether b's branch, phi moves or results fit its last segment.
func (s *scheduler) canLeave(b *ir.Block) bool {
	seg := s.current()
	st := seg.State
	if st.depth == 0 && b.Kind != ir.Jump {
		return false
	}
	if b.Kind == ir.Return && seg.points > 0 && !s.options.Frame {
		return false // the controller decides on a stop in the cycle after a Point
	}
	if s.readsTooSoon(seg) {
		return false
	}
	decided := s.exitGuard(seg).time()
	end := decided + delay.Choice(2)
	if b.Kind == ir.Return {
		// A result passes a multiplexer among the returns, and another into a register or a port.
		end = max(s.arrival(st.depth, b.Controls...), decided) + delay.Choice(4) + delay.Choice(2)
	}
	operands := b.Controls
	for _, next := range b.Succs {
		for _, phi := range next.Phis() {
			arg := phi.Args[slices.Index(next.Preds, b)]
			end = max(end, s.arrival(st.depth, arg)+s.phiSetup(phi), decided+s.phiSelectSetup(phi, s.alias.Loops.IsHeader(next)))
			operands = append(slices.Clip(operands), arg)
		}
	}
	start := max(s.arrival(st.depth, operands...), seg.guard.time())
	return s.deepest(operands) <= st.depth && (st.depth == 0 && start == 0 || s.fits(st.depth, start, end))
}

// readsTooSoon reports whether seg writes the frame and then takes a back edge to a state
// that reads it. The read's address would go in on the same clock edge as the write, and
// the frame's ports show a write only on later edges.
func (s *scheduler) readsTooSoon(seg *Segment) bool {
	for _, next := range seg.Block.Succs {
		if head := s.first[next.ID]; head != nil {
			for m := range head.State.reads {
				if m.Class == ir.Frame && s.Writes(seg, m) {
					return true
				}
			}
		}
	}
	return false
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

// fits reports whether logic that runs from start to end, in ns, may lie at a depth, and if so
// records its delay. Logic that starts with the cycle fits however slow it is, since a later
// cycle would be no longer. Only a frame top may have logic in the idle state.
func (s *scheduler) fits(depth int, start, end float64) bool {
	if depth == 0 && !s.options.Frame || start > 0 && end > s.budget {
		return false
	}
	st := s.stateAt(depth)
	st.Delay = max(st.Delay, end)
	return true
}

// assign gives v its slot.
func (s *scheduler) assign(v *ir.Value, at slot) {
	at.state = s.stateAt(at.depth)
	s.slots[v.ID] = at
	if !v.Op.Wiring() && !v.Op.Effect() {
		at.state.Values = append(at.state.Values, v)
	}
}
