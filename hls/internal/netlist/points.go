package netlist

import (
	"fmt"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/stages"
	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// point is one inlined copy of a site.
type point struct {
	source
	op      *ir.Value
	segment *sched.Segment
	show    v.Expr // a frame that runs alone passes it, and the controller is to see that in the next cycle
	logged  v.Expr // it is the next entry of the logs, if it has one
}

const funcBits = 16 // of an entry of the Stack cell

// pointsAreSpaced reports whether a cycle without a point follows every point.
func (c *core) pointsAreSpaced() bool {
	hasPoint := map[*stages.Node]bool{}
	for _, p := range c.direct.points {
		hasPoint[p.node] = true
	}
	return !slices.ContainsFunc(c.direct.points, func(p *point) bool {
		return c.p.Follows(p.op) || p.node == c.p.Entry || // the entry follows every end
			slices.ContainsFunc(p.node.In, func(s stages.Step) bool { return hasPoint[s.From] })
	})
}

// passPoints sets each point's show for a frame that runs alone. armed has a bit for
// each site that must not be left out.
//
// An extension point may share a cycle with the point before it, and the controller
// sees one site a cycle. So of such a pair only the armed ones are shown. If both are,
// the core pauses for a cycle and shows the extension point second.
func (c *core) passPoints(armed, alone v.Expr) {
	d := &c.direct
	isArmed := func(p *point) v.Expr { return v.Bit(armed, int(p.op.Aux)) }
	shared := map[*stages.Node]bool{}
	for _, p := range d.points {
		shared[p.node] = shared[p.node] || c.p.Follows(p.op)
	}
	first := map[*stages.Node][]v.Expr{} // an armed point comes first in this cycle
	for _, p := range d.points {
		if p.show = c.fires([]source{p.source}); shared[p.node] && !c.p.Follows(p.op) {
			p.show = v.And(p.show, isArmed(p))
			first[p.node] = append(first[p.node], v.And(p.when, isArmed(p)))
		}
	}
	for _, p := range d.points {
		if !c.p.Follows(p.op) {
			continue
		}
		second, waiting := c.name("extension_is_second", v.Or(first[p.node]...)), c.Reg("extension_waiting", 1)
		c.Always(c.clk, v.Update(waiting, v.And(c.rstN, v.Mux(d.hold, waiting, v.And(alone, p.show, second)))))
		due := c.Let("extension_due", v.And(waiting, isArmed(p)))
		c.pauses, d.extensionsDue = append(c.pauses, due), append(d.extensionsDue, due)
		p.show = v.Or(due, v.And(p.show, isArmed(p), v.Not(second)))
	}
}

// showPoints tells the controller the site, the locals in scope there, and the calls that led to it.
func (c *core) showPoints() {
	c.Heading("The point that the controller is shown.")
	d := &c.direct
	l := c.Layout
	sitesOf := func(bit func(i int) v.Expr) v.Expr {
		sites := slices.Repeat([]v.Expr{v.False}, max(1, len(l.Sites)))
		for i, p := range d.points {
			sites[p.op.Aux] = v.Or(sites[p.op.Aux], bit(i))
		}
		return join(sites)
	}
	if c.replay != nil {
		c.showLogged(sitesOf)
	} else {
		shows := []v.Expr{v.False}
		for i, p := range d.points {
			shows = append(shows[:i], p.show)
		}
		c.Always(c.clk,
			v.If(v.Not(d.hold), v.Update(d.showing, join(shows))),
			v.If(v.Not(c.rstN), v.Update(d.showing, v.Lit(d.showing.Bits, 0))))
		c.Assign(c.Port("at"), sitesOf(func(i int) v.Expr { return v.Bit(d.showing, i) }))
		c.Assign(c.Output("next_site", max(1, len(l.Sites))), sitesOf(c.nextPointSignals()))
	}

	live := make([][]v.Expr, max(1, len(l.Vars)))
	chains := map[string]*callChain{}
	var ordered []*callChain
	for i, p := range d.points {
		site, shown := int(p.op.Aux), v.Bit(d.showing, i)
		for _, id := range l.Sites[site].Scope {
			live[id] = append(live[id], shown)
		}
		callers := c.calls(p.op.Pos.Caller)
		key := fmt.Sprint(l.Sites[site].Func, callers)
		if chains[key] == nil {
			chains[key] = &callChain{site: site, callers: callers}
			ordered = append(ordered, chains[key])
		}
		chains[key].shown = append(chains[key].shown, shown)
	}

	var stack [][]v.Option
	for _, chain := range ordered {
		shown := c.name("in_call", v.Or(chain.shown...))
		funcs := c.backtrace(chain.site, chain.callers)
		for id, variable := range l.Vars {
			ofCaller := slices.Contains(funcs[1:], variable.Func) && variable.Func != funcs[0]
			if ofCaller && l.Live(id, chain.site, chain.callers) {
				live[id] = append(live[id], shown)
			}
		}
		for depth, fn := range funcs[:min(len(funcs), l.Backtrace)] {
			if depth == len(stack) {
				stack = append(stack, nil)
			}
			stack[depth] = append(stack[depth], v.Option{When: shown, Value: v.Lit(funcBits, uint64(1+fn))})
		}
	}
	for id, variable := range l.Vars {
		if variable.Func == layout.None {
			live[id] = []v.Expr{v.True}
		}
	}
	for i := range live {
		c.Assign(v.Bit(c.Port("live"), i), v.Or(live[i]...))
	}
	if l.Backtrace > 0 {
		index := v.Resize(c.Port("cell_index"), v.BitsFor(l.Backtrace))
		var entries []v.Option
		for depth, options := range stack {
			entries = append(entries, v.Option{When: v.Eq(index, v.Lit(index.Width(), uint64(depth))), Value: v.OneHot(funcBits, options...)})
		}
		c.Assign(c.Port("stack"), v.OneHot(funcBits, entries...))
	}
}

// nextPointSignals returns, for each point, a signal that is high if the point is shown in
// the next cycle, and low if another is. If none is, the signal may have either value. So where
// a state has only one site, the state's own register serves, and that is ready long before
// its branch conditions are.
func (c *core) nextPointSignals() func(i int) v.Expr {
	points := c.direct.points
	site, ambiguous := map[*stages.Node]*ir.Value{}, map[*stages.Node]bool{}
	for _, p := range points {
		ambiguous[p.node] = ambiguous[p.node] || c.p.Follows(p.op) || site[p.node] != nil && site[p.node].Aux != p.op.Aux
		site[p.node] = p.op
	}
	return func(i int) v.Expr {
		if ambiguous[points[i].node] {
			return points[i].show
		}
		return v.And(c.occupies[points[i].node], v.Not(v.Or(c.direct.extensionsDue...)))
	}
}

// callChain is the points of one function that were reached by the same calls.
type callChain struct {
	site    int // any of theirs
	callers []layout.Call
	shown   []v.Expr
}

// backtrace returns the functions that are live at a site, innermost first.
func (c *core) backtrace(site int, callers []layout.Call) []int {
	funcs := []int{c.Layout.Sites[site].Func}
	for _, call := range callers {
		if call.Func != layout.None {
			funcs = append(funcs, call.Func)
		}
	}
	return funcs
}

// calls returns those of pos and its callers that are in the user's source.
func (c *core) calls(pos *ir.Pos) []layout.Call {
	var calls []layout.Call
	for ; pos != nil; pos = pos.Caller {
		if at, ok := c.Locate(pos); ok {
			calls = append(calls, c.Layout.CallAt(at, pos.Func))
		}
	}
	return calls
}
