package lower

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
)

// TestEveryIntrinsicOfGcIsAccountedFor reads the toolchain's table of the functions
// that it builds in. Their Go bodies need not do what they do, so a new one must be looked at.
func TestEveryIntrinsicOfGcIsAccountedFor(t *testing.T) {
	// These have true bodies, use floating point, or are built in here too.
	reviewed := []string{"math", "math/bits", "math/big.mulWW", "crypto/internal/constanttime.Select", "crypto/internal/constanttime.boolToUint8"}

	root, err := exec.CommandContext(t.Context(), "go", "env", "GOROOT").Output()
	if err != nil {
		t.Fatal(err)
	}
	table, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(root)), "src/cmd/compile/internal/ssagen/intrinsics.go"))
	if err != nil {
		testenv.Skip(t, err.Error())
	}
	rows := regexp.MustCompile(`\b(?:add|addF|alias)\("([^"]+)", "([^"]+)"`).FindAllStringSubmatch(string(table), -1)
	if len(rows) < 100 {
		t.Fatalf("found only %d intrinsics; has the table changed its form?", len(rows))
	}
	for _, row := range rows {
		if path, name := row[1], row[1]+"."+row[2]; !isHosted(path) && !slices.Contains(reviewed, path) && !slices.Contains(reviewed, name) {
			t.Errorf("gc builds in %s; check its body, or give it an intrinsic", name)
		}
	}
}
