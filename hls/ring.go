package hls

import "github.com/phd-hls/phd/hls/internal/stages"

const (
	leastFrame = 60 // bytes
	// shortLoop is the fewest cycles that a loop's stage is taken to need. A core with
	// one is slower than its bus, so it has fewer frames inside.
	shortLoop = 4
	// maxSlots bounds the block RAM of each copy of the ring. Only a core of very many
	// stages, on a bus that brings a frame a cycle, could use more.
	maxSlots = 32
	// maxSlowSlots is that bound for a core with a loop. Such a core is often slower than
	// shortLoop allows for, and has many ports, each with a copy of the ring.
	maxSlowSlots = 16
)

// leastBeats returns the beats of the shortest frame, which is the best interval that a bus allows.
func leastBeats(width int) int { return (8*leastFrame + width - 1) / width }

// ringSlots returns how many frames the shell must hold to keep a pipeline busy: by
// Little's law, the time for which a frame has its slot, over the interval.
func ringSlots(p *stages.Pipeline, beats int) int {
	if len(p.Stages) == 1 {
		return 2
	}
	most := maxSlots
	interval, held := beats, 2*beats+2 // coming in, going out, and changing hands
	for _, stage := range p.Stages {
		cycles := stage.Cycles
		if cycles == 0 {
			cycles, most = shortLoop, maxSlowSlots
		}
		interval, held = max(interval, cycles), held+cycles
	}
	slots := 8 // as many as the smallest block RAMs hold at the default width
	for slots < most && slots*interval < held {
		slots *= 2
	}
	return slots
}
