package fuzz

import (
	"fmt"
	"maps"
	"slices"

	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
	"github.com/phd-hls/phd/internal/check/fuzz/program"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Reading a value takes the controller some 30 cycles, so arrays are sampled. These
// trade the cycles that a stop costs against how soon a wrong element is seen. One
// that is passed over can still show at a later stop, or in a frame.
const (
	mostChanging = 12 // the most elements read of one array, among those that the program ever changes
	mostConstant = 1  // the most read among those that it never changes
)

// expectations returns what a director should read in a snapshot, once some inputs have finished.
// It leaves room in the reply for three more values: the count of inputs, the state and the probe that stopped it.
func (d *director) expectations(inputs int, s oracle.Snapshot) []expectation {
	list := append(d.totals(inputs), d.variables(s)...)
	for i, state := range s.Probes {
		list = append(list, d.recorded(i, state)...)
	}
	return list[:min(len(list), wire.MaxValues-3)]
}

func (d *director) variables(s oracle.Snapshot) (list []expectation) {
	for _, name := range slices.Sorted(maps.Keys(s.Vars)) {
		elements := d.elements(name)
		for _, i := range d.sample(name, s.Vars[name]) {
			list = append(list, expectation{elements[i], fmt.Sprintf("element %d of %s", i, name), s.Vars[name][i]})
		}
	}
	return list
}

// totals returns what the controller should have counted, and the result of the latest call.
func (d *director) totals(inputs int) []expectation {
	var faults uint64
	var position, result []expectation
	for i, outcome := range d.armed.Outcomes[:inputs] {
		switch {
		case outcome.Faulted:
			if faults, position = faults+1, nil; outcome.Line > 0 {
				position = []expectation{{d.cell(layout.None, layout.FaultPos), "the latest fault's position", uint64(layout.Pos{Line: outcome.Line}.Pack())}}
			}
		case d.Inputs[i].Call:
			result = []expectation{{d.cell(d.Mailbox.Funcs[0].Results[0], layout.Value), "the latest call's result", outcome.Results[0]}}
		}
	}
	return slices.Concat([]expectation{{d.cell(layout.None, layout.Faults), "the count of faults", faults}}, position, result)
}

// sample chooses which elements of a variable to read, given their present values.
func (d *director) sample(name string, now []uint64) []int {
	others := []oracle.Snapshot{d.Want.Initial, d.Want.Final, d.armed.Final}
	for _, stop := range d.armed.Stops {
		others = append(others, stop.Snapshot)
	}
	var changing, constant []int
	for _, i := range d.random.Perm(len(now)) {
		if slices.ContainsFunc(others, func(s oracle.Snapshot) bool { return s.Vars[name] != nil && s.Vars[name][i] != now[i] }) {
			changing = append(changing, i)
		} else {
			constant = append(constant, i)
		}
	}
	chosen := append(changing[:min(len(changing), mostChanging)], constant[:min(len(constant), mostConstant)]...)
	slices.Sort(chosen)
	return chosen
}

// recorded returns a count's value, or a trace's length and the entries that are new since the stop before.
func (d *director) recorded(probe int, state oracle.Recorded) []expectation {
	id, p := d.ids[probe], d.probes[probe]
	name := fmt.Sprint(p.Kind, " ", p.Name)
	if p.Counts() {
		return []expectation{{d.cell(id, layout.Count), name, state.Count}}
	}
	if p.Kind != layout.Trace {
		return nil
	}
	list := []expectation{
		{d.cell(id, layout.Count), "the length of " + name, state.Count},
		{d.cell(id, layout.Head), "the head of " + name, uint64(len(state.Entries) % program.TraceDepth)},
	}
	first := len(state.Entries) - int(state.Count)
	if d.stops > 0 {
		first = max(first, len(d.armed.Stops[d.stops-1].Probes[probe].Entries))
	}
	for i := first; i < len(state.Entries); i++ {
		list = append(list, expectation{element{d.cell(id, layout.Data).cell, i % program.TraceDepth}, fmt.Sprintf("entry %d of %s", i, name), state.Entries[i]})
	}
	return list
}
