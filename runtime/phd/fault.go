package phd

import (
	"runtime"
	"strings"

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
