package phd

import (
	"reflect"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// A software instance's own clock stands at 0: its time moves only when a
// director, or phdctl serve, adds to the skew. See layout.Clock.

// jobWaits reports whether a call or a timer is due.
func (h *host) jobWaits() bool {
	l, globals := h.program.layout, h.program.globals
	if l.Mailbox != nil && globals[l.Mailbox.Pending].load() != 0 {
		return true
	}
	return h.top.takesFrames() && l.Clock != nil && l.Clock.Alarm != layout.None && int64(globals[l.Clock.Alarm].load()) <= 0
}

// claimJob begins a job if one is due and the program is between inputs. The
// program is busy from this moment, so a request that parks waits for the job,
// and a director that sends call after call never finds the mailbox in use.
func (h *host) claimJob() {
	if h.busy || !h.jobWaits() {
		return
	}
	h.machine.SetRunning(true)
	if !h.machine.Stopped() {
		h.busy, h.claimed = true, true
		h.changed.Broadcast()
	}
}

func (t Hosted) takesFrames() bool {
	return t.fn.Type().NumIn() > 0 && t.fn.Type().In(0).Kind() == reflect.Pointer
}

// entryArgs adds to a top's own arguments those that its entry takes besides:
// whether this input is a job, and the time by the instance's clock.
func (h *host) entryArgs(args []reflect.Value, job bool) []reflect.Value {
	for t := h.top.fn.Type(); len(args) < t.NumIn(); {
		arg := reflect.Zero(t.In(len(args)))
		if arg.Kind() == reflect.Bool {
			arg = reflect.ValueOf(job)
		}
		args = append(args, arg)
	}
	return args
}

// topParams returns how many parameters a function top has of its own.
func (h *host) topParams() int {
	if h.program.layout.Mailbox != nil {
		return h.top.fn.Type().NumIn() - 1
	}
	return h.top.fn.Type().NumIn()
}
