package hls_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/instance/sim"
)

// processorTime returns what this process's children have used so far. Unlike
// the time on the clock, it does not depend on what else the machine is doing.
func processorTime() time.Duration {
	var usage syscall.Rusage
	syscall.Getrusage(syscall.RUSAGE_CHILDREN, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// generator returns a function that runs phdvet generate with Go's cache warm
// and PhD's empty, and gives its processor time and the megabytes of its largest process.
func generator(b *testing.B) func(dir string) (time.Duration, float64) {
	phdvet := filepath.Join(b.TempDir(), "phdvet")
	if out, err := exec.Command("go", "build", "-o", phdvet, "../cmd/phdvet").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	return func(dir string) (spent time.Duration, megabytes float64) {
		for range 2 {
			b.Setenv(cache.Env, b.TempDir())
			cmd := exec.Command(phdvet, "generate", "-o", filepath.Join(b.TempDir(), "out"))
			cmd.Dir = dir
			start := processorTime()
			if out, err := cmd.CombinedOutput(); err != nil {
				b.Fatalf("%v\n%s", err, out)
			}
			spent, megabytes = processorTime()-start, float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)/1024
		}
		return spent, megabytes
	}
}

// BenchmarkGenerateDNS compares generating the DNS core with building its simulator.
func BenchmarkGenerateDNS(b *testing.B) {
	const dns = "../examples/dns"
	testenv.Need(b, "verilator")
	run := generator(b)
	for b.Loop() {
		spent, megabytes := run(dns)
		r, err := generate.Build(b.Context(), generate.Options{Dir: dns})
		if err != nil {
			b.Fatal(err)
		}
		top := r.Manifest.Tops[0]
		start := processorTime()
		design := sim.Design{Verilog: r.Designs[top.Name].Verilog, Top: top, Directed: r.Manifest.Layout.Directed()}
		if _, err := sim.Build(b.Context(), sim.BuildOptions{Simulator: sim.Verilator, Designs: []sim.Design{design}}); err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(spent.Seconds()/(processorTime()-start).Seconds(), "of-verilator")
		b.ReportMetric(spent.Seconds(), "cpu-s")
		b.ReportMetric(megabytes, "MB")
	}
}

// BenchmarkGenerateTenfold compares a program of about 1,000 lines with one of 10,000.
func BenchmarkGenerateTenfold(b *testing.B) {
	run := generator(b)
	for b.Loop() {
		small, smallMemory := run(stages(b, 70))
		large, largeMemory := run(stages(b, 700))
		b.ReportMetric(large.Seconds()/small.Seconds(), "times-cpu")
		b.ReportMetric(largeMemory/smallMemory, "times-memory")
		b.ReportMetric(large.Seconds(), "cpu-s")
	}
}

// stages writes a module whose top calls n different functions, each with a loop, a table and a check.
func stages(b *testing.B, n int) string {
	const stage = `
var table%[1]d [32]uint16

func stage%[1]d(x uint32) uint32 {
	for i := range x & 7 {
		slot := &table%[1]d[(x>>3+i)%%32]
		if *slot > uint16(x) {
			x ^= uint32(*slot) << (%[1]d %% 13)
		} else {
			*slot += %[1]d
		}
	}
	return x<<1 + uint32(table%[1]d[x>>26]) + %[1]d
}
`
	var functions, calls strings.Builder
	for i := range n {
		fmt.Fprintf(&functions, stage, i)
		fmt.Fprintf(&calls, "\tx = stage%d(x)\n", i)
	}
	dir := b.TempDir()
	text := fmt.Sprintf("package p\n%s\n//phd:top\nfunc Top(x uint32) uint32 {\n%s\treturn x\n}\n", &functions, &calls)
	for name, text := range map[string]string{"go.mod": "module p\ngo 1.26\n", "p.go": text} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			b.Fatal(err)
		}
	}
	return dir
}
