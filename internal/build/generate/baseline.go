package generate

import "github.com/phd-hls/phd/analyzer"

// baseline returns a plan with no directive but top, call and every, and set on
// package-level variables. See hls.Options.Baseline.
func baseline(plan *analyzer.Plan) *analyzer.Plan {
	kept := &analyzer.Plan{Tops: plan.Tops, Calls: plan.Calls, Timers: plan.Timers}
	for _, v := range plan.Vars {
		if v.Settable && v.Func == nil {
			kept.Vars = append(kept.Vars, v)
		}
	}
	return kept
}
