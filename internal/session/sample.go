package session

import (
	"context"

	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Sample is the numbers of an instance that can be read without holding it up.
type Sample struct {
	Stopped bool
	Totals  Totals // without the last fault
	Counts  []CountSample
	Scalars []ScalarSample
}

// CountSample is the state of one count.
type CountSample struct {
	Probe int
	Armed bool
	Count uint64
}

// ScalarSample is a package-level boolean or integer, or such a field of a struct.
type ScalarSample struct {
	Name  string
	Type  layout.Type
	Value value.Int // a boolean is 0 or 1
}

// Scalars returns the places of the scalars that a [Sample] holds.
func (p *Program) Scalars() (places []Place) {
	seen := map[string]bool{} // a field may be directed both alone and with its struct
	var add func(Place)
	add = func(place Place) {
		if place.Type.Ref != "" || value.IsAddress(place.Type) {
			return
		}
		if place.Type.Scalar() && !seen[place.Name] {
			seen[place.Name], places = true, append(places, place)
		}
		for i, f := range place.Type.Fields {
			if f.Name != "_" {
				add(place.part(i))
			}
		}
	}
	for id, v := range p.Vars {
		if v.Func == layout.None && p.Listed(id) {
			add(p.whole(id, v.Name))
		}
	}
	return places
}

// Sample reads the totals, the counts and the scalars. It sends only plain
// queries, which neither stop the program nor delay its probes.
func (s *Session) Sample(ctx context.Context) (Sample, error) {
	var spans []span
	for _, role := range []layout.Role{layout.State, layout.Inputs, layout.Faults, layout.Dropped} {
		spans = append(spans, span{element{cell: s.cell(layout.None, role)}, 1})
	}
	var sample Sample
	for id, probe := range s.Probes {
		if IsCount(probe.Kind) {
			sample.Counts = append(sample.Counts, CountSample{Probe: id})
			spans = append(spans, span{element{cell: s.cell(id, layout.On)}, 1}, span{element{cell: s.cell(id, layout.Count)}, 1})
		}
	}
	scalars := s.Scalars()
	for _, place := range scalars {
		spans = append(spans, span{place.starts[0], 1})
	}
	raw, err := s.elements(ctx, 0, spans...)
	if err != nil {
		return Sample{}, err
	}
	next := func() uint64 {
		n := raw[0]
		raw = raw[1:]
		return n
	}
	sample.Stopped = next() == layout.Stopped
	sample.Totals = Totals{Inputs: next(), Faults: next(), Dropped: next()}
	for i := range sample.Counts {
		sample.Counts[i].Armed, sample.Counts[i].Count = next() != 0, next()
	}
	for _, place := range scalars {
		sample.Scalars = append(sample.Scalars, ScalarSample{place.Name, place.Type, value.Integer(place.Type, next())})
	}
	return sample, nil
}
