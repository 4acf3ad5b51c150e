package main

import (
	"bufio"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
)

// startMetrics returns the URL at which phdctl metrics serves.
func startMetrics(t *testing.T, args ...string) string {
	cmd := exec.Command("phdctl", append([]string{"metrics", "--listen", ":0"}, args...)...)
	cmd.Stderr = t.Output()
	stdout, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if cmd.Process.Signal(os.Interrupt) != nil || cmd.Wait() != nil {
			t.Errorf("after Ctrl-C, metrics ended with %v", cmd.ProcessState)
		}
	})
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	_, url, _ := strings.Cut(strings.TrimSpace(line), " on ")
	if !strings.HasPrefix(url, "http://127.0.0.1:") {
		t.Fatalf("metrics does not listen on loopback: %s", line)
	}
	return url
}

// expectMetrics scrapes with Prometheus's parser and linter. A key of want is a
// metric's name and then its labels' values, in the order of the labels' names.
func expectMetrics(t *testing.T, url string, want map[string]float64) {
	t.Helper()
	response, err := http.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	parser := expfmt.NewTextParser(model.LegacyValidation)
	families, err := parser.TextToMetricFamilies(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	if problems, err := promlint.NewWithMetricFamilies(slices.Collect(maps.Values(families))).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("%v %v", problems, err)
	}
	got := map[string]float64{}
	for name, family := range families {
		for _, m := range family.Metric {
			key := name
			for _, label := range m.Label {
				key += " " + label.GetValue()
			}
			got[key] = m.GetGauge().GetValue() + m.GetCounter().GetValue()
		}
	}
	for key, v := range want {
		if have, ok := got[key]; !ok || have != v {
			t.Errorf("want %s = %v in %v", key, v, got)
		}
	}
}

func TestMetricsFollowInstancesThatComeAndGo(t *testing.T) {
	program, dir := writeProgram(t, tallyProgram), t.TempDir()
	a, b := "unix:"+dir+"/a", "unix:"+dir+"/b"
	first := startServer(t, program, 1, "--listen", a)
	startServer(t, program, 1, "--listen", b)
	url := startMetrics(t, a, b, "--counter", "calls")

	attach(t, a, "set calls 0xfffffffd", "call Divide 9 0", "call Divide 7 1")
	expectMetrics(t, url, map[string]float64{
		"phd_up " + a: 1, "phd_stopped " + a: 0, "phd_inputs_total " + a: 2, "phd_faults_total " + a: 1, "phd_dropped_total " + a: 0,
		"phd_events_total " + a + " calls Divide": 2, "phd_events_armed " + a + " calls Divide": 1,
		"phd_variable " + a + " last.negated": -7, "phd_variable " + a + " last.odd": 1,
		"phd_up " + b: 1, "phd_inputs_total " + b: 0,
	})
	attach(t, a, "call Divide 1 1", "call Divide 1 1", "interrupt")
	expectMetrics(t, url, map[string]float64{"phd_stopped " + a: 1, "phd_variable " + a + " calls": 1, "phd_variable_total " + a + " calls": 1<<32 + 1})

	first.Process.Signal(os.Interrupt)
	first.Wait()
	expectMetrics(t, url, map[string]float64{"phd_up " + a: 0, "phd_up " + b: 1})
	startServer(t, program, 1, "--listen", a)
	attach(t, a, "call Divide 1 1")
	expectMetrics(t, url, map[string]float64{"phd_up " + a: 1, "phd_inputs_total " + a: 5})
}
