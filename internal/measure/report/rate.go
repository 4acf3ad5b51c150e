package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/phd-hls/phd/hls"
)

// The defaults are those of the NetFPGA SUME: its reference switch's clock, and its four 10G ports.
const (
	DefaultClock    = 200 // MHz
	DefaultLineRate = 40  // Gb/s
)

// Rate is the throughput that an interval gives at the report's clock, and what limits it.
type Rate struct {
	Bytes    float64 `json:"bytes"` // the mean length of the frames that came in
	Mpps     float64 `json:"mpps"`
	Gbps     float64 `json:"gbps"`      // includes each frame's overhead on the wire, as line rate does
	LineMpps float64 `json:"line_mpps"` // the Mpps of such frames at line rate

	Stages []StageUse `json:"stages"`
	// Pause is the mean cycles, for each frame, in which every stage stands still: for the controller, or
	// while the shell clears the bytes before a write far past the frame's end.
	Pause float64 `json:"pause"`
	Limit Limit   `json:"limit"`
}

// StageUse is the mean cycles that a frame spends in a stage, other than in waiting for the next stage.
type StageUse struct {
	Work  float64 `json:"work"`
	Stall float64 `json:"stall"` // spent waiting for an older frame, a shared unit or the frame's write port
}

func (u StageUse) cycles() float64 { return u.Work + u.Stall }

// Cause is a kind of [Limit].
type Cause string

// The causes.
const (
	Bus        Cause = "bus"        // the beats of the frames that come in or go out
	Loop       Cause = "loop"       // a stage whose length varies: its loops, or a division or long multiplication
	Recurrence Cause = "recurrence" // a wait for a variable that the previous frame is still using
	Unit       Cause = "unit"       // a divider, a multiplier, a checksum or the frame's write port
	Pause      Cause = "pause"      // see [Rate]
	Length     Cause = "length"     // the states that share a stage
)

// Limit is what keeps the interval from being shorter.
type Limit struct {
	Cause    Cause  `json:"cause"`
	Stage    *int   `json:"stage,omitempty"` // nil for the bus or a pause
	Variable string `json:"variable,omitempty"`
	Lines    []Line `json:"lines,omitempty"`
	Reason   string `json:"reason"`
	Advice   string `json:"advice,omitempty"`
}

// Stage is a part of the core that works on one frame at a time.
type Stage struct {
	Lines []Line `json:"lines"` // the line that each of its states is charged to
	Loops bool   `json:"loops"` // its cycles depend on the frame, through a loop, a division or a long multiplication
}

func (b *Build) describeStages() {
	for _, stage := range b.design.Stages {
		s := Stage{Lines: []Line{}, Loops: stage.Cycles == 0}
		for _, state := range stage.States {
			s.Lines = addLine(s.Lines, b.lineOfState(state, 0))
		}
		b.Stages = append(b.Stages, s)
	}
}

// lineOfState returns the line that a state is charged to, with that many cycles.
func (b *Build) lineOfState(state int, cycles uint64) Line {
	if s := b.design.States[state]; len(s.Lines) > 0 {
		return b.line(s.Lines[0], s.Callers[0], cycles)
	}
	return b.line(b.program.Top.Pos, nil, cycles)
}

func round(x float64) float64 { return math.Round(100*x) / 100 }

// burstResult is what was seen of frames that were sent back to back.
type burstResult struct {
	activity
	frames            float64
	interval          float64
	bytes             float64 // the mean length of the frames that came in
	beatsIn, beatsOut float64 // the mean beats on each bus, for each frame that came in
}

func (b *Build) rate(r burstResult) *Rate {
	o, bits := b.options, 8*(r.bytes+wireOverhead)
	mpps := o.Clock / r.interval
	rate := &Rate{Bytes: round(r.bytes), Mpps: round(mpps), Gbps: round(mpps * bits / 1000), LineMpps: round(1000 * o.LineRate / bits)}
	for _, stage := range b.design.Stages {
		rate.Stages = append(rate.Stages, StageUse{round(float64(r.inCore(working(stage))) / r.frames), round(float64(r.inCore(stage.Stalled)) / r.frames)})
	}
	rate.Pause = round(float64(r.activity[pausedSignal].Edges) / r.frames)
	rate.Limit = b.limit(r, rate)
	return rate
}

