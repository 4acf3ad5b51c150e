package vivado

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/base/tool"
)

// With no Vivado at hand, the script runs in a Tcl that prints Vivado's commands.
const recorder = `
proc unknown args { puts [join $args |]; return core }
proc read_verilog files { puts "read [llength $files] [file exists [lindex $files 0]]" }
source [lindex $argv 0]
`

func TestScript(t *testing.T) {
	testenv.Need(t, "tclsh")
	root := t.TempDir()
	dir := filepath.Join(root, "a b")
	const source = `[exit 3] $x "{.v`
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string][]byte{"recorder.tcl": []byte(recorder), "a b/core.tcl": Script("Handle", source), "a b/" + source: nil} {
		if err := os.WriteFile(filepath.Join(root, name), text, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	out, err := tool.Run(t.Context(), root, "tclsh", "recorder.tcl", "a b/core.tcl")
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"read 1 1", "-vendor|NetFPGA|-library|NetFPGA", "set_property|version|1.00", "set_property|top|Handle", "ipx::save_core"} {
		if !strings.Contains(out, want) {
			t.Errorf("no %q in:\n%s", want, out)
		}
	}
}
