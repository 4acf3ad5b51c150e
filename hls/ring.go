package hls

import "github.com/phd-hls/phd/hls/internal/stages"

const (
	leastFrame = 60 // the bytes of the shortest Ethernet frame, without its check sequence
	// shortLoop is the fewest cycles that a loop's stage is taken to need. A core with a loop
	// is slower than its bus, so it holds fewer frames. A smaller guess gives it more slots.
	shortLoop = 4
	// minSlots is as many as the smallest block RAMs hold at the default width, so fewer would save nothing.
	minSlots = 8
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
	// Besides its time in the stages, a frame holds its slot while it arrives, while it
	// is sent, and for two cycles of handing over.
	interval, held := beats, 2*beats+2
	for _, stage := range p.Stages {
		cycles := stage.Cycles
		if cycles == 0 {
			cycles, most = shortLoop, maxSlowSlots
		}
		interval, held = max(interval, cycles), held+cycles
	}
	slots := minSlots
	for slots < most && slots*interval < held {
		slots *= 2
	}
	return slots
}
