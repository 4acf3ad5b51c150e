package control_test

import (
	"testing"

	"github.com/phd-hls/phd/hls/internal/control"
	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/measure/synth"
	"github.com/phd-hls/phd/verilog"
)

// TestStoreFitsSmallBlockRAMs maps the memory of eight probes' conditions. Yosys
// 0.23 aborts on a design in which that has become a RAMB36.
func TestStoreFitsSmallBlockRAMs(t *testing.T) {
	testenv.Need(t, "yosys")
	command(t, "../../../verilog/lib", "yosys", "-q", "-p", "read_verilog -defer phd_direction_store.v; "+
		"hierarchy -top phd_direction_store -chparam PAGE_BITS 3; proc; opt; memory -nomap; "+
		"memory_libmap -lib +/xilinx/brams_xc4v.txt -D HAS_SIZE_36; techmap -map +/xilinx/brams_xc6v_map.v; "+
		"select -assert-count 2 t:RAMB18E1; select -assert-none t:RAMB36E1")
}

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
