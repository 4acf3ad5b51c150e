package oracle

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Probe is a directive, and how it is armed.
type Probe struct {
	Kind layout.Kind
	Name string // a variable, a function, a label, or an assert's FILE:LINE

	If    []Comparison // the probe acts when all of these hold
	Max   uint64       // the limit of a trace or a count; 0 leaves a count unlimited
	Every uint64       // a trace records one in this many events
	Ring  bool
}

// Stops reports whether p can stop the program.
func (p Probe) Stops() bool {
	switch p.Kind {
	case layout.Watch, layout.Break, layout.Assert:
		return true
	}
	return p.Max > 0 && !p.Ring
}

// Counts reports whether p is a count.
func (p Probe) Counts() bool { return p.Kind == layout.CountWrites || p.Kind == layout.CountCalls }

// Comparison relates a scalar variable to a constant.
type Comparison struct {
	Var   string
	When  wire.Relation
	Value Scalar
}

// Holds reports whether c holds when its variable is x.
func (c Comparison) Holds(x Scalar) bool {
	order := cmp.Compare(x.Bits, c.Value.Bits)
	if x.Signed {
		order = cmp.Compare(int64(x.Bits), int64(c.Value.Bits))
	}
	return c.When&[]wire.Relation{wire.Less, wire.Equal, wire.Greater}[order+1] != 0
}

// Scalar is an integer of any type, extended to 64 bits.
type Scalar struct {
	Bits   uint64
	Signed bool
}

func (s Scalar) String() string {
	if s.Signed {
		return fmt.Sprint(int64(s.Bits))
	}
	return fmt.Sprint(s.Bits)
}

// Snapshot is all that a director can read at one moment.
type Snapshot struct {
	// Vars holds the integers within each variable that is in scope, in the order of the source.
	Vars   map[string][]uint64
	Probes []Recorded
}

// Recorded is what a trace or a count holds.
type Recorded struct {
	Count uint64
	// Entries is all that a trace has ever recorded. It still holds the last Count of them.
	Entries []uint64
}

// Stop is one stop of the program, and what the director does before continuing.
type Stop struct {
	Input int
	By    []int // the probes that ask for it
	Snapshot

	Sets []Set
	// Clear lists the traces and counts that are full, and Disarm the probes that are turned off.
	Clear, Disarm []int
}

// Set is an assignment by the director.
type Set struct {
	Var     string
	Element int // among the variable's integers, as in a Snapshot
	Value   uint64
}

// Director is a model of the controller and of a user who directs it. An
// instrumented program calls its methods.
type Director struct {
	vars map[string]variable
	// The rest is set while the program runs its inputs.
	record     *Record
	random     *rand.Rand
	probes     []probeState
	everywhere string // as in Request
	mostStops  int    // at the last of this many stops, it disarms the probes that can stop the program
}

type variable struct {
	reflect.Value
	settable, local bool
}

type probeState struct {
	Probe
	off     bool
	matched uint64 // events that met the condition
	Recorded
}

// Global shows the director a package-level variable.
func (d *Director) Global(name string, pointer any, settable bool) {
	d.bind(name, variable{reflect.ValueOf(pointer).Elem(), settable, false})
}

// Local shows the director a variable of the top, until the input ends.
func (d *Director) Local(name string, pointer any, settable bool) {
	d.bind(name, variable{reflect.ValueOf(pointer).Elem(), settable, true})
}

func (d *Director) bind(name string, v variable) {
	if d.vars == nil {
		d.vars = map[string]variable{}
	}
	d.vars[name] = v
}

func (d *Director) start(r Request, record *Record) {
	d.record, d.random = record, rand.New(rand.NewPCG(r.Seed, 0))
	d.everywhere = r.Everywhere
	d.mostStops = []int{1, 1, 1, 2, 2, 3}[d.random.IntN(6)] // checking a stop takes a thousand cycles
	if !r.Armed {
		record.Samples = make([][]Sample, len(r.Probes))
	}
	for _, probe := range r.Probes {
		d.probes = append(d.probes, probeState{Probe: probe, off: !r.Armed})
	}
}

func (d *Director) endInput() {
	maps.DeleteFunc(d.vars, func(_ string, v variable) bool { return v.local })
}

