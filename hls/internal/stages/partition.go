package stages

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/storage"
)

const (
	// maxStages trades the rate of very long programs against the chain of handshakes, which must
	// fit a cycle, and against registers and compile time, which grow as stages times live values.
	maxStages = 64
	// loopWeight is how many extra cycles a loop is taken to need when stages must be merged.
	// The greater it is, the more straight code is merged before a loop has to share its stage.
	loopWeight = 8
	// ReplayStages is how many stages a core that rolls back has after its last point.
	// A frame's logged sites are read in the first, compared in the second, and acted on in the third.
	ReplayStages = 3
)

// partition returns the stage of each vertex, and whether the core must be able to roll back.
//
// It starts with one stage for each level, and only ever merges neighbours, so no edge can
// come to lead backwards. The merges that the hardware needs come first: those for rollback,
// and those for a memory's ports. Then come the merges that cost no rate, and last those that
// bring the count within its limit. With probes, ReplayStages more stages follow, which take
// the exit and up to two of the last levels.
func (g *graph) partition(o Options) (stageOf []int, replay bool) {
	stageOf = make([]int, g.exit+1)
	stageOf[0] = -1
	most := min(cmp.Or(o.Most, maxStages), maxStages)
	if !o.Frame || most == 1 || o.Probes && most <= ReplayStages {
		return stageOf, false
	}

	c := &cutter{graph: g, level: g.levels()}
	levels := c.levelOf(g.exit) + 1
	c.variableLength = make([]bool, levels)
	c.hasPoint = make([]bool, levels)
	for _, st := range g.States[1:] {
		if !st.Job && len(Points(st)) > 0 {
			c.hasPoint[c.levelOf(st.ID)] = true
		}
	}
	for component, level := range c.level {
		if g.variableLength[component] {
			c.variableLength[level] = true
		}
	}
	if o.Probes {
		levels, most = levels-1, most-ReplayStages
	}
	c.joined = make([]bool, levels)
	if o.Probes {
		c.joinRegisterStores()
	}
	c.limitPorts()
	if o.Probes {
		levels -= c.levelsAmongReplayStages(levels)
	}
	c.joined = c.joined[:levels]
	c.mergeUpToInterval(max(1, o.Interval))
	if !o.Probes && c.start(levels-1) == 0 {
		// Keep the exit in a second stage, since a core of one stage idles for a cycle between two inputs.
		c.joined[levels-1] = false
	}
	c.limitStages(most)

	stageAt := c.stageOfLevels()
	last := stageAt[levels-1]
	for v := 1; v <= g.exit; v++ {
		switch level := c.levelOf(v); {
		case level < levels:
			stageOf[v] = stageAt[level]
		case v == g.exit:
			stageOf[v] = last + ReplayStages
		default:
			stageOf[v] = last + 1 + level - levels
		}
	}
	return stageOf, o.Probes
}

// cutter decides which neighbouring levels share a stage.
type cutter struct {
	*graph
	level          []int  // by component
	variableLength []bool // by level
	hasPoint       []bool // by level: frames pass a site in it
	joined         []bool // by level: it is in the same stage as the level before
}

func (c *cutter) levelOf(v int) int { return c.level[c.component[v]] }

// join puts a range of levels in one stage.
func (c *cutter) join(first, last int) {
	for level := first + 1; level <= last; level++ {
		c.joined[level] = true
	}
}

// stageOfLevels returns the stage of each level.
func (c *cutter) stageOfLevels() []int {
	stageAt := make([]int, len(c.joined))
	for level := 1; level < len(stageAt); level++ {
		if stageAt[level] = stageAt[level-1]; !c.joined[level] {
			stageAt[level]++
		}
	}
	return stageAt
}

// joinRegisterStores puts all the stores to each register in one stage. A frame can then
// save the register's value as it enters that stage, and carry it along for a rollback.
func (c *cutter) joinRegisterStores() {
	type element struct {
		mem   *ir.Memory
		index uint64
	}
	first := map[element]int{}
	for v, accesses := range c.accesses {
		for _, access := range accesses {
			m, at := access.Mem, sched.RangeOf(access)
			if !isStore(access) || c.Plan[m].Kind != storage.Registers || m.Class != ir.Global && !m.Visible {
				continue
			}
			for i := at.First; i <= at.Last; i++ {
				if other, seen := first[element{m, i}]; seen {
					c.join(min(other, c.levelOf(v)), max(other, c.levelOf(v)))
				} else {
					first[element{m, i}] = c.levelOf(v)
				}
			}
		}
	}
}

