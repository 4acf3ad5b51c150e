// Package phd is the software controller. Rewritten programs call it at their
// extension points; hand-written code has no use for it.
//
// The controller runs only when PHD_LISTEN names an address or phdctl started
// the program. Otherwise no site is ever armed, and a point costs one load.
package phd

import (
	"sync/atomic"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// armed has a fixed size so that a point needs neither a pointer nor a bounds check.
var armed [layout.MaxSites]atomic.Bool

// Armed reports whether the program must call [Pass] at a site.
func Armed(site int) bool { return armed[site].Load() }

// Pass runs the probes of a site, and blocks for as long as the program is stopped.
func Pass(site int) {}

// Load announces the program's layout, as JSON, and has globals bind the
// directed variables of one package. It returns true, so that it can stand in
// a variable declaration.
func Load(layoutJSON string, globals interface{ Bind() }) bool { return true }

// Global tells the controller where a package-level variable is.
func Global[T any](id int, p *T) {}

// Main is deferred, as defer Main()(), at the start of func main.
func Main() func() { return func() {} }

// Exiting wraps the argument of os.Exit.
func Exiting(code int) int { return code }
