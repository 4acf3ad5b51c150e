package hls

import (
	"fmt"
	"slices"
	"strings"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/opt"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/stages"
)

// The names that Options.Dump takes besides those of passes.
const (
	lowered   = "lower"
	scheduled = "schedule"
	allSteps  = "all"
)

// Stages returns the names that Options.Dump takes, in the order they first run.
func Stages() []string {
	return slices.Concat([]string{lowered}, opt.Passes(), sched.Passes(), []string{scheduled})
}

// dumper dumps the design between the compiler's steps.
type dumper struct {
	Options
	source *positions
}

func newDumper(o Options, source *positions) (*dumper, error) {
	if o.Dump != "" && o.Dump != allSteps && !slices.Contains(Stages(), o.Dump) {
		return nil, fmt.Errorf("there is no stage %q to dump; there are %s and %s", o.Dump, strings.Join(Stages(), ", "), allSteps)
	}
	return &dumper{o, source}, nil
}

// wants reports whether a step is to be dumped, and if so prints its heading.
func (d *dumper) wants(step string, f *ir.Func) bool {
	if d.DumpTo == nil || d.Dump != step && d.Dump != allSteps {
		return false
	}
	fmt.Fprintf(d.DumpTo, "== %s after %s\n", f.Name, step)
	return true
}

func (d *dumper) after(step string, f *ir.Func) {
	if d.wants(step, f) {
		ir.Print(d.DumpTo, f)
	}
}

func (d *dumper) scheduled(p *stages.Pipeline) {
	if d.wants(scheduled, p.Func) {
		p.Print(d.DumpTo, d.source.where)
	}
}
