// Package interrupt lets a long computation be abandoned, without its passes knowing of contexts.
package interrupt

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
)

// Run returns the result of work, or the error of ctx as soon as ctx ends. In that case work keeps
// running in the background until it next calls [Check]. So it must hold nothing that needs to be
// released, and share nothing that the caller will use again.
func Run[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type outcome struct {
		result   T
		err      error
		panicked string
	}
	done := make(chan outcome, 1)
	go func() {
		defer func() {
			if r := recover(); r != nil {
				done <- outcome{panicked: fmt.Sprintf("%v\n%s", r, debug.Stack())}
			}
		}()
		result, err := work()
		done <- outcome{result: result, err: err}
	}()
	select {
	case o := <-done:
		if o.panicked != "" {
			panic(o.panicked) // in the caller, which may recover
		}
		return o.result, o.err
	case <-ctx.Done():
		var zero T
		return zero, ctx.Err()
	}
}

// Check ends the work that [Run] started, if ctx has ended.
func Check(ctx context.Context) {
	if ctx.Err() != nil {
		runtime.Goexit()
	}
}
