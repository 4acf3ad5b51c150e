package hls

import (
	"regexp"
	"slices"
	"strings"

	"github.com/phd-hls/phd/verilog"
)

var (
	// writePort matches the inputs by which a controller sets a variable.
	writePort = regexp.MustCompile(`^cell(_index|_wdata|\d+_we)$`)
	// controlPort matches a controller's other inputs to the core.
	controlPort = regexp.MustCompile(`^(hold|want_exact|site_armed|cell_\w+)$`)
)

// leaveUncontrolled ties low the inputs that a core has for a controller, and
// returns the paths of those that would set a variable.
func leaveUncontrolled(core *verilog.Module) (paths []string) {
	for _, port := range slices.Clone(core.Ports) {
		sets := writePort.MatchString(port.Name)
		if port.Dir == verilog.In && (sets || controlPort.MatchString(port.Name)) {
			core.Tie(port, verilog.Repeat(port.Bits, verilog.False))
		}
		if sets {
			paths = append(paths, "core."+port.Name)
		}
	}
	if !slices.ContainsFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_we") }) {
		return nil
	}
	return paths
}
