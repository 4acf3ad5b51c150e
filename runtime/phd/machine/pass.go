package machine

import (
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// stopRequest gathers what the probes of one site ask for.
type stopRequest struct {
	stopper *probe      // the probe with the lowest ID that asked for a stop
	failure wire.Status // of the first procedure that failed
}

func (stop *stopRequest) ask(p *probe) {
	if stop.stopper == nil || p.id < stop.stopper.id {
		stop.stopper = p
	}
}

// Pass runs the probes of a site, which may leave the machine stopped. If they
// do not, parked runs before the program leaves the site, unless it is nil.
//
// All conditions are tested before any probe acts, so none sees what another probe
// does at this site. The procedures at extension points run last.
func (m *Machine) Pass(id int, parked func()) {
	s := &m.sites[id]
	var stop stopRequest
	for _, p := range s.builtins {
		p.holds = p.armed() && m.condition(id, p, &stop)
	}
	for _, p := range s.builtins {
		if p.holds && (p.act == nil || p.act(m, p)) {
			stop.ask(p)
		}
	}
	for _, p := range s.extends {
		if p.placed() && m.procedure(id, p, &stop) {
			stop.ask(p)
		}
	}
	if parked != nil && stop.stopper == nil && !m.Interrupted() {
		parked()
	}
	switch {
	case stop.stopper != nil:
		m.stop(stop.stopper.id)
	case m.Interrupted():
		m.stop(layout.None)
	default:
		m.leave(s)
		return
	}
	m.memory[siteCell], m.memory[labelCell], m.memory[errorCell] = uint64(1+id), s.label, uint64(stop.failure)
}

func (m *Machine) condition(site int, p *probe, stop *stopRequest) bool {
	switch {
	case p.test == nil || *p.test == layout.Always:
		return true
	case *p.test&layout.Stored != 0:
		return m.procedure(site, p, stop)
	}
	return m.compare(&m.sites[site], p, stop)
}

// procedure runs what is placed at p, and reports whether it ended in break.
func (m *Machine) procedure(site int, p *probe, stop *stopRequest) bool {
	m.memory[siteCell], m.memory[labelCell] = uint64(1+site), m.sites[site].label
	r := run{Machine: m, readOnly: p.test != nil}
	status := r.execute(p.procedure)
	m.memory[siteCell], m.memory[labelCell] = 0, 0
	if status != wire.OK {
		stop.ask(p)
		if stop.failure == wire.OK {
			stop.failure = status
		}
	}
	return r.ending == wire.Break
}

// leave records, for each armed watch at s, the value with which the program goes on.
func (m *Machine) leave(s *site) {
	for _, p := range s.watches {
		if p.armed() {
			*p.old = m.read(p.variable, 0).Bits
		}
	}
}
