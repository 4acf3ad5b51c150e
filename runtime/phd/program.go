package phd

import (
	"slices"
	"time"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// program is the host program as the machine sees it.
type program struct {
	sources
	globals []variable // by ID
	clock

	// Where the goroutine that holds the controller, or that stopped it, stands.
	// The rest is costly, so it is found on demand, by that goroutine.
	site                 int // or layout.None
	calls                *Call
	outer                []layout.Pos // innermost first
	hasCalls, hasCallers bool
}

// arrive puts the calling goroutine at a site, or at layout.None.
func (p *program) arrive(site int) { p.site, p.hasCalls, p.hasCallers = site, false, false }

// settle finds all that other goroutines may ask about the calling one.
func (p *program) settle() {
	p.liveCalls()
	p.outerCallers()
}

func (p *program) liveCalls() *Call {
	if !p.hasCalls {
		p.calls, p.hasCalls = liveCalls(), true
	}
	return p.calls
}

func (p *program) outerCallers() []layout.Pos {
	if !p.hasCallers {
		all := p.callers()
		p.outer = slices.DeleteFunc(all[min(1, len(all)):], func(at layout.Pos) bool { return p.layout.FuncAt(at) == layout.None })
		p.hasCallers = true
	}
	return p.outer
}

func (p *program) InScope(id int) bool {
	if p.layout.Vars[id].Func == layout.None {
		return p.globals[id].addr != nil
	}
	if p.site == layout.None || !p.layout.InScope(id, p.site, nil) && !p.layout.InScope(id, p.site, p.outerCallers()) {
		return false
	}
	_, _, declared := p.liveCalls().find(id)
	return declared
}

// locate returns an element's place or, if it has none, its value.
func (p *program) locate(c *layout.Cell, index int) (value uint64, v variable) {
	spec := &p.layout.Vars[c.Owner]
	if spec.Func == layout.None {
		v = p.globals[c.Owner]
	} else {
		value, v, _ = p.liveCalls().find(c.Owner)
	}
	if v.addr != nil && !spec.Type.Scalar() {
		v = v.element(&spec.Type, c.Part, index, c.Len)
	}
	return value, v
}

func (p *program) Read(c *layout.Cell, index int) uint64 {
	value, v := p.locate(c, index)
	if v.addr == nil {
		return value
	}
	return v.load()
}

func (p *program) Write(c *layout.Cell, index int, x uint64) {
	if _, v := p.locate(c, index); v.addr != nil {
		v.store(x)
	}
}

func (p *program) Caller(depth int) int {
	switch {
	case p.site == layout.None:
		return layout.None
	case depth == 0:
		return p.layout.Sites[p.site].Func
	case depth > len(p.outerCallers()):
		return layout.None
	}
	return p.layout.FuncAt(p.outer[depth-1])
}

// clock keeps time in nanoseconds, with a stopwatch for the latest input.
type clock struct {
	reset   time.Time
	ticking bool
	since   uint64 // when the stopwatch last started
	banked  uint64 // what it showed then
}

func (c *clock) Now() uint64 { return uint64(time.Since(c.reset)) }

func (c *clock) Elapsed() uint64 {
	if !c.ticking {
		return c.banked
	}
	return c.banked + c.Now() - c.since
}

func (c *clock) restart() { c.banked, c.since, c.ticking = 0, c.Now(), true }
func (c *clock) pause()   { c.banked, c.ticking = c.Elapsed(), false }
func (c *clock) unpause() { c.since, c.ticking = c.Now(), true }
