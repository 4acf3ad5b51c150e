package metrics

import (
	"context"
	"fmt"
	"log"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("phd_"+name, help, append([]string{"address"}, labels...), nil)
}

var (
	upDesc      = describe("up", "Whether the instance answered.")
	stoppedDesc = describe("stopped", "Whether a director or a probe has stopped the program.")
	inputsDesc  = describe("inputs_total", "Frames, calls and timers that the program has finished.")
	faultsDesc  = describe("faults_total", "Inputs that ended in a fault.")
	droppedDesc = describe("dropped_total", "Frames that never reached the program.")
	eventsDesc  = describe("events_total", "Events that a //phd:count has seen while armed.", "event", "name")
	armedDesc   = describe("events_armed", "Whether a //phd:count is armed.", "event", "name")
	gaugeDesc   = describe("variable", "A package-level boolean or integer that has a directive.", "name")
	totalDesc   = describe("variable_total", "A variable that --counter names, carried past its wraps.", "name")
)

// registerBits is the width of the controller's totals and counts.
const registerBits = 32

// answerWait is how long an instance has to answer before it is down. It leaves
// room within Prometheus's default limit of 10 seconds for a reading in progress.
const answerWait = 3 * time.Second

// target is one instance.
type target struct {
	remote      session.Remote
	counterVars []string // variables that are counters
	log         *log.Logger

	mu       sync.Mutex
	session  *session.Session // nil while it is down
	problem  string           // why it is down, as last logged
	counters map[series]*counter
	latest   []prometheus.Metric
	finished time.Time // when the latest reading ended
}

type series struct {
	desc        *prometheus.Desc
	event, name string
}

// read returns the instance's metrics. Callers that come while a reading is in
// progress share it, so however many there are, none waits for two.
func (t *target) read(ctx context.Context) []prometheus.Metric {
	asked := time.Now()
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.finished.After(asked) {
		return t.latest
	}
	sample, err := t.sample(ctx)
	t.latest = nil
	if t.gauge(upDesc, truth(err == nil)); err == nil {
		t.record(sample)
	}
	if ctx.Err() == nil {
		t.report(err)
	}
	t.finished = time.Now()
	return t.latest
}

// sample attaches if it must. An old connection that fails is replaced at once,
// since the instance may have been restarted.
func (t *target) sample(ctx context.Context) (sample session.Sample, err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, answerWait, fmt.Errorf("no answer in %v", answerWait))
	defer cancel()
	if t.session != nil {
		if sample, err = t.session.Sample(ctx); err == nil {
			return sample, nil
		}
		t.detach()
	}
	if t.session, err = session.Attach(ctx, t.remote); err != nil {
		return sample, err
	}
	for _, name := range t.counterVars {
		if !slices.ContainsFunc(t.session.Scalars(), func(p session.Place) bool { return p.Name == name && !p.Type.Signed }) {
			t.log.Printf("%s has no unsigned package-level variable %s with a directive, so --counter does nothing for it", t.remote.Address, name)
		}
	}
	return t.session.Sample(ctx)
}

func (t *target) detach() {
	if t.session != nil {
		t.session.Close()
		t.session = nil
	}
}

// report logs each change between up and down, and each new reason to be down.
func (t *target) report(err error) {
	switch {
	case err != nil && err.Error() != t.problem:
		t.problem = err.Error()
		t.log.Printf("%s is down: %v", t.remote.Address, err)
	case err == nil && t.problem != "":
		t.problem = ""
		t.log.Printf("%s is up", t.remote.Address)
	}
}

func (t *target) record(s session.Sample) {
	t.gauge(stoppedDesc, truth(s.Stopped))
	t.count(series{desc: inputsDesc}, s.Totals.Inputs, registerBits)
	t.count(series{desc: faultsDesc}, s.Totals.Faults, registerBits)
	t.count(series{desc: droppedDesc}, s.Totals.Dropped, registerBits)
	for _, c := range s.Counts {
		event, name := string(t.session.Probes[c.Probe].Kind), t.session.Subject(c.Probe)
		t.count(series{eventsDesc, event, name}, c.Count, registerBits, event, name)
		t.gauge(armedDesc, truth(c.Armed), event, name)
	}
	for _, v := range s.Scalars {
		t.gauge(gaugeDesc, number(v.Value), v.Name)
		if slices.Contains(t.counterVars, v.Name) && !v.Type.Signed {
			t.count(series{desc: totalDesc, name: v.Name}, v.Value.Abs, v.Type.Bits, v.Name)
		}
	}
}

func (t *target) gauge(desc *prometheus.Desc, v float64, labels ...string) {
	t.add(desc, prometheus.GaugeValue, v, labels)
}

func (t *target) count(s series, reading uint64, bits int, labels ...string) {
	if t.counters[s] == nil {
		t.counters[s] = new(counter)
	}
	t.add(s.desc, prometheus.CounterValue, t.counters[s].update(reading, bits), labels)
}

func (t *target) add(desc *prometheus.Desc, kind prometheus.ValueType, v float64, labels []string) {
	m, err := prometheus.NewConstMetric(desc, kind, v, append([]string{t.remote.Address}, labels...)...)
	if err != nil {
		m = prometheus.NewInvalidMetric(desc, err)
	}
	t.latest = append(t.latest, m)
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func number(n value.Int) float64 {
	if n.Negative {
		return -float64(n.Abs)
	}
	return float64(n.Abs)
}
