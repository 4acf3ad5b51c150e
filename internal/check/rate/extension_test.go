package rate

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/frames"
	"github.com/phd-hls/phd/runtime/phd/casp"
)

// extendedDNS copies the DNS example, with an extension point right after the write of queries.
func extendedDNS(t *testing.T) string {
	const repository, example, increment = "../../..", "examples/dns", "\tqueries++\n"
	root := t.TempDir()
	for _, dir := range []string{"runtime", example} {
		check(t, os.CopyFS(filepath.Join(root, dir), os.DirFS(filepath.Join(repository, dir))))
	}
	for _, name := range []string{"go.mod", "go.sum", example + "/dns.go"} {
		text, err := os.ReadFile(filepath.Join(repository, name))
		check(t, err)
		text = bytes.Replace(text, []byte(increment), []byte(increment+"//phd:extend L counters=2 array=16\n"), 1)
		check(t, os.WriteFile(filepath.Join(root, name), text, 0o666))
	}
	return filepath.Join(root, example)
}

// evaluates wants a value of a CASP expression.
func (c *core) evaluates(text string, want uint64) {
	c.Helper()
	p, err := casp.Parse(text)
	check(c.T, err)
	got, err := c.shell.Session.Run(c.Context(), p)
	if check(c.T, err); got.Bits() != want {
		c.Fatalf("%s is %v, want %d", text, got, want)
	}
}

func TestExtensionPointInAPipeline(t *testing.T) {
	question, err := frames.Question("www.example.com", "A")
	check(t, err)
	c := start(t, extendedDNS(t), hls.Options{})

	const unextended = 40 // the duration that TestDNS pins
	c.do("casp L_c1 := 1000")
	for _, placed := range []struct {
		program string
		cycles  uint64
	}{
		{"if L_c0 > L_c1 then break else {inc L_c0; continue}", 4},
		{"if L_c0 < 16 then {L_a[L_c0] := queries; inc L_c0; continue} else {inc L_c1; break}", 6},
		{"continue", 0},
	} {
		c.do("casp @L:{" + placed.program + "}")
		if duration := c.serve(53, question, 1)[0] - c.sim.Taken() + 1; duration > unextended+placed.cycles {
			t.Errorf("with %q a query takes %d cycles, want at most %d more than %d", placed.program, duration, placed.cycles, unextended)
		}
	}
	c.evaluates("L_a[1]", 2)

	// Both sites of the shared cycle are armed, and a stop at each comes in a burst.
	const burst = 12
	c.do("set queries 0", "count writes queries", "watch queries if queries == 5", "break L if queries == 8")
	frame, err := frames.UDP(frames.Client, frames.Server, 4444, 53, question)
	check(t, err)
	for range burst {
		check(t, c.sim.Send(instance.Frame{Data: frame, Src: 1}))
	}
	for _, want := range []struct{ queries, label uint64 }{{5, 0}, {8, 1}, {burst, 0}} {
		_, err := c.sim.Run(c.Context(), 400)
		check(t, err)
		c.evaluates("queries", want.queries)
		c.evaluates("queries_writes_count", want.queries)
		c.evaluates("phd_label", want.label)
		c.do("casp continue")
	}
}
