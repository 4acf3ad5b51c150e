// Package interrupt makes a command end promptly on a signal, whatever it is
// doing. The signal first cancels a context, so that the command can tidy up. If
// that does not end it, the process exits anyway.
package interrupt

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"sync"
	"time"
)

const (
	// deadline is how long a command may take to tidy up. It is enough to end an
	// instance and write a report on a busy machine.
	deadline = 3 * time.Second
	// grace is how long [Wait] lets work notice that its context has ended.
	grace = 500 * time.Millisecond
)

// Signal is the cause of a context that a signal has ended.
type Signal struct{ os.Signal }

func (s Signal) Error() string { return s.String() + " signal received" }

// Is makes a Signal match [context.Canceled].
func (Signal) Is(target error) bool { return target == context.Canceled }

// Context returns a context that ends at the first of the signals. After that, a
// second signal ends the process at once. If the process is still running a few
// seconds after the first, it exits with the given status.
func Context(parent context.Context, status int, signals ...os.Signal) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	received := make(chan os.Signal, 1)
	signal.Notify(received, signals...)
	go func() {
		defer signal.Stop(received)
		select {
		case s := <-received:
			cancel(Signal{s})
			go exitAfterDeadline(Signal{s}, status)
		case <-ctx.Done():
		}
	}()
	return ctx, func() {
		signal.Stop(received)
		cancel(nil)
	}
}

func exitAfterDeadline(cause Signal, status int) {
	for wait := deadline; ; wait = grace {
		if time.Sleep(wait); protected.TryLock() {
			go fmt.Fprintln(os.Stderr, cause) // standard error may be what is blocked
			time.Sleep(grace / 10)
			os.Exit(status)
		}
	}
}

// protected is held for reading by each caller of [Protect], and the forced exit takes it for writing.
var protected sync.RWMutex

// Protect puts off the forced exit until done is called. It is for work that is
// sure to end, and would lose something if it were cut short.
func Protect() (done func()) {
	protected.RLock()
	return protected.RUnlock
}

// Wait runs work that may not heed ctx, such as a long computation or a write to
// a pipe. If ctx ends and the work does not, it is left running.
func Wait[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	done := make(chan result, 1)
	go func() {
		value, err := work()
		done <- result{value, err}
	}()
	select {
	case r := <-done:
		return r.value, r.err
	case <-ctx.Done():
	}
	select {
	case r := <-done:
		return r.value, r.err
	case <-time.After(grace):
		return *new(T), context.Cause(ctx)
	}
}
