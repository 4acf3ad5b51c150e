// Package export writes traces and frames in the formats of other tools, and
// draws a trace in text.
package export

import (
	"bytes"
	"encoding/csv"
	"strconv"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
)

// Recording is some traces of one instance.
type Recording struct {
	Scope  string // the top, or main
	Clock  session.Clock
	Period float64 // the nanoseconds in a cycle
	Traces []session.Trace
	Stop   string // why and where the program is stopped, if it is
}

// CSV returns a row for each entry. The stamp is empty in a trace without them.
func CSV(r Recording) []byte {
	rows := [][]string{{"variable", "entry", string(r.Clock), "value"}}
	for _, t := range r.Traces {
		for i, v := range t.Values() {
			stamp := ""
			if t.Stamps != nil {
				stamp = strconv.FormatUint(t.Stamps[i], 10)
			}
			rows = append(rows, []string{identifier(t.Name), strconv.Itoa(i), stamp, value.Format(v)})
		}
	}
	var b bytes.Buffer
	csv.NewWriter(&b).WriteAll(rows) // writing to a buffer cannot fail
	return b.Bytes()
}

// JSON returns one object, with the traces in a list.
func JSON(r Recording) []byte {
	traces := value.List{}
	for _, t := range r.Traces {
		m := value.Map{}.With("variable", value.Text(t.Name)).With("type", value.Text(value.TypeName(t.Type))).With("values", t.Values())
		if t.Stamps != nil {
			stamps := make(value.List, len(t.Stamps))
			for i, stamp := range t.Stamps {
				stamps[i] = value.Unsigned(stamp)
			}
			m = m.With("stamps", stamps)
		}
		traces = append(traces, m)
	}
	m := value.Map{}.With("version", value.Unsigned(1)).With("clock", value.Text(r.Clock)).With("traces", traces)
	if r.Stop != "" {
		m = m.With("stop", value.Text(r.Stop))
	}
	return []byte(value.JSON(m) + "\n")
}

// Pcap returns a capture file.
func Pcap(frames []session.Captured) []byte {
	const snapshotLen = 1 << 16
	var b bytes.Buffer // writing to it cannot fail, and the lengths below agree, so errors are ignored
	w := pcapgo.NewWriter(&b)
	w.WriteFileHeader(snapshotLen, layers.LinkTypeEthernet)
	for _, f := range frames {
		w.WritePacket(gopacket.CaptureInfo{Timestamp: f.Time, CaptureLength: len(f.Data), Length: len(f.Data)}, f.Data)
	}
	return b.Bytes()
}
