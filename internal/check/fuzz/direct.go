package fuzz

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// director repeats, through direction packets, what the oracle's director did,
// and checks that it sees the same at each stop.
type director struct {
	*driver
	session *session.Session
	ids     []int // the layout's number for each of the case's probes
	stops   int
}

// packets is the simulator as the session sees it: the driver gives the inputs and takes the outputs.
type packets struct {
	instance.Instance
	driver *driver
}

func (p packets) Poll(ctx context.Context) ([]instance.Event, error) {
	if p.driver.sim.Now() > p.driver.asked+maxEdges {
		return nil, fmt.Errorf("it %w: a direction packet got no reply", errDiffers)
	}
	events, err := p.driver.Poll(ctx)
	if len(events) > 0 {
		p.driver.asked = never
	}
	return events, err
}

// never is an edge that no simulation reaches.
const never = 1 << 62

// Direct sends a packet, and straight after it any inputs that were held back.
func (p packets) Direct(packet []byte) error {
	p.driver.asked = min(p.driver.asked, p.driver.sim.Now())
	err := p.Instance.Direct(packet)
	for _, input := range p.driver.heldBack {
		err = cmp.Or(err, p.driver.give(input))
	}
	p.driver.heldBack = nil
	return err
}

// attach opens a session, and arms the probes.
func (d *driver) attach(ctx context.Context) (*director, error) {
	describe := func(uint64) (*session.Program, error) { return session.NewProgram(d.manifest, "", d.Case.Top) }
	d.asked = never
	s, err := session.Open(ctx, packets{d.sim, d}, session.Options{Program: describe})
	if err != nil {
		return nil, err
	}
	dir := &director{driver: d, session: s}
	for _, probe := range d.probes {
		if err := dir.arm(ctx, probe); err != nil {
			return nil, fmt.Errorf("arming %+v: %w", probe, err)
		}
	}
	return dir, nil
}

func (d *director) arm(ctx context.Context, probe oracle.Probe) error {
	id, err := d.session.FindProbe(probe.Kind, probe.Name)
	if d.ids = append(d.ids, id); err != nil || probe.Kind == layout.Assert {
		return err // an assert is armed from reset
	}
	var all session.All
	for _, c := range probe.If {
		all = append(all, session.Comparison{X: c.Var, Y: c.Value.String(), When: c.When})
	}
	var condition session.Condition = all
	if len(all) == 1 {
		condition = all[0]
	}
	test, err := d.session.NewTest(id, condition)
	if err != nil {
		return err
	}
	return d.session.Arm(ctx, id, session.Settings{Test: test, Max: cmp.Or(probe.Max, d.session.Limit(id)), Every: max(probe.Every, 1), Ring: probe.Ring})
}

func (d *driver) runDirected(ctx context.Context) error {
	dir, err := d.attach(ctx)
	for first := 0; err == nil && first < len(d.Inputs); first = d.burstEnd(first) {
		if err = dir.offerBurst(ctx, d.Inputs[first:d.burstEnd(first)]); err == nil {
			err = dir.finish(ctx, d.burstEnd(first))
		}
	}
	if err == nil {
		err = dir.compareSnapshot(ctx, d.armed.Final)
	}
	if err != nil && dir != nil {
		return fmt.Errorf("after %d stops, under the probes %+v:\n%w", dir.stops, d.probes, err)
	}
	return err
}

// offerBurst may put a request among the inputs. It changes nothing, but the
// core must stand exactly at some point to run it.
func (d *director) offerBurst(ctx context.Context, inputs []oracle.Input) error {
	if len(inputs) == 1 || d.random.IntN(2) == 0 {
		return d.offer(ctx, inputs)
	}
	cut := 1 + d.random.IntN(len(inputs)-1)
	if err := d.offer(ctx, inputs[:cut]); err != nil {
		return err
	}
	d.heldBack = inputs[cut:]
	_, err := d.session.Run(ctx, casp.Uint(0))
	return err
}

// finish handles the stops that come until the first n inputs have finished.
func (d *director) finish(ctx context.Context, n int) error {
	var finished uint64
	for deadline := d.sim.Now() + maxEdges; d.sim.Now() < deadline; {
		state, err := d.session.Status(ctx)
		if state.Totals.Inputs > finished || state.Phase == session.Stopped {
			finished, deadline = state.Totals.Inputs, d.sim.Now()+maxEdges
		}
		switch {
		case err != nil:
		case state.Phase == session.Stopped:
			err = d.handleStop(ctx, state)
		case state.Totals.Inputs < uint64(n) && state.Totals.Dropped == 0:
			err = d.run(ctx, 100)
		case d.stops < len(d.armed.Stops) && d.armed.Stops[d.stops].Input < n:
			return fmt.Errorf("it %w: it did not stop in input %d", errDiffers, d.armed.Stops[d.stops].Input)
		default:
			return d.compareTotals(state.Totals, n)
		}
		if err != nil {
			return err
		}
	}
	return fmt.Errorf("it %w: only %d of %d inputs finished", errDiffers, finished, n)
}

