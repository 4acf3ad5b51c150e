package phd

import (
	"reflect"
	"runtime"
	"strings"
	"sync/atomic"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// causeOf classifies the value of a panic.
func causeOf(value any) layout.Cause {
	err, ok := value.(runtime.Error)
	if !ok {
		return layout.Panic
	}
	text := err.Error()
	if strings.Contains(text, "called using nil") { // a value's method, through a pointer
		return layout.NilDereference
	}
	for cause := layout.IndexOutOfRange; cause < layout.Causes; cause++ {
		if strings.Contains(text, cause.String()) {
			return cause
		}
	}
	return layout.Panic
}

// faultSite is 1 more than the first site of the Catch probe, or 0.
var faultSite atomic.Int32

func catching() bool {
	site := faultSite.Load()
	return site > 0 && Armed(int(site-1))
}

// Catch is deferred just after each of the program's own defer statements. It therefore runs
// before their calls, and can stop the program at a fault before they change anything.
func Catch() {
	if catching() && unwinding() == panicking {
		value := recover()
		catch(value)
		rethrow(value)
	}
}

// panicking is what [unwinding] gives during a panic.
const panicking = "runtime.gopanic"

// rethrow lets a recovered panic go on. Outer calls find its name on the stack, and so do not stop for the same panic again.
//
//go:noinline
func rethrow(value any) { panic(value) }

// rethrown reports whether the panic in progress comes from [rethrow].
func rethrown() bool {
	var pcs [8]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(0, pcs[:])])
	for f, more := frames.Next(); more; f, more = frames.Next() {
		if f.Function == panicking {
			f, _ = frames.Next()
			return strings.HasSuffix(f.Function, "/phd.rethrow")
		}
	}
	return false
}

// catch passes the site of a panic that a deferred call has just recovered, once
// for each panic. The stack, and the locals, are still as the panic found them.
func catch(value any) {
	if !catching() || rethrown() {
		return
	}
	c := current.Load()
	c.mu.Lock()
	callers := c.program.callers()
	c.mu.Unlock()
	if len(callers) > 0 {
		c.passFault(layout.Fault{Pos: callers[0].Pos, Cause: causeOf(value)}, callers[0].Func, value)
	}
}

// passFault passes the site of a fault in a function. value is that of the panic, if there is one.
func (c *controller) passFault(fault layout.Fault, function int, value any) {
	l := c.program.layout
	if !catching() || function == layout.None {
		return
	}
	c.passAfter(l.FaultSite(function), func() {
		d := &c.program.details
		*d = [layout.DetailCount]uint64{layout.DetailPos: uint64(fault.Pos.Pack()), layout.DetailCause: uint64(fault.Cause)}
		if fault.Cause != layout.IndexOutOfRange && fault.Cause != layout.SliceOutOfRange {
			return
		}
		if bounds := reflect.ValueOf(value); bounds.Type().String() == "runtime.boundsError" {
			d[layout.DetailBound], d[layout.DetailSigned] = bounds.FieldByName("code").Uint(), bit(bounds.FieldByName("signed").Bool())
			d[layout.DetailX], d[layout.DetailY] = uint64(bounds.FieldByName("x").Int()), uint64(bounds.FieldByName("y").Int())
		}
	})
}
