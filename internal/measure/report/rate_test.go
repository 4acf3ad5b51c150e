package report

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/instance/sim"
)

// capture writes frames of some lengths to a file, and reads it as a mix.
func capture(t *testing.T, lengths ...int) (Mix, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mix.pcap")
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	w := pcapgo.NewWriter(file)
	err = w.WriteFileHeader(1<<16, layers.LinkTypeEthernet)
	for i := 0; err == nil && i < len(lengths); i++ {
		err = w.WritePacket(gopacket.CaptureInfo{CaptureLength: lengths[i], Length: lengths[i]}, make([]byte, lengths[i]))
	}
	if err != nil {
		t.Fatal(err)
	}
	return ReadMix(path)
}

func TestRateIsExplained(t *testing.T) {
	testenv.Need(t, "iverilog")
	mix, err := capture(t, 42, 68) // padded to 60, so 64 bytes and 2.5 beats in the mean
	if err != nil {
		t.Fatal(err)
	}
	for top, want := range map[string]struct {
		cause    Cause
		variable string
		line     int
		text     string
	}{
		"Filter": {cause: Bus, text: "79.7 56.1 56.8 140% the bus"},
		"Walk":   {cause: Loop, line: 27, text: "Give a loop a constant length"},
		"Chain":  {cause: Recurrence, variable: "state", line: 38, text: "has finished with state."},
	} {
		t.Run(top, func(t *testing.T) {
			r := measure(t, Options{Package: "./testdata/slow", Top: top, Simulator: sim.Icarus, SkipSynthesis: true, SkipPlain: true, Mixes: []Mix{mix}})
			var text strings.Builder
			r.writeRates(&text)
			limit := r.Directed.Mixes[0].Rate.Limit
			blamed := want.line == 0 || slices.ContainsFunc(limit.Lines, func(l Line) bool { return l.Line == want.line })
			if limit.Cause != want.cause || limit.Variable != want.variable || !blamed || !strings.Contains(strings.Join(strings.Fields(text.String()), " "), want.text) {
				t.Errorf("want %+v, and got\n%s", want, &text)
			}
		})
	}
}

func TestBadMixes(t *testing.T) {
	for want, lengths := range map[string][]int{"holds no frame": nil, "frame 3 has 1537 bytes": {1518, 1536, 1537}} {
		if _, err := capture(t, lengths...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}
