package link

import (
	"bytes"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/base/tool"
)

// awkward holds each byte that SLIP treats specially, and each of its escapes.
var awkward = []byte{1, slipEnd, slipEsc, slipEscEnd, slipEscEsc}

func decodeAll(line []byte) (packets [][]byte) {
	var d slipDecoder
	for _, b := range line {
		if packet := d.add(b); packet != nil {
			packets = append(packets, packet)
		}
	}
	return packets
}

// damaged returns the frame with each inner byte lost, altered, or followed by another.
func damaged(frame []byte) (all [][]byte) {
	for i := 1; i < len(frame)-1; i++ {
		extra := []byte{slipEnd, slipEscEnd, 0x55}[i%3]
		if i == len(frame)-2 {
			extra = slipEsc // only here does that spoil the frame, and another end would not
		}
		for _, instead := range [][]byte{nil, {frame[i] ^ 1<<(i%8)}, {frame[i], extra}} {
			all = append(all, slices.Concat(frame[:i], instead, frame[i+1:]))
		}
	}
	return all
}

func TestFraming(t *testing.T) {
	// cbf43926 is the published check value of CRC-32.
	if got, want := string(slipFrame([]byte("123456789"))), "\xc0123456789\x26\x39\xf4\xcb\xc0"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	frame := slipFrame(awkward)
	for _, bad := range damaged(frame) {
		if got := decodeAll(slices.Concat(bad, frame)); len(got) != 1 || !bytes.Equal(got[0], awkward) {
			t.Errorf("%x and then the frame give %x", bad, got)
		}
	}
}

func TestTheHardwareTakesOnlyIntactFrames(t *testing.T) {
	testenv.Need(t, "iverilog", "vvp")
	bench := filepath.Join(t.TempDir(), "bench")
	_, err := tool.Run(t.Context(), "", "iverilog", "-o", bench, "-DCLOCKS_PER_BIT=8", "-y", "../../../verilog/lib", "testdata/line_bench.v", "testdata/echo_chip.v")
	check(t, err)

	var orders strings.Builder
	var want []byte
	send := func(line []byte, answered bool) {
		for _, b := range line {
			fmt.Fprintf(&orders, "1%02x\n", b)
		}
		if answered {
			orders.WriteString(strings.Repeat("000\n", len(line)*9/8+2))
			want = append(want, line...)
		}
	}
	frame := slipFrame(awkward)
	for i, bad := range damaged(frame) {
		if send(bad, false); i%8 == 0 {
			send(frame, true)
		}
	}
	send(slipFrame(nil), false)
	send(slipFrame([]byte{0, 1}), false)
	send([]byte{0, 0}, false)
	send(slipFrame(bytes.Repeat([]byte{7}, 1600)), false)
	for first := range byte(12) {
		send(slipFrame([]byte{first + 1}), true)
	}
	send(slipFrame(bytes.Repeat([]byte{9}, 300)), true)

	cmd := exec.CommandContext(t.Context(), "vvp", bench)
	cmd.Stdin = strings.NewReader(orders.String())
	out, err := cmd.Output()
	check(t, err)
	var got []byte
	for word := range strings.FieldsSeq(string(out)) {
		n, err := strconv.ParseUint(word, 16, 9)
		if check(t, err); n > 0xff {
			got = append(got, byte(n))
		}
	}
	if !bytes.Equal(got, want) {
		t.Errorf("got\n%x\nwant\n%x", got, want)
	}
}
