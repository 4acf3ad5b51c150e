package packet

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/session/value"
)

const macs = "02000000000a 0200000000fe "

var summaries = map[string]string{
	macs + "0806 0001 0800 0604 0001 0200000000fe c00002fe 000000000000 c000020a":     "ARP, Request who-has 192.0.2.10 tell 192.0.2.254",
	macs + "0800 4500001c 00000000 4001f5d8 c00002fe c000020a 0800f7fc 00010002":      "IP 192.0.2.254 > 192.0.2.10: ICMP echo request, id 1, seq 2, length 0",
	macs + "81000005 0800 4500001d 00000000 40110000 0a000001 0a000002 00070009 0009": "vlan 5, IP 10.0.0.1 > 10.0.0.2: protocol 17, length 6, bad ip checksum",
	macs + "0800 4500001d 00000000 401166ce 0a000001 0a000002 00070009 00090001 61":   "IP 10.0.0.1.7 > 10.0.0.2.9: UDP, length 1, bad udp checksum",
	macs + "88b5 0102": "02:00:00:00:00:fe > 02:00:00:00:00:0a, ethertype 0x88b5, length 16",
	"0102":             "no Ethernet header, length 2",
}

func frame(t testing.TB, text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestSummary(t *testing.T) {
	for text, want := range summaries {
		if got := Summary(frame(t, text)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestExpectationsSeeFields(t *testing.T) {
	got := value.List{value.Bytes(frame(t, macs+"0800 4500001d 00000000 401166ce 0a000001 0a000002 00070009 00090000 61"))}
	for text, path := range map[string]string{"[{udp: {dst: 9}, payload: 61}]": "", "[{ip: {src: 10.0.0.2}}]": "[0].ip.src", "[{tcp: {}}]": "[0].tcp"} {
		want, err := value.Parse(text)
		if diff := value.Match(want, Expand(want, got)); err != nil || (diff == nil) != (path == "") || diff != nil && diff.Path != path {
			t.Errorf("%s: got %+v, %v; want a difference at %q", text, diff, err, path)
		}
	}
}

func FuzzFrames(f *testing.F) {
	for text := range summaries {
		f.Add(frame(f, text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if line := Summary(data); line == "" || strings.ContainsAny(line+strings.Join(Dump(data), ""), "\n\x1b") {
			t.Errorf("%x is described as %q", data, line)
		}
	})
}
