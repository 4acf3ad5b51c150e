package rewrite_test

import (
	"bytes"
	"os"
	"os/exec"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
)

// TestRace directs a program with goroutines under the race detector.
func TestRace(t *testing.T) {
	testenv.Need(t, "gcc")
	cmd := exec.CommandContext(t.Context(), buildTool(t, "phdctl"), "run", "script.yaml")
	cmd.Dir, cmd.Env = copyFixture(t, "goroutines", bytes.Clone), append(os.Environ(), "GOFLAGS=-race")
	if out, err := cmd.CombinedOutput(); err != nil || bytes.Contains(out, []byte("DATA RACE")) {
		t.Errorf("%v\n%s", err, out)
	}
}
