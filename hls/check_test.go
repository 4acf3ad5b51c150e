package hls

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/phd-hls/phd/hls/internal/lower"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

func TestVetAndCompileRefuseAlike(t *testing.T) {
	result := analysistest.Run(t, "..", Analyzer, "./testdata/src/refused")[0]
	var vetted, compiled []string
	for _, d := range result.Diagnostics {
		vetted = append(vetted, fmt.Sprint(result.Pass.Fset.Position(d.Pos).Line))
	}
	c := loadCorpus(t, "refused", nil)
	for _, top := range findTops(result.Pass) {
		var refusals lower.Refusals
		if _, err := c.program.lower(t.Context(), layout.Top{Name: top.Name.Name}, c.layout); err != nil && !errors.As(err, &refusals) {
			t.Fatal(err)
		}
		for _, r := range refusals {
			at := r.Pos
			for !findPos(result.Pass, at).IsValid() {
				at = at.Caller
			}
			compiled = append(compiled, fmt.Sprint(at.Line))
		}
	}
	if !slices.Equal(vetted, compiled) {
		t.Errorf("vet refuses lines\n%v, and the compiler lines\n%v", vetted, compiled)
	}
}
