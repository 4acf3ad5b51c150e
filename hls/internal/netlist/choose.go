package netlist

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/stages"
	v "github.com/phd-hls/phd/verilog"
)

// source is one of the values that a register or a port can take.
type source struct {
	node  *stages.Node
	when  v.Expr // implies that the node holds a frame
	value v.Expr
}

func anyOf(sources []source) v.Expr {
	var whens []v.Expr
	for _, s := range sources {
		whens = append(whens, s.when)
	}
	return v.Or(whens...)
}

func nodesOf(sources []source) (nodes []*stages.Node) {
	for _, s := range sources {
		nodes = append(nodes, s.node)
	}
	return nodes
}

// byStage groups sources by their stages, in order. In a core of one stage, no input
// enters while another is inside, so the entry counts as part of that stage.
func (c *core) byStage(sources []source) (groups [][]source) {
	sources = slices.Clone(sources)
	if len(c.stages) > 1 {
		slices.SortStableFunc(sources, func(a, b source) int { return a.node.Stage - b.node.Stage })
	}
	for i, s := range sources {
		if i == 0 || len(c.stages) > 1 && s.node.Stage != sources[i-1].node.Stage {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], s)
	}
	return groups
}

// fires is high when one of the sources holds, in a stage that advances.
func (c *core) fires(sources []source) v.Expr {
	var terms []v.Expr
	for _, group := range c.byStage(sources) {
		terms = append(terms, v.And(c.stages[max(0, group[0].node.Stage)].advance, anyOf(group)))
	}
	return v.Or(terms...)
}

// choose returns the value of the source whose condition holds, and anything if none does.
// If the sources' nodes hold frames in several stages, the latest stage wins: it has the
// oldest frame, and the others are waiting for that one.
func (c *core) choose(width int, sources []source) v.Expr {
	result := v.Lit(width, 0)
	for i, group := range c.byStage(sources) {
		if value := c.chooseInStage(width, group); i == 0 {
			result = value
		} else {
			result = v.Mux(c.inAny(nodesOf(group)), value, result)
		}
	}
	return result
}

// chooseInStage is choose within one stage, where at most one source holds. If a node has
// only one value to offer, the mux selects it by the node's state register, which is ready
// sooner than the source's own condition.
func (c *core) chooseInStage(width int, sources []source) v.Expr {
	texts := make([]string, len(sources))
	offers := map[*stages.Node][]string{}
	for i, s := range sources {
		texts[i] = v.Text(s.value)
		if !slices.Contains(offers[s.node], texts[i]) {
			offers[s.node] = append(offers[s.node], texts[i])
		}
	}
	var options []v.Option
	optionOf := map[string]int{}
	var whens [][]v.Expr
	for i, s := range sources {
		option, seen := optionOf[texts[i]]
		if !seen {
			option, optionOf[texts[i]] = len(options), len(options)
			options, whens = append(options, v.Option{Value: s.value}), append(whens, nil)
		}
		switch len(offers[s.node]) {
		case 0: // its node is already counted
		case 1:
			whens[option] = append(whens[option], c.occupies[s.node])
			offers[s.node] = nil
		default:
			whens[option] = append(whens[option], s.when)
		}
	}
	for i := range options {
		options[i].When = v.Or(whens[i]...)
	}
	return oneOf(width, options)
}

// oneOf is [v.OneHot] where some option is sure to hold.
func oneOf(width int, options []v.Option) v.Expr {
	const maxChain = 3 // three values and two selects fit a LUT
	if len(options) == 0 || len(options) > maxChain {
		return v.OneHot(width, options...)
	}
	// A constant at the outermost mux becomes the register's own set or reset.
	slices.SortStableFunc(options, func(a, b v.Option) int { return constantsFirst(a.Value) - constantsFirst(b.Value) })
	result := options[len(options)-1].Value
	for _, o := range slices.Backward(options[:len(options)-1]) {
		result = v.Mux(o.When, o.Value, result)
	}
	return result
}

func constantsFirst(e v.Expr) int {
	if _, constant := v.Constant(e); constant {
		return 0
	}
	return 1
}

// chooseLast is choose for sources of which several may hold in one state. They are
// in program order, and the last wins.
func (c *core) chooseLast(width int, sources []source) v.Expr {
	var merged []source
	for _, s := range sources {
		if n := len(merged) - 1; n >= 0 && merged[n].node == s.node {
			merged[n].when = v.Or(merged[n].when, s.when)
			merged[n].value = v.Mux(s.when, s.value, merged[n].value)
		} else {
			merged = append(merged, s)
		}
	}
	return c.choose(width, merged)
}
