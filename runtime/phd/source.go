package phd

import (
	"path"
	"runtime"
	"slices"
	"strings"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// sources maps the file names in the binary to those of a layout, which are
// relative to a module whose directory it does not give.
type sources struct {
	layout *layout.Layout
	roots  []string // where the module may be, outermost first
}

// notePackage narrows the roots, given a file in one of the layout's packages.
func (s *sources) notePackage(file string) {
	dir := path.Dir(file)
	var roots []string
	for _, f := range s.layout.Files {
		root, ok := dir, true
		if sub := path.Dir(f); sub != "." {
			root, ok = strings.CutSuffix(dir, "/"+sub)
		}
		if ok && (s.roots == nil || slices.Contains(s.roots, root)) && !slices.Contains(roots, root) {
			roots = append(roots, root)
		}
	}
	if roots != nil {
		slices.Sort(roots)
		s.roots = roots
	}
}

// callers returns the calls on the calling goroutine's stack that lie in
// the layout's files, innermost first.
func (s *sources) callers() []layout.Call {
	pcs := make([]uintptr, 64)
	n := runtime.Callers(0, pcs)
	for ; n == len(pcs); n = runtime.Callers(0, pcs) {
		pcs = make([]uintptr, 4*len(pcs))
	}
	var calls []layout.Call
	for frames, more := runtime.CallersFrames(pcs[:n]), true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		if pos := (layout.Pos{File: s.file(f.File), Line: f.Line}); pos.File != layout.None {
			calls = append(calls, s.layout.CallAt(pos, f.Function))
		}
	}
	return calls
}

func (s *sources) file(name string) int {
	for _, root := range s.roots {
		if rel, ok := strings.CutPrefix(name, root+"/"); ok {
			if id := slices.Index(s.layout.Files, rel); id >= 0 {
				return id
			}
		}
	}
	return layout.None
}

// unwinding tells a deferred function why it is running, by returning the name of its caller.
// That is runtime.gopanic in a panic, runtime.Goexit when a goroutine exits, and some
// other name on an ordinary return.
func unwinding() string {
	var pcs [1]uintptr
	runtime.Callers(3, pcs[:])
	f, _ := runtime.CallersFrames(pcs[:]).Next()
	return f.Function
}
