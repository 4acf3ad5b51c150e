package user

import "counters"

//phd:trace counters.Shown // want `counters.Shown is declared in package counters: put the directive there`

var (
	_ = &counters.Total // want `&counters.Total takes the address of Total`
	_ = &counters.Stats // want `takes the address of Stats.Hits`
	_ = &counters.Stats.Misses
	_ = &counters.Shown
)
