package wire_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math/big"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/phd-hls/phd/runtime/phd/wire"
)

const hash = 0x1122334455667788

var example = wire.Request{Kind: wire.Run, Seq: 8, Hash: hash, Program: []wire.Instr{
	{Op: wire.Load, Arg: wire.Const(300)},
	{Op: wire.Store, Arg: wire.ID(12)},
	{Op: wire.Load, Arg: wire.ID(12)},
}}

func encode(t testing.TB, r wire.Request) []byte {
	t.Helper()
	packet, err := r.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return packet
}

// TestManualExample pins the format, which deployed cores have built in.
func TestManualExample(t *testing.T) {
	page, err := os.ReadFile("../../../docs/protocol.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## Example")
	want, err := hex.DecodeString(strings.Join(strings.Fields(strings.Split(section, "```")[1]), ""))
	if err != nil {
		t.Fatal(err)
	}
	reply := example.Answer(hash, wire.OK)
	reply.Values = []uint64{300}
	if got := append(encode(t, example), reply.Encode()...); !bytes.Equal(got, want) {
		t.Errorf("got  %x\nwant %x", got, want)
	}
}

func TestOrderOfChecks(t *testing.T) {
	for name, c := range map[string]struct {
		bytes map[int]byte
		want  wire.Status
	}{
		"intact":               {nil, wire.OK},
		"version before hash":  {map[int]byte{0: 2, 8: 0}, wire.BadVersion},
		"hash before kind":     {map[int]byte{8: 0, 1: 9}, wire.WrongHash},
		"kind":                 {map[int]byte{1: 4}, wire.Malformed},
		"flag":                 {map[int]byte{2: 4}, wire.Malformed},
		"slot":                 {map[int]byte{3: wire.Slots}, wire.Malformed},
		"authenticator":        {map[int]byte{17: 1}, wire.Malformed},
		"body cut short":       {map[int]byte{19: 11}, wire.Malformed},
		"operand cut short":    {map[int]byte{19: 9}, wire.Malformed},
		"padding":              {map[int]byte{19: 7}, wire.OK},
		"operation":            {map[int]byte{20: 13}, wire.Malformed},
		"ID of three bytes":    {map[int]byte{25: 0x83}, wire.Malformed},
		"store to a constant":  {map[int]byte{25: 0x01}, wire.Malformed},
		"store in a query":     {map[int]byte{1: byte(wire.Query)}, wire.Malformed},
		"emit in a run":        {map[int]byte{20: byte(wire.Emit)}, wire.Malformed},
		"program in an attach": {map[int]byte{1: byte(wire.Attach)}, wire.Malformed},
	} {
		packet := encode(t, example)
		for at, b := range c.bytes {
			packet[at] = b
		}
		if _, status, answer := wire.DecodeRequest(packet, hash); status != c.want || !answer {
			t.Errorf("%s: %v, answered %v; want %v", name, status, answer, c.want)
		}
	}
}

func TestRuntsAndRepliesAreNotAnswered(t *testing.T) {
	for _, packet := range [][]byte{nil, encode(t, example)[:wire.HeaderLen-1], example.Answer(hash, wire.Stale).Encode()} {
		if _, _, answer := wire.DecodeRequest(packet, hash); answer {
			t.Errorf("%x is answered", packet)
		}
	}
}

func TestEncodeRefuses(t *testing.T) {
	load, place := wire.Instr{Op: wire.Load}, wire.Instr{Op: wire.Place, Arg: wire.ID(0), N: 1}
	for name, c := range map[string]struct {
		program []wire.Instr
		want    wire.Status
	}{
		"long":         {slices.Repeat([]wire.Instr{load}, 512), wire.TooLong},
		"nested place": {[]wire.Instr{place, place, load}, wire.Malformed},
		"missing body": {[]wire.Instr{place}, wire.Malformed},
		"large ID":     {[]wire.Instr{{Op: wire.Load, Arg: wire.ID(1 << 16)}}, wire.Malformed},
	} {
		if _, err := (wire.Request{Kind: wire.Run, Program: c.program}).Encode(); !errors.Is(err, c.want) {
			t.Errorf("%s: %v, want %v", name, err, c.want)
		}
	}
}

func TestReplyOfAnotherVersion(t *testing.T) {
	packet := example.Answer(hash, wire.BadVersion).Encode()
	packet[0] = 7
	if _, err := wire.DecodeReply(packet); !errors.Is(err, wire.BadVersion) || !strings.Contains(err.Error(), "version 7") {
		t.Error(err)
	}
}

func TestInt(t *testing.T) {
	var edges []wire.Int
	for _, bits := range []uint64{0, 1, 1<<63 - 1, 1 << 63, 1<<64 - 1} {
		edges = append(edges, wire.Int{Bits: bits}, wire.Int{Bits: bits, Neg: true})
	}
	exact := func(x wire.Int) *big.Int {
		n, _ := new(big.Int).SetString(x.String(), 10)
		return n
	}
	for _, x := range edges {
		for _, y := range edges {
			if got, want := x.Compare(y), wire.Less<<(1+exact(x).Cmp(exact(y))); got != want {
				t.Errorf("%v against %v is %d, want %d", x, y, got, want)
			}
			excess := new(big.Int).Sub(exact(x), exact(y))
			if excess.Sub(excess, exact(x.Sub(y))); excess.Sign() != 0 && excess.TrailingZeroBits() < 65 {
				t.Errorf("%v - %v = %v", x, y, x.Sub(y))
			}
		}
	}
	if signed, unsigned := wire.Wrap(0x1ff, 8, true).String(), wire.Wrap(0x1ff, 8, false).String(); signed != "-1" || unsigned != "255" {
		t.Errorf("0x1ff wraps to the int8 %s and the uint8 %s", signed, unsigned)
	}
}

// FuzzPacket wants whatever decodes to mean the same once it is encoded again.
func FuzzPacket(f *testing.F) {
	f.Add(encode(f, example))
	f.Add(encode(f, wire.Request{Kind: wire.Run, Hash: hash, Program: []wire.Instr{
		{Op: wire.Place, Arg: wire.ID(300), N: 1},
		{Op: wire.Branch, Arg: wire.Const(1<<64 - 1), When: wire.Less, N: 9, End: true},
	}}))
	f.Add(wire.Reply{Kind: wire.Run, Values: []uint64{1}, Negative: true}.Encode())
	f.Fuzz(func(t *testing.T, packet []byte) {
		if r, status, _ := wire.DecodeRequest(packet, hash); status == wire.OK {
			if again, _, _ := wire.DecodeRequest(encode(t, r), hash); !reflect.DeepEqual(r, again) {
				t.Errorf("%+v became %+v", r, again)
			}
		}
		if r, err := wire.DecodeReply(packet); err == nil && !bytes.HasPrefix(packet, r.Encode()) {
			t.Errorf("%+v encodes as %x", r, r.Encode())
		}
	})
}
