// Package stages cuts a state machine into a pipeline, so that several frames can
// be in it at once.
//
// Each state goes into one stage, such that no edge leads to an earlier stage. A loop
// therefore lies within a stage. A stage holds at most one frame, and every frame
// passes every stage, so frames cannot overtake one another. Where an edge skips
// stages, the frame spends a cycle in a Transit node of each:
//
//	 states            stage 0    stage 1      stage 2
//	a ─▶ b ─▶ c   =>     a ───────▶ b ───────────▶ c
//	└─────────┘          └────────▶ transit ───────┘
//
// The edges out of a node either all stay in its stage or all go to the next one. A
// state that would have both kinds sends the frame to a Transit node of its own stage
// first. So whether a frame is about to leave is known from registers alone, and the
// chain of handshakes never waits for a branch condition.
//
// Frames share the program's variables. An [Interlock] holds a frame back while an
// older one may still touch the same variable, which keeps the order of a sequential run.
package stages

import (
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
)

// Options are the choices of Cut.
type Options struct {
	// Frame says that results go to the shell of a frame top, which may make them wait.
	Frame bool
	// Most is the greatest number of stages; 0 stands for the package's own limit, maxStages.
	Most int
	// Interval is the fewest cycles between two inputs. A stage may take that many cycles,
	// since shorter stages would cost registers and gain no rate.
	Interval int
	// Probes says that a controller must see the frames pass their sites in order.
	Probes bool
}

// Pipeline is a schedule cut into stages.
type Pipeline struct {
	*sched.Schedule
	Stages []*Stage
	Entry  *Node // stands for the idle state, and lies before the first stage
	Exit   *Node // nil if no edge leads there

	// Replay says that the core logs the sites that frames pass, and rolls back to
	// stop at one. The last ReplayStages then have no Point and no inner edge, and only
	// the first of them may have an effect. All the stores that frames make to one register
	// lie in one stage, unless that register is only for display.
	Replay bool
	// Interval is the fewest cycles between two inputs.
	Interval int

	Interlocks  []Interlock
	Recurrences []Recurrence

	frame bool
	nodes []*Node // by state ID
	dom   *ir.DomTree
}

// Stage is a part of the machine that holds one frame.
type Stage struct {
	Nodes []*Node
	// Cycles is the longest that a frame stays if nothing holds it back, or 0 if
	// that depends on the frame, because of a loop or a unit.
	Cycles int
}

// Kind says what a frame does in a node.
type Kind uint8

// The kinds of node.
const (
	Work    Kind = iota // runs a state
	Transit             // is on its way along an edge
	Exit                // offers its results, or its fault
)

// Node is a position in the pipeline that a frame occupies for a cycle or more.
type Node struct {
	Kind  Kind
	Stage int
	State *sched.State // of a Work node
	// Edge is one of the edges that a Transit node stands for. They all lead to the
	// same state with the same values.
	Edge sched.Edge

	In, Out []Step
	Leaves  bool // the frame goes from here to the next stage, or out of the core
}

// Step is a move from one node to another, along an edge of the schedule. An edge
// with no To ends the input: it is a fault, or the return of a frame top.
type Step struct {
	From, To *Node
	Edge     sched.Edge
}

// Cut makes a pipeline of s.
func Cut(s *sched.Schedule, o Options) *Pipeline {
	g := newGraph(s, o.Frame)
	p := &Pipeline{Schedule: s, Interval: max(1, o.Interval), frame: o.Frame}
	var stageOf []int
	stageOf, p.Replay = g.partition(o)
	p.connect(g, stageOf)
	p.findHazards()
	return p
}

// Node returns the node that runs a state.
func (p *Pipeline) Node(st *sched.State) *Node { return p.nodes[st.ID] }

// HomeNode returns the node in which v is computed.
func (p *Pipeline) HomeNode(v *ir.Value) *Node { return p.Node(p.Home(v)) }

// Job reports whether only calls and timers come to n.
func (n *Node) Job() bool {
	return n.Kind == Work && n.State.Job || n.Kind == Transit && n.Edge.From.State.Job
}

// Faults reports whether e ends the input with a fault.
func Faults(e sched.Edge) bool { return e.To == nil && e.From.Block.Kind == ir.Fault }

// Result returns result i of the input that e ends. It returns nil if the shell will ignore that
// result: after a fault, for a dropped frame, and for a patch or splice that is not in use.
func (p *Pipeline) Result(e sched.Edge, i int) *ir.Value {
	if Faults(e) {
		return nil
	}
	results := e.From.Block.Controls
	zero := func(i int) bool { return results[i].Op == ir.Const && results[i].Aux == 0 }
	splice := ir.PlainResults + 2*len(p.Func.Patches)
	switch {
	case i != ir.ResultDst && zero(ir.ResultDst):
		return nil
	case i >= ir.PlainResults && i < splice && (i-ir.PlainResults)%2 == 0 && zero(i+1): // a patch's value, whose enable is the next result
		return nil
	case len(p.Func.Shifts) > 0 && i >= splice && i != splice+1 && zero(splice+1): // the offset or distance of a splice of length 0
		return nil
	}
	return results[i]
}
