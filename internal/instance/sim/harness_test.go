package sim

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
)

// The harness cannot be linted alone, since its device is generated.
func TestHarnessLints(t *testing.T) {
	testenv.Need(t, "verilator")
	dir := t.TempDir()
	check(t, write(dir, "Seven.v", string(seven.Verilog)+"\n"))
	check(t, write(dir, "phd_sim_device.v", string(device([]Design{seven}))))
	out, err := exec.Command("verilator", "--lint-only", "-Wall", "--timing", "--timescale", "100ps/100ps",
		"-y", dir, "-y", "harness", filepath.Join("harness", "phd_sim_clock.v")).CombinedOutput()
	if err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
