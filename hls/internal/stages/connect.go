package stages

import (
	"fmt"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
)

// route is what edges must have in common to share Transit nodes.
type route struct {
	target int
	job    bool
	values string // the IDs of what the edge gives the target's phis, or of the results
}

// connect makes the nodes, and the steps between them.
func (p *Pipeline) connect(g *graph, stageOf []int) {
	for range slices.Max(stageOf) + 1 {
		p.Stages = append(p.Stages, &Stage{})
	}
	for _, st := range p.States {
		p.nodes = append(p.nodes, p.add(&Node{Kind: Work, State: st, Stage: stageOf[st.ID]}))
	}
	p.Entry = p.nodes[0]
	if p.frame || len(g.preds[g.exit]) > 0 {
		p.Exit = p.add(&Node{Kind: Exit, Stage: stageOf[g.exit], Leaves: true})
	}

	transits := map[route]map[int]*Node{}
	for _, from := range p.nodes {
		edges := g.edges[from.State.ID]
		from.Leaves = p.frame && !slices.ContainsFunc(edges, func(e sched.Edge) bool { return stageOf[g.target(e)] == from.Stage })
		from.Leaves = from.Leaves || from == p.Entry
		for _, e := range edges {
			to := p.Exit
			if e.To != nil {
				to = p.Node(e.To.State)
			}
			first := from.Stage
			if from.Leaves {
				first++
			}
			if first < to.Stage {
				r := p.routeOf(e, g.target(e))
				if transits[r] == nil {
					transits[r] = map[int]*Node{}
				}
				to = p.transit(transits[r], first, e, to)
			}
			link(from, to, e)
		}
	}
	p.findStageCycles(g, stageOf)
}

func (p *Pipeline) add(n *Node) *Node {
	if n.Stage >= 0 {
		p.Stages[n.Stage].Nodes = append(p.Stages[n.Stage].Nodes, n)
	}
	return n
}

func link(from, to *Node, e sched.Edge) {
	step := Step{from, to, e}
	from.Out, to.In = append(from.Out, step), append(to.In, step)
}

// transit returns the Transit node of one stage on a route to target. It makes that node,
// and those of the later stages, if byStage lacks them.
func (p *Pipeline) transit(byStage map[int]*Node, stage int, e sched.Edge, target *Node) *Node {
	if stage == target.Stage {
		return target
	}
	if byStage[stage] == nil {
		n := p.add(&Node{Kind: Transit, Stage: stage, Edge: e, Leaves: true})
		byStage[stage] = n
		link(n, p.transit(byStage, stage+1, e, target), e)
	}
	return byStage[stage]
}

func (p *Pipeline) routeOf(e sched.Edge, target int) route {
	var values []*ir.Value
	switch {
	case Faults(e):
		return route{target: target, values: "fault"}
	case e.To == nil:
		for i := range p.Func.Results {
			values = append(values, p.Result(e, i))
		}
	case e.Pred >= 0:
		for _, phi := range e.To.Block.Phis() {
			values = append(values, phi.Args[e.Pred])
		}
	}
	var text []byte
	for _, v := range values {
		switch {
		case v == nil:
			text = append(text, "- "...)
		case v.Op == ir.Const:
			text = fmt.Append(text, "#", v.Aux, " ")
		default:
			text = fmt.Append(text, v.ID, " ")
		}
	}
	return route{target, e.From.State.Job, string(text)}
}

// findStageCycles sets the Cycles of each stage to the longest path that a frame can take
// through its nodes. A stage with a loop or a unit keeps 0.
func (p *Pipeline) findStageCycles(g *graph, stageOf []int) {
	variableLength := make([]bool, len(p.Stages))
	for v, stage := range stageOf {
		if g.variableLength[g.component[v]] {
			variableLength[stage] = true
		}
	}
	remaining := map[*Node]int{}
	var cyclesFrom func(n *Node) int
	cyclesFrom = func(n *Node) int {
		if remaining[n] == 0 {
			remaining[n] = 1
			for _, step := range n.Out {
				if !n.Leaves && !step.To.Job() {
					remaining[n] = max(remaining[n], 1+cyclesFrom(step.To))
				}
			}
		}
		return remaining[n]
	}
	for i, stage := range p.Stages {
		for _, n := range stage.Nodes {
			if !variableLength[i] {
				stage.Cycles = max(stage.Cycles, cyclesFrom(n))
			}
		}
	}
}
