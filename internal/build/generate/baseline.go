package generate

import "github.com/phd-hls/phd/analyzer"

// baseline returns a plan that keeps only the tops, calls and timers, and the
// package-level variables that are settable. See hls.Options.Baseline.
func baseline(plan *analyzer.Plan) *analyzer.Plan {
	kept := &analyzer.Plan{Tops: plan.Tops, Calls: plan.Calls, Timers: plan.Timers}
	for _, v := range plan.Vars {
		if v.Settable && v.Func == nil {
			kept.Vars = append(kept.Vars, v)
		}
	}
	return kept
}
