package hls

import (
	"math"
	"sync"
	"testing"

	"github.com/phd-hls/phd/hls/internal/delay"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/opt"
	"github.com/phd-hls/phd/testdata/src/tables"
)

var tableCalls = sync.OnceValue(func() []corpusTop { return runNatively(tables.Tops, 400) })

// demands is what a function asks of a pipeline.
type demands struct {
	loops, units  int
	reads, writes int // the most of any one memory that is written
	depth         int // of its logic, in ns
}

// TestTablesBecomeStraightCode pins what limits the rate of each way to use a table.
func TestTablesBecomeStraightCode(t *testing.T) {
	// Unless it is listed, each is read once, written once, and done within two cycles.
	const twoCycles = 9
	most := map[string]demands{
		"TwoCounters": {reads: 2, writes: 2},
		"Rows":        {depth: 12},
		"Remainders":  {depth: 43},
		"Products":    {depth: 10},
	}
	c := loadCorpus(t, "tables", tableCalls())
	for _, top := range c.tops {
		t.Run(top.Name, func(t *testing.T) {
			f, err := c.program.lower(t.Context(), top.Top, c.layout)
			if err != nil {
				t.Fatal(err)
			}
			opt.Run(f, opt.Options{Overlap: true})
			interpret(t, "optimisation", f, top.calls)
			got, want := demandsOf(f), most[top.Name]
			want = demands{reads: max(1, want.reads), writes: max(1, want.writes), depth: max(twoCycles, want.depth)}
			if got.loops+got.units > 0 || got.reads > want.reads || got.writes > want.writes || got.depth > want.depth {
				t.Errorf("got %+v, want at most %+v", got, want)
			}
		})
	}
}

func demandsOf(f *ir.Func) demands {
	d := demands{loops: len(ir.Loops(f).Loops)}
	for _, ops := range f.Accesses() {
		count := map[ir.Op]int{}
		for _, v := range ops {
			count[v.Op]++
		}
		if count[ir.Store] > 0 {
			d.reads, d.writes = max(d.reads, count[ir.Load]), max(d.writes, count[ir.Store])
		}
	}
	ready := map[*ir.Value]float64{}
	for v := range f.Values() {
		if v.Op.Pure() {
			ready[v] = delay.Finish(v, func(arg *ir.Value) float64 { return ready[arg] })
			if delay.Logic(v) > delay.Budget(DefaultPeriod) {
				d.units++
			}
		}
		for _, arg := range v.Args {
			ready[v] = max(ready[v], ready[arg])
		}
		d.depth = max(d.depth, int(math.Ceil(ready[v])))
	}
	return d
}
