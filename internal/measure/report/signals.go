package report

import (
	"slices"
	"strings"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/instance/sim"
)

// The signals of a top that a meter follows, besides those of the states and stages.
const (
	doneSignal      = "done"
	stoppedSignal   = "stopped"
	restoringSignal = "core.restoring"
	pausedSignal    = "!core.run"
)

// signals lists what a meter follows.
func signals(d *hls.Design, frame, controlled bool) []string {
	list := []string{doneSignal}
	if controlled {
		list = append(list, stoppedSignal)
	}
	if frame {
		list = append(list, restoringSignal, pausedSignal)
	}
	var inCore []string
	for _, state := range d.States {
		inCore = append(inCore, state.Name)
	}
	for _, stage := range d.Stages {
		inCore = append(inCore, stage.Idle, working(stage), stage.Stalled)
	}
	slices.Sort(inCore)
	for _, name := range slices.Compact(inCore) {
		if name != "" && !strings.Contains(name, "'") { // a name with a quote is a constant, such as 1'b0
			list = append(list, "core."+name)
		}
	}
	return list
}

// working returns the signal that is high when a stage does a cycle of its work on a frame.
func working(s hls.Stage) string { return s.Advance + "&!core." + s.Idle }

// activity tells when each signal was high. A signal that the meter does not follow reads as never high.
type activity map[string]sim.Activity

// inCore returns on how many edges a signal of the core was high.
func (a activity) inCore(name string) uint64 { return a["core."+name].Edges }
