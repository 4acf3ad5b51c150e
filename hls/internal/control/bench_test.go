package control_test

import (
	"bytes"
	"context"
	"encoding/hex"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"text/template"
	"time"

	"github.com/phd-hls/phd/hls/internal/control"
	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/verilog"
)

// bench is testdata/bench.v.tmpl around the controller of a layout, compiled.
type bench struct {
	layout  *layout.Layout
	command []string
}

// event is a line of the bench's log.
type event struct {
	name  string
	args  []uint64
	reply []byte
}

func command(t *testing.T, dir string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", args[0], err, out[max(0, len(out)-4000):])
	}
	return string(out)
}

func writeFile(t *testing.T, dir, name string, data []byte) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
		t.Fatal(err)
	}
}

// writeController returns a new directory that holds control.v.
func writeController(t *testing.T, l *layout.Layout, o control.Options) string {
	dir := t.TempDir()
	writeFile(t, dir, "control.v", verilog.File(control.Build("T", l, o)))
	return dir
}

func writeBench(t *testing.T, l *layout.Layout, o control.Options) string {
	type value struct {
		layout.Cell
		ID int
	}
	data := struct {
		*layout.Layout
		control.Options
		Values  []value
		Scopes  []string
		LastVar int
	}{Layout: l, Options: o, LastVar: max(0, len(l.Vars)-1)}
	for id, c := range l.Cells() {
		if c.Role == layout.Value {
			data.Values = append(data.Values, value{c, id})
		}
	}
	for id, v := range l.Vars {
		scope := strconv.Itoa(count(v.Func == layout.None))
		for site, s := range l.Sites {
			if slices.Contains(s.Scope, id) {
				scope += fmt.Sprintf(" || cell_site[%d]", site)
			}
		}
		data.Scopes = append(data.Scopes, scope)
	}
	var text bytes.Buffer
	if err := template.Must(template.ParseFiles("testdata/bench.v.tmpl")).Execute(&text, data); err != nil {
		t.Fatal(err)
	}
	dir := writeController(t, l, o)
	writeFile(t, dir, "bench.v", text.Bytes())
	return dir
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func icarus(t *testing.T, l *layout.Layout, o control.Options) *bench {
	testenv.Need(t, "iverilog", "vvp")
	dir := writeBench(t, l, o)
	command(t, dir, "iverilog", "-g2005", "-o", "bench", "bench.v", "control.v")
	return &bench{l, []string{"vvp", "-n", filepath.Join(dir, "bench")}}
}

func verilator(t *testing.T, l *layout.Layout, o control.Options) *bench {
	testenv.Need(t, "verilator")
	dir := writeBench(t, l, o)
	command(t, dir, "verilator", "--binary", "-Wno-fatal", "-Wno-lint", "--top-module", "bench",
		"-MAKEFLAGS", "OPT_FAST=-O1 OPT_GLOBAL=-O0", "bench.v", "control.v")
	return &bench{l, []string{filepath.Join(dir, "obj_dir", "Vbench")}}
}

// run sends the packets of a script. An empty one stands for a reset.
func (b *bench) run(t *testing.T, s *script, options ...string) []event {
	t.Helper()
	var text bytes.Buffer
	for _, r := range s.requests {
		fmt.Fprintf(&text, "%d % x\n", len(r.packet), r.packet)
	}
	dir := t.TempDir()
	writeFile(t, dir, "script", text.Bytes())
	out := command(t, dir, slices.Concat(b.command, options, []string{"+script=script", fmt.Sprint("+seed=", s.seed)})...)

	var log []event
	for line := range strings.Lines(out) {
		fields := strings.Fields(line)
		e := event{name: fields[0]}
		if e.name == "end" {
			return log
		}
		for _, field := range fields[1:] {
			var err error
			if e.name == "reply" {
				e.reply, err = hex.DecodeString(field)
			} else {
				e.args = append(e.args, 0)
				e.args[len(e.args)-1], err = strconv.ParseUint(field, 10, 64)
			}
			if err != nil {
				t.Fatalf("the bench said %q", line)
			}
		}
		log = append(log, e)
	}
	t.Fatalf("the bench did not end:\n%s", out[max(0, len(out)-2000):])
	return nil
}
