package control_test

import (
	"testing"

	"github.com/phd-hls/phd/hls/internal/control"
	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/measure/synth"
	"github.com/phd-hls/phd/verilog"
)

// BenchmarkArea synthesises the controller alone. Run it with -benchtime 1x.
func BenchmarkArea(b *testing.B) {
	testenv.Need(b, "yosys")
	for _, v := range append(variants(), variant{name: "1 counter", layout: counters(1)}, variant{name: "100 counters", layout: counters(100)}) {
		b.Run(v.name, func(b *testing.B) {
			m := control.Build("T", v.layout, v.Options)
			r, err := synth.Xilinx(b.Context(), synth.Design{Verilog: verilog.File(m), Top: m.Name})
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(r.LUTs), "LUTs")
			b.ReportMetric(float64(r.FlipFlops), "FFs")
			b.ReportMetric(r.BlockRAMs, "BRAMs")
			b.ReportMetric(r.Delay, "ns")
		})
	}
}
