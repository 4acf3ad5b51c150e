package export

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/instance/frames"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

var recording = Recording{
	Scope: "Top", Clock: session.Cycles, Stop: "watch at $end.go:3",
	Traces: []session.Trace{
		{Name: "F.größe", Type: layout.Type{Bits: 8, Signed: true}, Raw: []uint64{1<<64 - 1, 5}, Stamps: []uint64{10, 30}},
		{Name: "=big", Type: layout.Type{Bits: 64}, Raw: []uint64{1<<64 - 1}, Stamps: []uint64{20}},
		{Name: "ok", Type: layout.Type{Bits: 1}, Raw: []uint64{1}, Stamps: []uint64{20}},
	},
}

func equal(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestCSV(t *testing.T) {
	equal(t, string(CSV(recording)), `variable,entry,cycles,value
F.größe,0,10,-1
F.größe,1,30,5
_big,0,20,18446744073709551615
ok,0,20,true
`)
}

func TestJSON(t *testing.T) {
	r := recording
	r.Traces = r.Traces[1:2]
	equal(t, string(JSON(r)), `{"version":1,"clock":"cycles","traces":[{"variable":"=big","type":"uint64",`+
		`"values":[18446744073709551615],"stamps":[20]}],"stop":"watch at $end.go:3"}`+"\n")
}

// run runs a tool in a directory that holds data as the file "in".
func run(t *testing.T, dir string, data []byte, tool string, args ...string) string {
	t.Helper()
	testenv.Need(t, tool)
	if err := os.WriteFile(filepath.Join(dir, "in"), data, 0o666); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(tool, args...)
	cmd.Dir = dir
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v", tool, err)
	}
	return string(out)
}

func TestGTKWaveReadsTheVCD(t *testing.T) {
	dir := t.TempDir()
	run(t, dir, VCD(recording), "vcd2fst", "in", "out.fst")
	back := run(t, dir, nil, "fst2vcd", "out.fst")

	// Each change becomes name=value@time.
	names, changes, now := map[string]string{}, map[string]bool{}, ""
	for line := range strings.Lines(back) {
		switch words := strings.Fields(line); {
		case len(words) == 0:
		case words[0] == "$var":
			names[words[3]] = words[4]
		case line[0] == '#':
			now = words[0][1:]
		case line[0] == 'b':
			changes[names[words[1]]+"="+words[0][1:]+"@"+now] = true
		default:
			changes[names[words[0][1:]]+"="+line[:1]+"@"+now] = true
		}
	}
	for _, want := range []string{
		"F_gru00f6u00dfe=11111111@50", "F_gru00f6u00dfe=00000101@150", "_big=" + strings.Repeat("1", 64) + "@100",
		"ok=1@100", "phd_stop=0@45", "phd_stop=1@155",
	} {
		if !changes[want] {
			t.Errorf("%s is not among %v", want, changes)
		}
	}
}

func TestTsharkReadsThePcap(t *testing.T) {
	query, _ := frames.Question("www.example.com", "AAAA")
	frame, _ := frames.UDP(frames.Client, frames.Server, frames.ClientPort, 53, query)
	got := run(t, t.TempDir(), Pcap([]session.Captured{{Time: time.Unix(5, 0), Data: frame}}), "tshark", "-n", "-r", "in",
		"-o", "udp.check_checksum:TRUE", "-T", "fields", "-e", "dns.qry.name", "-e", "dns.qry.type", "-e", "udp.checksum.status")
	equal(t, got, "www.example.com\t28\t1\n")
}

func TestPlot(t *testing.T) {
	equal(t, Plot(session.Trace{Name: "x", Type: layout.Type{Bits: 8, Signed: true}, Raw: []uint64{0xff, 0, 1, 0}}), ` 1 │      ███
   │   ███   ███
-1 │███
   └────────────
    x, entries 0 to 3`)

	long := session.Trace{Name: "x", Type: layout.Type{Bits: 64}, Raw: make([]uint64, 5000)}
	long.Raw[2501] = 1<<64 - 1
	if top, _, _ := strings.Cut(Plot(long), "\n"); strings.Count(top, "█") != 1 {
		t.Errorf("one spike in 5000 entries is drawn as %q", top)
	}
}
