package netlist

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/sched"
	v "github.com/phd-hls/phd/verilog"
)

// source is one of the values that a register or a port can take.
type source struct {
	state *sched.State
	when  v.Expr // implies the state
	value v.Expr
}

func anyOf(sources []source) v.Expr {
	var whens []v.Expr
	for _, s := range sources {
		whens = append(whens, s.when)
	}
	return v.Or(whens...)
}

// choose returns the value of the source that holds. At most one may, and if
// none does the result is anything. That freedom lets the state register, which
// is early, drive the muxes wherever a state has only one value to offer.
func (c *core) choose(width int, sources []source) v.Expr {
	texts := make([]string, len(sources))
	offers := map[*sched.State][]string{}
	for i, s := range sources {
		texts[i] = v.Text(s.value)
		if !slices.Contains(offers[s.state], texts[i]) {
			offers[s.state] = append(offers[s.state], texts[i])
		}
	}
	var options []v.Option
	places := map[string]int{}
	var whens [][]v.Expr
	for i, s := range sources {
		place, seen := places[texts[i]]
		if !seen {
			place, places[texts[i]] = len(options), len(options)
			options, whens = append(options, v.Option{Value: s.value}), append(whens, nil)
		}
		switch len(offers[s.state]) {
		case 0: // its state is already counted
		case 1:
			whens[place] = append(whens[place], c.states[s.state.ID])
			offers[s.state] = nil
		default:
			whens[place] = append(whens[place], s.when)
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
	// A constant that has the last word becomes the register's own set or reset.
	slices.SortStableFunc(options, func(a, b v.Option) int { return rank(a.Value) - rank(b.Value) })
	result := options[len(options)-1].Value
	for _, o := range slices.Backward(options[:len(options)-1]) {
		result = v.Mux(o.When, o.Value, result)
	}
	return result
}

func rank(e v.Expr) int {
	if _, constant := v.Constant(e); constant {
		return 0
	}
	return 1
}

// lastOf is choose for sources of which several may hold in one state. They are
// in program order, and the last wins.
func (c *core) lastOf(width int, sources []source) v.Expr {
	var merged []source
	for _, s := range sources {
		if n := len(merged) - 1; n >= 0 && merged[n].state == s.state {
			merged[n].when = v.Or(merged[n].when, s.when)
			merged[n].value = v.Mux(s.when, s.value, merged[n].value)
		} else {
			merged = append(merged, s)
		}
	}
	return c.choose(width, merged)
}
