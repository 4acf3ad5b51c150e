package session

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Settings are what a probe is armed with. Each kind takes those that it has.
type Settings struct {
	Test  Test
	Max   uint64 // at most the probe's Limit
	Every uint64 // at least 1
	Ring  bool
}

// Arm arms a probe, keeping what it has recorded.
func (s *Session) Arm(ctx context.Context, id int, set Settings) error {
	probe := s.Probes[id]
	if err := s.checkTraceOwner(ctx, id, set.Test); err != nil {
		return err
	}
	if delete(s.conditions, id); set.Test.byDirector != nil {
		s.conditions[id] = *set.Test.byDirector
	}
	programs, err := s.setEach(ctx, id, set.Test.each)
	if err != nil {
		return err
	}
	if len(set.Test.words) > 0 {
		return s.armWords(ctx, id, set, programs)
	}
	if probe.Conditional() {
		install, err := s.installOn(ctx, id, set.Test)
		if err != nil {
			return err
		}
		programs = append(programs, install...)
	}
	switch {
	case probe.Kind == layout.Trace:
		programs = append(programs, s.traceSettings(id, set)...)
	case IsCount(probe.Kind):
		programs = append(programs, s.limit(id, set.Max)...)
	case probe.Kind == layout.Watchdog, probe.Kind == layout.Deadline:
		programs = append(programs, s.assign(id, layout.Max, set.Max))
	case probe.Kind == layout.Watch:
		return s.armWatch(ctx, id, programs)
	}
	return s.do(ctx, append(programs, s.assign(id, layout.On, 1))...)
}

// setEach returns the program that sets the layout.Each variable of a probe. It returns none if the
// value is right already, because a store to a variable has to wait for the program to come to a site.
func (s *Session) setEach(ctx context.Context, id int, each bool) ([]casp.Program, error) {
	if s.Probes[id].Each == 0 {
		return nil, nil
	}
	flag, want := s.whole(s.Probes[id].Each, ""), uint64(0)
	if each {
		want = 1
	}
	if now, err := s.scalars(ctx, flag); err != nil || now[0] == want {
		return nil, err
	}
	return []casp.Program{casp.Assign{To: s.scalarRef(flag), From: casp.Uint(want)}}, nil
}

// checkTraceOwner decides who keeps a trace's entries: the director if it tests the condition, and
// otherwise the instance. It refuses to change that while the trace holds entries.
func (s *Session) checkTraceOwner(ctx context.Context, id int, t Test) error {
	if _, kept := s.entries[id]; s.Probes[id].Kind != layout.Trace || kept == (t.byDirector != nil) {
		return nil
	}
	if n, err := s.Counter(ctx, id, layout.Count); err != nil {
		return err
	} else if n > 0 {
		return fmt.Errorf("phdctl keeps a trace whose condition only it can test, and the instance any other; trace clear %s first", s.Subject(id))
	}
	if delete(s.entries, id); t.byDirector != nil {
		s.entries[id] = nil
	}
	return nil
}

// armWords arms the trace of an array or a struct, which is one probe for the index and one for
// each 64-bit word of an entry. It holds the program meanwhile, so that they all record the same
// writes. The programs in first run before any of the probes is armed.
func (s *Session) armWords(ctx context.Context, id int, set Settings, first []casp.Program) error {
	tests := append([]Test{set.Test}, set.Test.words...)
	return s.whileHeld(ctx, func() error {
		for i, part := range s.traceProbes(id) {
			install, err := s.installOn(ctx, part, tests[i])
			if err != nil {
				return err
			}
			if err := s.do(ctx, slices.Concat(first, install, s.traceSettings(part, set), []casp.Program{s.assign(part, layout.On, 1)})...); err != nil {
				return err
			}
		}
		return nil
	})
}

// limit sets Max. A probe that has room again is no longer full.
func (p *Program) limit(id int, most uint64) []casp.Program {
	return []casp.Program{
		p.assign(id, layout.Max, most),
		casp.If{Cond: casp.Compare{Op: casp.Lt, X: p.ref(id, layout.Count), Y: casp.Uint(most)}, Then: p.assign(id, layout.Full, 0)},
	}
}

func (p *Program) traceSettings(id int, set Settings) []casp.Program {
	programs := append(p.limit(id, set.Max), p.assign(id, layout.Every, set.Every-1), p.assign(id, layout.Skip, 0))
	if !set.Ring {
		return append(programs, p.assign(id, layout.Ring, 0))
	}
	return append(programs, p.assign(id, layout.Ring, 1),
		casp.If{Cond: casp.Compare{Op: casp.Gt, X: p.ref(id, layout.Count), Y: casp.Uint(set.Max)}, Then: p.assign(id, layout.Count, set.Max)})
}

