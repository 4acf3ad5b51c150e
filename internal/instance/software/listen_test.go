package software_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/build/gomod"
	"github.com/phd-hls/phd/internal/debugger/launch"
	"github.com/phd-hls/phd/runtime/phd/transport"
)

// TestListening directs a program that phdctl did not start, under the race detector.
func TestListening(t *testing.T) {
	testenv.Need(t, "g++") // the detector needs cgo
	dir := must(transport.PrivateDir())(t)
	defer os.RemoveAll(dir)
	exe, address := filepath.Join(dir, "workers.exe"), "unix:"+filepath.Join(dir, transport.SocketFile)
	r := must(generate.Build(t.Context(), generate.Options{Pattern: "./testdata/workers"}))(t)
	gomod.Overlay(r.Overlay).With(func(overlay string) error {
		out, err := exec.Command("go", "build", "-race", overlay, "-o", exe, r.Dir).CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return nil
	})
	program := func(env ...string) (*exec.Cmd, *bytes.Buffer) {
		cmd, stderr := exec.CommandContext(t.Context(), exe), new(bytes.Buffer)
		cmd.Env, cmd.Stderr = append(os.Environ(), env...), stderr
		return cmd, stderr
	}

	cmd, stderr := program("PHD_LISTEN=udp:0.0.0.0:0")
	if cmd.Run(); cmd.ProcessState.ExitCode() != 2 || !strings.Contains(stderr.String(), "PHD_ALLOW_REMOTE=1") {
		t.Errorf("on an open address: %v\n%s", cmd.ProcessState, stderr)
	}

	cmd, stderr = program("PHD_LISTEN="+address, "PHD_WAIT=1")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	attach := func(steps ...string) {
		t.Helper()
		runSteps(t, must(launch.Attach(t.Context(), launch.Remote{Address: address}))(t), steps...)
	}
	attach("status => {state: stopped, reason: interrupt}", "count writes sum", "watch sum if v == 50",
		"continue => {state: stopped, reason: watch}")
	attach("print v => 50", "print id => 1", "backtrace 2 => [add, work]", "unwatch sum", "casp continue", "print sum",
		"set quit true", "wait => {state: exited, code: 0}", "count writes print sum => 400", "print sum => 20200")
	if err := cmd.Wait(); err != nil || stderr.Len() > 0 {
		t.Errorf("the program ended with %v\n%s", err, stderr)
	}
	if _, err := os.Stat(strings.TrimPrefix(address, "unix:")); err == nil {
		t.Error("the socket is left behind")
	}
}
