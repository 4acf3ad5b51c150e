package session

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Phase is what a program is doing, or how its input ended.
type Phase string

// The phases.
const (
	Idle     Phase = "idle"
	Running  Phase = "running"
	Stopped  Phase = "stopped"
	Returned Phase = "returned"
	Faulted  Phase = "faulted"
	Exited   Phase = "exited"
)

// State is the answer to a command that lets the program run. It holds only
// what is the same on every instance.
type State struct {
	Phase Phase
	Pos   layout.Pos   // of a stop at a site, or a fault; otherwise its Line is 0
	Func  int          // that a stop at a site is in, or else layout.None
	Cause layout.Cause // of a fault

	Probe   int         // that stopped the program, or layout.None for an interrupt
	Error   wire.Status // of a stored procedure that failed
	Problem string      // why the director could not test a condition
	Change  *Change     // that a watch with no directive saw
	Written Written

	Results value.List // of the top or, after StepOut, of the call that has returned
	// ResultsVary says that instances may give different Results, because hardware cannot show some part of them.
	ResultsVary bool

	Frames value.List // nil where the state does not report frames
	Ports  value.List // where each of Frames went
	// Consumed counts the frames that the session gave and that were answered with none.
	Consumed int
	Code     int

	Totals Totals
}

// Totals count from reset.
type Totals struct {
	Inputs, Faults, Dropped uint64
	LastFault               layout.Fault
}

// Reason returns the word for why a program stopped.
func (p *Program) Reason(st State) string {
	if st.Probe == layout.None {
		return "interrupt"
	}
	switch kind := p.Probes[st.Probe].Kind; {
	case p.Probes[st.Probe].Purpose == layout.Stepping:
		return "step"
	case p.servesWatches(st.Probe):
		return "watch"
	case p.Probes[st.Probe].Purpose == layout.Catch:
		return "fault"
	case IsCount(kind):
		return "count"
	case kind == layout.Watchdog:
		return "hang"
	default:
		return string(kind)
	}
}

// StateValue returns st as scripts see it.
func (p *Program) StateValue(st State) value.Map {
	m := value.Map{}.With("state", value.Word(st.Phase))
	switch st.Phase {
	case Stopped:
		m = append(m, p.stopValue(st)...)
		if st.Results != nil {
			m = m.With("results", st.Results)
		}
	case Returned:
		m = m.With("results", st.Results)
	case Exited:
		m = m.With("code", value.Signed(st.Code))
	}
	if st.Pos.Line > 0 {
		m = append(m, p.posValue(st.Pos)...)
	}
	if st.Cause != layout.UnknownCause {
		m = m.With("cause", value.Word(st.Cause.String()))
	}
	if st.Frames != nil {
		m = m.With("frames", st.Frames).With("ports", st.Ports)
	}
	return m
}

// StatusValue returns st with its totals.
func (p *Program) StatusValue(st State) value.Map {
	m := p.StateValue(st)
	if len(p.Tops) == 0 {
		return m
	}
	t := st.Totals
	m = m.With("inputs", value.Unsigned(t.Inputs)).With("dropped", value.Unsigned(t.Dropped)).With("faults", value.Unsigned(t.Faults))
	if t.LastFault.Pos.Line > 0 {
		last := p.posValue(t.LastFault.Pos)
		if t.LastFault.Cause != layout.UnknownCause {
			last = last.With("cause", value.Word(t.LastFault.Cause.String()))
		}
		m = m.With("last_fault", last)
	}
	return m
}

func (p *Program) stopValue(st State) value.Map {
	m := value.Map{}.With("reason", value.Word(p.Reason(st)))
	if st.Probe != layout.None {
		switch subject := value.Text(p.Subject(st.Probe)); {
		case p.Probes[st.Probe].Label != "":
			m = m.With("label", subject)
		case st.Change != nil:
			m = m.With("variable", value.Text(st.Change.Name))
		case p.Probes[st.Probe].Var != layout.None:
			m = m.With("variable", subject)
		case p.Probes[st.Probe].Kind == layout.CountCalls, p.Probes[st.Probe].Purpose == layout.Entry:
			m = m.With("function", subject)
		}
	}
	if st.Written.Name != "" && st.Written.Index >= 0 {
		m = m.With("index", value.Signed(st.Written.Index))
	}
	if st.Change != nil && st.Change.Index >= 0 {
		m = m.With("index", value.Signed(st.Change.Index))
	}
	if st.Problem != "" {
		m = m.With("error", value.Text(st.Problem))
	}
	if st.Error != wire.OK {
		m = m.With("error", value.Text(st.Error.Error()))
	}
	return m
}

func (p *Program) posValue(pos layout.Pos) value.Map {
	return value.Map{}.With("line", value.Signed(pos.Line)).With("file", value.Text(p.File(pos)))
}

// stateWords gives, for each key of a state, the words that it can have.
var stateWords = map[string][]string{
	"state":  {string(Idle), string(Running), string(Stopped), string(Returned), string(Faulted), string(Exited)},
	"reason": {"break", "watch", "trace", "count", "assert", "extend", "step", "interrupt", "hang", "deadline", "fault"},

	"label": nil, "variable": nil, "function": nil, "error": nil, "line": nil, "file": nil, "results": nil,
	"frames": nil, "ports": nil, "cause": nil, "index": nil, "code": nil, "inputs": nil, "dropped": nil, "faults": nil, "last_fault": nil,
}

// CheckState reports a key or a word of an expected state that is nearly one
// that a state can have.
func CheckState(want value.Map) error {
	for _, e := range want {
		key := strings.ToLower(e.Key)
		if hint := spell.Hint(key, slices.Sorted(maps.Keys(stateWords))); hint != "" {
			return fmt.Errorf("a state has no key %q%s", e.Key, hint)
		}
		word := value.Format(e.Value)
		if hint := spell.Hint(strings.ToLower(word), stateWords[key]); hint != "" {
			return fmt.Errorf("%q is not a %s%s", word, key, hint)
		}
	}
	return nil
}