// levelsAmongReplayStages returns how many of the last levels can double as the first
// ReplayStages. Every frame passes those stages anyway, so work in them adds no latency.
func (c *cutter) levelsAmongReplayStages(levels int) int {
	hasPoint := func(st *sched.State) bool { return st.Job || len(Points(st)) > 0 }
	// Logged sites move through the second of those stages in step with the frames, so nothing may hold a frame there.
	mayWait := func(st *sched.State) bool {
		return slices.ContainsFunc(st.Segments, func(seg *sched.Segment) bool { return len(seg.Effects) > 0 }) ||
			slices.ContainsFunc(st.Values, func(v *ir.Value) bool { return c.Unit(v) != sched.NoUnit })
	}
	standsAlone := func(level int, unfit func(*sched.State) bool) bool {
		return level > 0 && !c.joined[level] && !c.variableLength[level] &&
			!slices.ContainsFunc(c.States[1:], func(st *sched.State) bool { return c.levelOf(st.ID) == level && unfit(st) })
	}
	switch {
	case !standsAlone(levels-1, hasPoint):
		return 0
	case !standsAlone(levels-1, mayWait) || !standsAlone(levels-2, hasPoint):
		return 1
	}
	return 2
}

// Points returns the Point ops of a state.
func Points(st *sched.State) (points []*ir.Value) {
	for _, seg := range st.Segments {
		for _, v := range seg.Effects {
			if v.Op == ir.Point {
				points = append(points, v)
			}
		}
	}
	return points
}

// limitPorts merges the closest two stages that read a memory, until the memory has enough
// read ports to give each such stage its own.
func (c *cutter) limitPorts() {
	for _, accesses := range c.Func.Accesses() {
		portsAt := map[int]int{} // by level
		for _, v := range accesses {
			if v.Op == ir.Load && c.Plan.Ported(v) && !c.Home(v).Job {
				level := c.levelOf(c.Home(v).ID)
				portsAt[level] = max(portsAt[level], c.Port(v)+1)
			}
		}
		for levels := slices.Sorted(maps.Keys(portsAt)); len(levels) > 1; {
			stageAt, ports, total := c.stageOfLevels(), map[int]int{}, 0
			closest, distance := 0, math.MaxInt
			for i, level := range levels {
				more := max(0, portsAt[level]-ports[stageAt[level]])
				ports[stageAt[level]], total = ports[stageAt[level]]+more, total+more
				if i == 0 || stageAt[level] == stageAt[levels[i-1]] {
					continue
				}
				if cycles := c.cycles(c.start(levels[i-1]), c.end(level)); cycles < distance {
					closest, distance = i, cycles
				}
			}
			if total <= c.Plan[accesses[0].Mem].MaxPorts || closest == 0 {
				break
			}
			c.join(levels[closest-1], levels[closest])
		}
	}
}

// start and end return the first and the last level in the same stage as a level.
func (c *cutter) start(level int) int {
	for c.joined[level] {
		level--
	}
	return level
}

func (c *cutter) end(level int) int {
	for level+1 < len(c.joined) && c.joined[level+1] {
		level++
	}
	return level
}

// cycles estimates how long a frame would stay in a stage made of a range of levels.
func (c *cutter) cycles(first, last int) (cycles int) {
	for _, variable := range c.variableLength[first : last+1] {
		if cycles++; variable {
			cycles += loopWeight
		}
	}
	return cycles
}

// mergeUpToInterval merges stages wherever that costs no rate. Straight stages merge while
// together they take no longer than the interval, unless both have points, since the controller
// is shown only one site of a stage at a time. A loop merges with the level after it, since a
// frame needs a cycle to leave a loop in any case.
func (c *cutter) mergeUpToInterval(interval int) {
	for next := 1; next < len(c.joined); next++ {
		if c.joined[next] {
			continue
		}
		first, last := c.start(next-1), c.end(next)
		hasLoop := slices.Contains(c.variableLength[first:last+1], true)
		bothHavePoints := slices.Contains(c.hasPoint[first:next], true) && slices.Contains(c.hasPoint[next:last+1], true)
		c.joined[next] = !hasLoop && !bothHavePoints && c.cycles(first, last) <= interval ||
			c.variableLength[next-1] && !c.variableLength[next] && last == next
	}
}

// limitStages merges the shortest neighbours until there are few enough stages.
func (c *cutter) limitStages(most int) {
	var starts, cycles []int
	for level := 0; level < len(c.joined); level = c.end(level) + 1 {
		starts, cycles = append(starts, level), append(cycles, c.cycles(level, c.end(level)))
	}
	for len(starts) > most {
		best := 1
		for i := 2; i < len(starts); i++ {
			if cycles[i-1]+cycles[i] < cycles[best-1]+cycles[best] {
				best = i
			}
		}
		c.joined[starts[best]] = true
		cycles[best-1] += cycles[best]
		starts, cycles = slices.Delete(starts, best, best+1), slices.Delete(cycles, best, best+1)
	}
}
