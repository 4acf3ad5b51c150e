package phd

import (
	"reflect"
	"slices"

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

// queueJob gives a job that is due its place among the inputs, as hardware does:
// behind the frames that have arrived, or ahead of a function top's waiting calls.
func (h *host) queueJob() {
	if h.hasJob || !h.jobWaits() {
		return
	}
	at := 0
	if h.top.takesFrames() {
		at = len(h.queue)
	}
	h.queue, h.hasJob = slices.Insert(h.queue, at, input{job: true}), true
	h.machine.SetRunning(true)
	h.changed.Broadcast()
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