// compareTotals checks that exactly the first n inputs have finished, and that their outputs have left.
func (d *director) compareTotals(got session.Totals, n int) error {
	want := session.Totals{Inputs: uint64(n), LastFault: got.LastFault}
	for _, outcome := range d.armed.Outcomes[:n] {
		if outcome.Faulted {
			want.Faults++
			want.LastFault.Pos.Line = cmp.Or(outcome.Line, got.LastFault.Pos.Line)
		}
	}
	if got != want || d.outputs != d.owed(n) {
		return fmt.Errorf("its progress %w: got %+v and %d outputs, want %+v and %d", errDiffers, got, d.outputs, want, d.owed(n))
	}
	return nil
}

func (d *director) handleStop(ctx context.Context, state session.State) error {
	probe := slices.Index(d.ids, state.Probe)
	if d.stops == len(d.armed.Stops) || !slices.Contains(d.armed.Stops[d.stops].By, probe) {
		return fmt.Errorf("it %w: probe %d stopped it in input %d, at line %d", errDiffers, probe, state.Totals.Inputs, state.Pos.Line)
	}
	stop := d.armed.Stops[d.stops]
	err := d.compareTotals(state.Totals, stop.Input)
	if err == nil {
		err = d.compareSnapshot(ctx, stop.Snapshot)
	}
	if err == nil {
		err = d.resume(ctx, stop)
	}
	if err != nil {
		return fmt.Errorf("at the stop by probe %d in input %d, at line %d: %w", probe, stop.Input, state.Pos.Line, err)
	}
	d.stops++
	return nil
}

func (d *director) resume(ctx context.Context, stop oracle.Stop) error {
	for _, set := range stop.Sets {
		write, err := d.session.NewWrite(set.Place, value.Literal(set.Value.String()))
		if err == nil {
			err = d.session.Write(ctx, write)
		}
		if err != nil {
			return err
		}
	}
	for _, probe := range stop.Clear {
		if err := d.session.Clear(ctx, d.ids[probe]); err != nil {
			return err
		}
	}
	for _, probe := range stop.Disarm {
		if err := d.session.Switch(ctx, d.ids[probe], false); err != nil {
			return err
		}
	}
	return d.session.Resume(ctx)
}

func (d *director) compareSnapshot(ctx context.Context, want oracle.Snapshot) error {
	for _, name := range slices.Sorted(maps.Keys(want.Vars)) {
		got, err := d.readVariable(ctx, name)
		if err := compareWords(name, got, want.Vars[name], err); err != nil {
			return err
		}
	}
	for i, probe := range d.probes {
		got, err := d.readProbe(ctx, i)
		if err := compareWords(fmt.Sprint(probe.Kind, " ", probe.Name), got, want.Probes[i], err); err != nil {
			return err
		}
	}
	return nil
}

func compareWords(name string, got, want []uint64, err error) error {
	if err == nil && !slices.Equal(got, want) {
		return fmt.Errorf("%s %w:\n got %#x\nwant %#x", name, errDiffers, got, want)
	}
	return err
}

func (d *director) readVariable(ctx context.Context, name string) ([]uint64, error) {
	place, err := d.session.FindPlace(name, session.UsePrint)
	if err != nil {
		return nil, err
	}
	v, err := d.session.Read(ctx, place)
	return flatten(nil, v), err
}

func (d *director) readProbe(ctx context.Context, i int) ([]uint64, error) {
	switch kind := d.probes[i].Kind; {
	case kind == layout.Trace:
		trace, err := d.session.Trace(ctx, d.ids[i])
		return flatten(nil, trace.Values()), err
	case session.IsCount(kind):
		count, err := d.session.Counter(ctx, d.ids[i], layout.Count)
		return []uint64{count}, err
	}
	return nil, nil
}

// flatten appends the integers within v.
func flatten(words []uint64, v value.Value) []uint64 {
	switch v := v.(type) {
	case value.Int:
		words = append(words, v.Bits())
	case value.List:
		for _, element := range v {
			words = flatten(words, element)
		}
	case value.Map:
		for _, field := range v {
			words = flatten(words, field.Value)
		}
	}
	return words
}