// Pass runs the probes of one site, which are those on the given names.
func (d *Director) Pass(names ...string) {
	if d.record == nil {
		return // initialisation has no events
	}
	var stopping []int
	for i := range d.probes {
		if p := &d.probes[i]; slices.Contains(names, p.Name) {
			d.sample(i)
			if !p.off && d.holds(p.If) && d.act(p) {
				stopping = append(stopping, i)
			}
		}
	}
	if stopping != nil {
		d.stop(stopping)
	}
}

// Sample is one event, with the scalar variables as they were at it.
type Sample struct {
	Input int
	Vars  map[string]Scalar
}

func (d *Director) sample(probe int) {
	// mostEvents ends a loop that shrinking has made endless. mostSamples bounds the size of a record.
	const mostEvents, mostSamples = 1 << 16, 256
	if d.record.events++; d.record.events > mostEvents {
		runtime.Goexit()
	}
	if d.record.Samples == nil {
		return
	}
	if samples := &d.record.Samples[probe]; len(*samples) < mostSamples {
		sample := Sample{len(d.record.Outcomes), map[string]Scalar{}}
		for name, v := range d.vars {
			if inScope := !v.local || name == d.probes[probe].Name || name == d.everywhere; inScope && (v.CanInt() || v.CanUint()) {
				sample.Vars[name] = scalar(v.Value)
			}
		}
		*samples = append(*samples, sample)
	}
}

func (d *Director) holds(all []Comparison) bool {
	return !slices.ContainsFunc(all, func(c Comparison) bool { return !c.Holds(scalar(d.vars[c.Var].Value)) })
}

// act gives p an event that met its condition, and reports whether it stops the program.
func (d *Director) act(p *probeState) (stop bool) {
	switch p.Kind {
	case layout.CountWrites, layout.CountCalls:
		if p.Max > 0 && p.Count == p.Max {
			return true
		}
		p.Count++
		return false
	case layout.Trace:
		if p.matched++; (p.matched-1)%p.Every != 0 {
			return false
		}
		if p.Count == p.Max && !p.Ring {
			return true
		}
		p.Count, p.Entries = min(p.Count+1, p.Max), append(p.Entries, scalar(d.vars[p.Name].Value).Bits)
		return false
	}
	return true
}

func (d *Director) stop(probes []int) {
	stop := Stop{Input: len(d.record.Outcomes), By: probes, Snapshot: d.snapshot()}
	for _, name := range slices.Sorted(maps.Keys(d.vars)) {
		if v := d.vars[name]; v.settable && d.random.IntN(2) == 0 {
			stop.Sets = append(stop.Sets, d.set(name, v.Value))
		}
	}
	for i := range d.probes {
		p := &d.probes[i]
		if p.Max > 0 && slices.Contains(probes, i) {
			stop.Clear, p.Count = append(stop.Clear, i), 0
		}
		if len(d.record.Stops) == d.mostStops-1 && p.Stops() {
			stop.Disarm, p.off = append(stop.Disarm, i), true
		}
	}
	d.record.Stops = append(d.record.Stops, stop)
}

// set changes one integer within a variable. It favours the first few, which inputs use most.
func (d *Director) set(name string, v reflect.Value) Set {
	all := integers(nil, v)
	i := d.random.IntN(min(len(all), 4<<d.random.IntN(3)))
	// Reflection does not set an unexported field, except through its address.
	element := reflect.NewAt(all[i].Type(), all[i].Addr().UnsafePointer()).Elem()
	if bits := d.random.Uint64() >> d.random.IntN(64); element.CanInt() {
		element.SetInt(int64(bits))
	} else {
		element.SetUint(bits)
	}
	return Set{name, i, scalar(element).Bits}
}

func (d *Director) snapshot() Snapshot {
	s := Snapshot{Vars: map[string][]uint64{}}
	for name, v := range d.vars {
		for _, element := range integers(nil, v.Value) {
			s.Vars[name] = append(s.Vars[name], scalar(element).Bits)
		}
	}
	for _, p := range d.probes {
		s.Probes = append(s.Probes, p.Recorded)
	}
	return s
}

// integers appends those within v, in the order of the source.
func integers(all []reflect.Value, v reflect.Value) []reflect.Value {
	switch v.Kind() {
	case reflect.Array:
		for i := range v.Len() {
			all = integers(all, v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			all = integers(all, v.Field(i))
		}
	default:
		all = append(all, v)
	}
	return all
}

func scalar(v reflect.Value) Scalar {
	if v.CanInt() {
		return Scalar{uint64(v.Int()), true}
	}
	return Scalar{v.Uint(), false}
}