// limit finds what sets the interval. A pipeline runs at the rate of its slowest part, so
// the candidates are the bus, the pauses of the whole core, and the stage in which a frame
// spends most cycles. The stages before that one are held up too, but a StageUse leaves out
// waiting for the next stage, so they do not seem slow. A stage that stalls for more than
// half as long as it works is limited by what it waits for, and any other by its own states.
func (b *Build) limit(r burstResult, rate *Rate) Limit {
	// The bus gets the blame if it explains nearly all of the interval, since nothing in the program would help.
	const busShare = 0.95
	uses := rate.Stages
	slowest := slices.Index(uses, slices.MaxFunc(uses, func(x, y StageUse) int { return cmp.Compare(x.cycles(), y.cycles()) }))
	use, beats := uses[slowest], max(r.beatsIn, r.beatsOut)
	if beats >= busShare*r.interval || beats > use.cycles()+rate.Pause && len(uses) > 1 {
		way := "in"
		if r.beatsOut > r.beatsIn {
			way = "out"
		}
		return Limit{Cause: Bus, Reason: fmt.Sprintf("A frame takes %s beats to pass %s over the bus of %d bits.", number(beats), way, b.options.Width)}
	}

	if rate.Pause > use.cycles() {
		return Limit{
			Cause: Pause, Reason: fmt.Sprintf("The whole core stands still for %s cycles a frame.", number(rate.Pause)),
			Advice: "Arm only conditions of one comparison and place no CASP program, or write a reply's bytes in order from the request's end.",
		}
	}

	l, stage := Limit{Stage: &slowest}, b.design.Stages[slowest]
	recurrence, recurs := b.longestRecurrence(slowest)
	switch stalls := use.Stall > use.Work/2; {
	case stalls && recurs:
		l.Cause, l.Variable = Recurrence, recurrence.Variable
		l.Lines = addLine([]Line{b.line(recurrence.First, recurrence.FirstCallers, 0)}, b.line(recurrence.Last, recurrence.LastCallers, 0))
		l.Reason = fmt.Sprintf("In stage %d a frame waits %s cycles until the frame before it has finished with %s.", slowest, number(use.Stall), l.Variable)
		l.Advice = fmt.Sprintf("Do the work that does not depend on %s first, and then read and write it once, with little logic and no loop in between.", l.Variable)
	case stalls:
		l.Cause, l.Lines = Unit, b.busiestLines(r, stage)
		l.Reason = fmt.Sprintf("In stage %d a frame waits %s cycles for a division, a long multiplication, a checksum or a write into its payload.", slowest, number(use.Stall))
		l.Advice = "Divide by a constant or by a number of at most 32 bits, outside any loop. Write the frame at constant offsets, and move its payload with one copy."
	case len(uses) == 1 && b.options.Stages != 1 && b.program.HasDebug():
		l.Cause, l.Lines = Length, b.busiestLines(r, stage)
		l.Reason, l.Advice = "A core with a debug directive works on one frame at a time.", "Remove that directive before you deploy the core."
	case b.options.Stages > 0 && len(uses) == b.options.Stages:
		l.Cause, l.Lines = Length, b.busiestLines(r, stage)
		l.Reason = fmt.Sprintf("Stage %d takes %s cycles, and the core may have no more stages than %d.", slowest, number(use.cycles()), len(uses))
		l.Advice = "Raise --stages, or leave it out."
	case stage.Cycles == 0:
		l.Cause, l.Lines = Loop, b.busiestLines(r, stage)
		l.Reason = fmt.Sprintf("Stage %d takes %s cycles, because it holds a loop, a division or a long multiplication.", slowest, number(use.cycles()))
		l.Advice = "Give a loop a constant length of at most 256, and it is unrolled. Or take a word in each turn, as binary.BigEndian.Uint64 does, or split it into loops that follow one another. Divide only by constants, and multiply narrower numbers."
	default:
		l.Cause, l.Lines = Length, b.busiestLines(r, stage)
		l.Reason = fmt.Sprintf("Stage %d takes %s cycles, because its steps share a variable or a memory's port.", slowest, number(use.cycles()))
		l.Advice = "Write each variable in one place, and give each use of a table an array of its own."
	}
	return l
}

func (b *Build) longestRecurrence(stage int) (longest hls.Recurrence, found bool) {
	for _, r := range b.design.Recurrences {
		if r.Stage == stage && r.Cycles > longest.Cycles {
			longest, found = r, true
		}
	}
	return longest, found
}

// busiestLines returns the lines of the state in which a stage spent most cycles.
func (b *Build) busiestLines(r burstResult, stage hls.Stage) (lines []Line) {
	const most = 3
	if len(stage.States) == 0 {
		return nil
	}
	edges := func(state int) uint64 { return r.inCore(b.design.States[state].Name) }
	state := b.design.States[slices.MaxFunc(stage.States, func(x, y int) int { return cmp.Compare(edges(x), edges(y)) })]
	for i, pos := range state.Lines[:min(len(state.Lines), most)] {
		lines = append(lines, b.line(pos, state.Callers[i], 0))
	}
	return lines
}
