package stages

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/sched"
)

// levels numbers the components so that every edge between two leads to a greater level.
// Each level could be a stage; partition then merges them. The idle state's level is -1.
//
// A component gets the least level that it can, with one exception. If several paths access
// one variable, their accesses move down to the level of the last, where that lengthens no
// path. They then share a stage, and need no interlock.
func (g *graph) levels() []int {
	level := g.earliestLevels(make([]int, len(g.components)))
	latest, movable := g.latestLevels(level[g.component[g.exit]]), g.outsideRecurrences()
	last := map[sched.ElementRange]int{}
	for v, accesses := range g.accesses {
		for _, access := range accesses {
			if at := sched.RangeOf(access); movable[v] {
				last[at] = max(last[at], level[g.component[v]])
			}
		}
	}
	least := make([]int, len(g.components))
	for v, accesses := range g.accesses {
		for _, access := range accesses {
			if c := g.component[v]; movable[v] {
				least[c] = max(least[c], min(last[sched.RangeOf(access)], latest[c]))
			}
		}
	}
	return g.earliestLevels(least)
}

// earliestLevels gives each component the lowest level that is above its predecessors' and
// no lower than its entry in least. No two components of variable length share a level.
func (g *graph) earliestLevels(least []int) []int {
	level, highest, hasLoop := slices.Clone(least), 0, map[int]bool{}
	level[g.component[0]] = -1
	for c, members := range g.components {
		for _, v := range members {
			for _, pred := range g.preds[v] {
				if from := g.component[pred]; from != c {
					level[c] = max(level[c], level[from]+1)
				}
			}
		}
		if g.variableLength[c] {
			for hasLoop[level[c]] { // so that frames on different paths can loop at once
				level[c]++
			}
			hasLoop[level[c]] = true
		}
		if c == g.component[g.exit] {
			level[c] = max(level[c], highest+1) // past any loop that never ends
		}
		highest = max(highest, level[c])
	}
	return level
}

// latestLevels gives each component the highest level that it can have without raising that of the exit.
func (g *graph) latestLevels(exit int) []int {
	level := slices.Repeat([]int{exit - 1}, len(g.components))
	level[g.component[g.exit]] = exit
	for c, members := range slices.Backward(g.components) {
		for _, v := range members {
			for _, succ := range g.succs[v] {
				if to := g.component[succ]; to != c {
					level[c] = min(level[c], level[to]-1)
				}
			}
		}
	}
	return level
}

// outsideRecurrences marks the states that do not lie between two accesses to one
// variable on any path. Delaying one of them lengthens no recurrence.
func (g *graph) outsideRecurrences() []bool {
	users := map[sched.ElementRange][]int{}
	for v, accesses := range g.accesses {
		for _, access := range accesses {
			if at := sched.RangeOf(access); !slices.Contains(users[at], v) {
				users[at] = append(users[at], v)
			}
		}
	}
	outside := slices.Repeat([]bool{true}, g.exit+1)
	for _, states := range users {
		if len(states) < 2 {
			continue
		}
		after, before := make([]bool, g.exit+1), make([]bool, g.exit+1)
		var reached []int
		for _, v := range states {
			visit(v, g.preds, before, &reached)
			for _, succ := range g.succs[v] {
				visit(succ, g.succs, after, &reached)
			}
		}
		for _, v := range reached {
			outside[v] = outside[v] && !(after[v] && before[v])
		}
	}
	return outside
}