// armWatch runs install and arms a watch. It first copies the variable to the watch's Old cell, for
// the first stop to show. A local can be copied only while the program is stopped in its scope.
func (s *Session) armWatch(ctx context.Context, id int, install []casp.Program) error {
	v := s.Probes[id].Var
	arm := casp.Seq(append(install, s.assign(id, layout.On, 1)))
	if s.Vars[v].Func == layout.None || s.last.state == layout.Stopped {
		noteOld := casp.If{
			Cond: casp.Compare{Op: casp.Eq, X: s.ref(id, layout.On), Y: casp.Uint(0)},
			Then: casp.Assign{To: s.ref(id, layout.Old), From: s.elementRef(s.whole(v, "").starts[0])},
		}
		if err := s.do(ctx, noteOld, arm); !errors.Is(err, wire.OutOfScope) {
			return err
		}
	}
	return s.do(ctx, arm)
}

// Switch arms or disarms a probe, and leaves its settings.
func (s *Session) Switch(ctx context.Context, id int, on bool) error {
	if on {
		return s.do(ctx, s.assign(id, layout.On, 1))
	}
	programs, err := s.setEach(ctx, id, false)
	if err != nil {
		return err
	}
	for _, part := range s.traceProbes(id) {
		programs = append(programs, s.assign(part, layout.On, 0))
	}
	if _, own := s.conditions[id]; own {
		// The program may be stopped for this condition, so let the snapshot evaluate it before it is forgotten.
		if err := s.do(ctx, programs...); err != nil {
			return err
		}
		_, err := s.snapshot(ctx)
		delete(s.conditions, id)
		return err
	}
	return s.do(ctx, programs...)
}

// Catch arms or disarms the stop before each fault.
func (s *Session) Catch(ctx context.Context, on bool) error {
	err := s.Switch(ctx, s.Catcher(), on)
	if errors.Is(err, wire.NoCell) {
		err = errors.New("the instance was built by a release that could not catch a fault; rebuild it")
	}
	return err
}

// Armed returns those of some probes that are on.
func (s *Session) Armed(ctx context.Context, ids []int) (armed []int, err error) {
	spans := make([]span, len(ids))
	for i, id := range ids {
		spans[i] = span{element{cell: s.cell(id, layout.On)}, 1}
	}
	on, err := s.elements(ctx, 0, spans...)
	for i := range on {
		if on[i] != 0 {
			armed = append(armed, ids[i])
		}
	}
	return armed, err
}

// Clear empties a trace or a count, and leaves it armed or not.
func (s *Session) Clear(ctx context.Context, id int) error {
	var programs []casp.Program
	for _, part := range s.traceProbes(id) {
		programs = append(programs, s.assign(part, layout.Count, 0), s.assign(part, layout.Full, 0))
		if s.Probes[id].Kind == layout.Trace {
			programs = append(programs, s.assign(part, layout.Skip, 0))
		}
	}
	return s.do(ctx, programs...)
}

// Reading holds the counters of a probe.
type Reading map[layout.Role]uint64

// Inspect reads every counter of a probe as of one moment.
func (s *Session) Inspect(ctx context.Context, id int) (Reading, error) {
	var roles []layout.Role
	for _, c := range s.cells {
		if c.Owner == id && c.Role != layout.Value && c.Role != layout.Counter && !c.Array {
			if lacks, err := s.lacks(ctx, id, c.Role); err != nil {
				return nil, err
			} else if !lacks {
				roles = append(roles, c.Role)
			}
		}
	}
	values, err := s.counters(ctx, id, roles...)
	reading := Reading{}
	for i, v := range values {
		reading[roles[i]] = v
	}
	return reading, err
}

// DescribeTest returns a probe's condition as far as it can be read back, or ""
// if it always holds.
func (s *Session) DescribeTest(id int, r Reading) string {
	if condition, own := s.conditions[id]; own {
		return condition.Text
	}
	p := s.Program
	when := r[layout.Test]
	cell, constant := p.compared(id, r)
	switch {
	case !p.Probes[id].Conditional(), when == layout.Always:
		return ""
	case when&layout.Stored != 0:
		return "a stored condition holds"
	case when == 0 || cell == layout.None:
		return fmt.Sprint(when&layout.Equal != 0)
	}
	v, leaf := p.cells[cell].Owner, p.leaf(cell)
	operand, name := value.Scalar(leaf.Type, constant), p.Vars[v].Name+leaf.Path
	if p.Vars[v].Purpose == layout.Written {
		name = indexName
	}
	return fmt.Sprintf("%s %s %s", name, operators[wire.Relation(when)], value.Style{Names: true}.Format(operand))
}
