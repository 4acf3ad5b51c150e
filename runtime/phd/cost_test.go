package phd

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"sync/atomic"
	"testing"
	"time"
)

var flag atomic.Bool

//go:noinline
func slowPath() {}

// BenchmarkCost compares a disarmed point with an inline atomic load, and an
// armed one with a conditional breakpoint of Delve's, which must be on PATH.
func BenchmarkCost(b *testing.B) {
	var load, delve float64
	b.Run("atomic load", func(b *testing.B) {
		for range b.N {
			if total++; flag.Load() {
				slowPath()
			}
		}
		load = perOp(b)
	})
	b.Run("disarmed", func(b *testing.B) {
		newDirector(b)
		writes(b)
		if load > 0 {
			b.ReportMetric(perOp(b)/load, "×load")
		}
	})
	b.Run("delve", func(b *testing.B) {
		if delve == 0 {
			delve = delveHit(b)
		}
		b.ReportMetric(delve, "ns/op")
	})
	for _, c := range []struct{ name, arm string }{
		{"count", "total_writes_on := 1"},
		{"trace", "total_trace_on := 1; total_trace_ring := 1"},
		{"watch", "total_watch_on := 1; total_watch_test := 2; total_watch_operand := -1"},
		{"watch with &&", "total_watch_on := 1; total_watch_test := 8; @#1:{if total > 0 then if L_c0 = 1 then break}"},
	} {
		b.Run(c.name, func(b *testing.B) {

			newDirector(b).run(c.arm)
			if writes(b); delve > 0 {
				b.ReportMetric(delve/perOp(b), "×cheaper-than-delve")
			}
		})
	}
	b.Run("call with a local", func(b *testing.B) {
		newDirector(b)
		b.ReportAllocs()
		for i := range b.N {
			c := Enter()
			Put(c, depthVar, i)
			c.Leave()
		}
	})
}

func writes(b *testing.B) {
	b.ReportAllocs()
	b.ResetTimer()
	for range b.N {
		if total++; Armed(totalSite) {
			Pass(totalSite)
		}
	}
}

func perOp(b *testing.B) float64 { return float64(b.Elapsed()) / float64(b.N) }

// delveTarget times its own loop, so that Delve's start is left out.
const delveTarget = `package main

import "time"

var total uint32

func main() {
	start := time.Now()
	for range %d {
		total++
	}
	println("took", time.Since(start).Nanoseconds())
}
`

func delveHit(b *testing.B) float64 {
	if _, err := exec.LookPath("dlv"); err != nil {
		b.Skip("no Delve: go install github.com/go-delve/delve/cmd/dlv@v1.27.2")
	}
	const hits = 3000
	dir := b.TempDir()
	for name, text := range map[string]string{
		"main.go":  fmt.Sprintf(delveTarget, hits),
		"commands": "break b main.go:10\ncondition b total == 4294967295\ncontinue\nexit\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			b.Fatal(err)
		}
	}
	cmd := exec.CommandContext(b.Context(), "dlv", "debug", "main.go", "--init", "commands", "--allow-non-terminal-interactive")
	cmd.Dir, cmd.WaitDelay = dir, time.Second
	cmd.Env = append(cmd.Environ(), "XDG_CONFIG_HOME="+dir)
	out, err := cmd.CombinedOutput()
	match := regexp.MustCompile(`(?s)Breakpoint b set.*took (\d+)`).FindSubmatch(out)
	if match == nil {
		b.Fatalf("dlv: %v\n%s", err, out)
	}
	took, _ := strconv.ParseFloat(string(match[1]), 64)
	return took / hits
}
