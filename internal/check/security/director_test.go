package security

import (
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/phd-hls/phd/runtime/phd/auth"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

func newKey(t *testing.T) (*auth.Key, string) {
	path := filepath.Join(t.TempDir(), "key")
	check(t, auth.CreateKey(path))
	key, err := auth.ReadKey(path)
	check(t, err)
	return key, path
}

func encode(t *testing.T, r wire.Request) []byte {
	r.Hash = program(t).Manifest.Layout.Hash
	packet, err := r.Encode()
	check(t, err)
	return packet
}

func statusOf(t *testing.T, packet []byte) wire.Status {
	t.Helper()
	if len(packet) < wire.HeaderLen {
		t.Fatal("no reply")
	}
	return wire.Status(packet[2])
}

// cell returns the first cell with a role. That of layout.Value is the program's total.
func cell(t *testing.T, role layout.Role) wire.Operand {
	return wire.ID(slices.IndexFunc(program(t).Manifest.Layout.Cells(), func(c layout.Cell) bool { return c.Role == role }))
}

// read returns a cell, as the host sees it.
func read(t *testing.T, in target, role layout.Role) uint64 {
	t.Helper()
	reply, err := wire.DecodeReply(in.ask(hostPort, encode(t, wire.Request{Kind: wire.Query, Program: []wire.Instr{{Op: wire.Emit, Arg: cell(t, role)}}})))
	check(t, err)
	return reply.Values[0]
}

// wantCell allows for serve, which passes its refusals on a moment later.
func wantCell(t *testing.T, in target, role layout.Role, want int) {
	t.Helper()
	got := read(t, in, role)
	for tries := 0; got < uint64(want) && tries < 50; tries++ {
		time.Sleep(100 * time.Millisecond)
		got = read(t, in, role)
	}
	if got != uint64(want) {
		t.Errorf("the cell %s is %d, want %d", role, got, want)
	}
}

// director signs its requests on the authenticated port, and keeps all that it sent.
type director struct {
	t      *testing.T
	in     target
	signer *auth.Signer
	lose   func() bool // is asked for each request and reply, if set

	slot uint8
	seq  uint32
	sent [][]byte
}

func attach(t *testing.T, in target, key *auth.Key) *director {
	d := &director{t: t, in: in, signer: auth.NewSigner(key), seq: 1000}
	d.slot = d.do(wire.Request{Kind: wire.Attach, Seq: d.seq}).Slot
	return d
}

func (d *director) lost() bool { return d.lose != nil && d.lose() }

func (d *director) do(r wire.Request) wire.Reply {
	d.t.Helper()
	request := encode(d.t, r)
	for range 20 {
		packet := d.signer.Sign(request)
		if d.sent = append(d.sent, packet); d.lost() {
			continue
		}
		if packet = d.in.ask(authPort, packet); d.lost() {
			continue
		}
		if plain, verdict := d.signer.Check(packet); verdict == auth.Answered {
			reply, err := wire.DecodeReply(plain)
			if err != nil || reply.Status != wire.OK {
				d.t.Fatalf("got %+v, %v", reply, err)
			}
			return reply
		}
	}
	d.t.Fatal("no reply")
	return wire.Reply{}
}

// nextIncrement returns the request that would add 1 to the total.
func (d *director) nextIncrement() wire.Request {
	return wire.Request{Kind: wire.Run, Slot: d.slot, Seq: d.seq + 1, Program: []wire.Instr{{Op: wire.Inc, Arg: cell(d.t, layout.Value)}}}
}

func (d *director) increment() uint64 {
	d.t.Helper()
	reply := d.do(d.nextIncrement())
	d.seq++
	return reply.Value().Bits
}
