// Package phd is the software controller. Rewritten programs call it at their
// sites; hand-written code has no use for it.
//
// The controller runs only when PHD_LISTEN names an address or phdctl started
// the program. Otherwise no site is ever armed, and a point costs one load.
package phd

import (
	"runtime"
	"sync/atomic"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// armed has a fixed size so that a point needs neither a pointer nor a bounds check.
var armed [layout.MaxSites]atomic.Bool

// Armed reports whether the program must call [Pass] at a site.
func Armed(site int) bool { return armed[site].Load() }

// Pass runs the probes of a site, and blocks for as long as the program is stopped.
func Pass(site int) { current.Load().pass(site) }

// Load announces the program's layout, as JSON, and has globals bind the
// directed variables of one package. It returns true, so that it can stand in
// a variable declaration.
func Load(layoutJSON string, globals interface{ Bind() }) bool {
	_, file, _, _ := runtime.Caller(1)
	if load(layoutJSON, file) != nil {
		globals.Bind()
	}
	return true
}

// Global tells the controller where a package-level variable is.
func Global[T any](id int, p *T) {
	current.Load().bind(id, variableAt(p))
}

// Main is deferred, as defer Main()(), at the start of func main.
func Main() func() {
	p := current.Load()
	if p == nil || !p.inMain.CompareAndSwap(false, true) { // main may call itself
		return func() {}
	}
	if p.wait {
		p.interruptHere()
	}
	return func() {
		switch unwinding() {
		case "runtime.Goexit": // the other goroutines go on
		case panicking:
			if catching() {
				value := recover()
				catch(value)
				p.end(2)
				rethrow(value)
			}
			p.end(2)
		default:
			p.end(0)
		}
	}
}

// Exiting wraps the argument of os.Exit.
func Exiting(code int) int {
	if p := current.Load(); p != nil {
		p.end(code)
	}
	return code
}
