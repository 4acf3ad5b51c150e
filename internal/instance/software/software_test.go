package software_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/debugger/launch"
	"github.com/phd-hls/phd/internal/debugger/script"
	"github.com/phd-hls/phd/internal/session"
)

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

// direct runs steps, each "COMMAND" or "COMMAND => VALUE", on a fresh instance.
func direct(t *testing.T, o launch.Options, steps ...string) {
	t.Helper()
	target := must(launch.Generate(t.Context(), o))(t)
	runSteps(t, must(target.Direct(t.Context(), launch.Software))(t), steps...)
}

// runSteps also closes the session.
func runSteps(t *testing.T, session *session.Session, steps ...string) {
	t.Helper()
	defer session.Close()
	text := "steps:\n"
	for _, step := range steps {
		do, expect, checked := strings.Cut(step, " => ")
		if text += fmt.Sprintf("- do: %q\n", do); checked {
			text += "  expect: " + expect + "\n"
		}
	}
	path := filepath.Join(t.TempDir(), "script.yaml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	s := must(script.Read(path))(t)
	if err := s.Check(session.Program); err != nil {
		t.Fatal(err)
	}
	if err := s.Run(t.Context(), []script.Instance{{Name: launch.Software, Shell: &command.Shell{Session: session}}}, func([]script.Outcome) error { return nil }); err != nil {
		t.Error(err)
	}
}

func TestTracesOutliveTheProgram(t *testing.T) {
	for how, code := range map[string]int{"return": 0, "exit": 3, "panic": 2, "fatal": 1, "crash": 2} {
		t.Run(how, func(t *testing.T) {
			steps := []string{
				"status => {state: stopped, reason: interrupt}",
				fmt.Sprintf("continue => {state: exited, code: %d}", code),
				"trace print n => [0, 10, 20]",
			}
			if how != "fatal" && how != "crash" {
				steps = append(steps, "print n => 20")
			}
			var stdout bytes.Buffer
			if direct(t, launch.Options{Package: "./testdata/ends", Args: []string{how}, Stdout: &stdout}, steps...); stdout.String() != "output" {
				t.Errorf("the program printed %q", &stdout)
			}
		})
	}
}

func TestProgramWithoutDirectives(t *testing.T) {
	direct(t, launch.Options{Package: "./testdata/plain"}, "status => {state: stopped}", "continue => {state: exited, code: 7}")
}

func TestGoroutines(t *testing.T) {
	direct(t, launch.Options{Package: "./testdata/workers"},
		"count writes sum", "watch sum if id == 1 && v == 100",
		"continue => {state: stopped, reason: watch, line: 30}",
		"backtrace => [add, work, main.func1]", "print id => 1",
		"watch sum if sum == 20200", "continue => {state: stopped}", "casp continue", // past the last site
		"print sum => 20200", "interrupt => {state: stopped, reason: interrupt}", "casp continue",
		"set quit true", "wait => {state: exited, code: 0}", "count writes print sum => 400")
}

const tops = "./testdata/internal/tops"

func TestFunctionTop(t *testing.T) {
	direct(t, launch.Options{Package: tops, Top: "divide"},
		"count writes print calls => 0", // reset comes after initialisation
		"call divide 100 7 true => {state: returned, results: [-14, true]}",
		"call divide 1 0 false => {state: faulted, line: 19}",
		"call divide -128 -1 false => {state: returned, results: [-128, false]}",
		"print calls => 103", "interrupt => {state: stopped, reason: interrupt}", "continue => {state: idle}")
}

func TestWatchdogAndDeadline(t *testing.T) {
	direct(t, launch.Options{Package: tops, Top: "spin"},
		"casp phd_watchdog_on := 0; phd_deadline_on := 1; phd_deadline_max := 0",
		"call spin 1 => {state: stopped, reason: deadline}", "continue",
		"casp phd_watchdog_on := 1; phd_watchdog_max := 1000000",
		"call spin 0 => {state: stopped, reason: hang}", "casp phd_watchdog_elapsed > 1000000 => 1")
}

func TestFrameTop(t *testing.T) {
	padded := func(head string) string { return `"` + head + strings.Repeat("0", 120-len(head)) + `"` }
	direct(t, launch.Options{Package: tops, Top: "echo"},
		"send 0003aabb => {state: idle, frames: ["+padded("0003aa")+"]}",
		"send 0601 => {state: faulted, line: 34}",
		"send "+strings.Repeat("00", 1537)+" => {state: idle, frames: []}",
		"status => {inputs: 2, faults: 1, dropped: 1}")
}
