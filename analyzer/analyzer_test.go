package analyzer_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/phd-hls/phd/analyzer"
)

func testdata(t *testing.T) string {
	dir, err := filepath.Abs("../testdata")
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestFindings(t *testing.T) {
	analysistest.Run(t, testdata(t), analyzer.Analyzer, "misplaced", "unsupported", "escapes", "tops", "jobs", "jobs/topless", "counters/...")
}

func TestFixes(t *testing.T) {
	analysistest.RunWithSuggestedFixes(t, testdata(t), analyzer.Analyzer, "misspelt", "trailing")
}

// A finding points at the very word that is wrong.
func TestPositions(t *testing.T) {
	result := analysistest.Run(t, testdata(t), analyzer.Analyzer, "misspelt")[0]
	text, err := os.ReadFile(result.Action.Package.GoFiles[0])
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, d := range result.Action.Diagnostics {
		file := result.Action.Package.Fset.File(d.Pos)
		got = append(got, string(text[file.Offset(d.Pos):file.Offset(d.End)]))
	}
	want := []string{
		"// phd:trace", "wacth", "write", "dpeth", "querys", "htis", "cahce", "lokup", "(*cache).lookup", "nothing", "0", "lenght", "qeuries",
	}
	if !slices.Equal(got, want) {
		t.Errorf("findings are at %q, want %q", got, want)
	}
}
