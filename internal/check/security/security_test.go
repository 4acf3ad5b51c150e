package security

import (
	"bytes"
	"encoding/hex"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/auth"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

func TestForgeriesDoNothingAndAreCounted(t *testing.T) {
	eachTarget(t, func(t *testing.T, start func(*auth.Key) target) {
		key, _ := newKey(t)
		other, _ := newKey(t)
		in := start(key)
		d := attach(t, in, key)
		unsigned := encode(t, d.nextIncrement())
		signed := d.signer.Sign(unsigned)
		query := encode(t, wire.Request{Kind: wire.Query})
		forgeries := [][]byte{unsigned, auth.NewSigner(other).Sign(unsigned), auth.Offer(query), other.Install(query), signed[:len(signed)-2], signed[:7]}
		// One bit of each field: the header's, the body, the epoch, the counter and both ends of the tag.
		for i, at := range []int{0, 1, 2, 3, 7, 12, 16, 17, 19, 22, 23, 31, 39, 46} {
			altered := bytes.Clone(signed)
			altered[at] ^= 1 << (i % 8)
			forgeries = append(forgeries, altered)
		}
		for _, packet := range forgeries {
			if reply := in.ask(authPort, packet); reply != nil {
				t.Errorf("%x drew %x", packet, reply)
			}
		}
		wantCell(t, in, layout.Dropped, len(forgeries))
		wantCell(t, in, layout.Value, 0)
		if _, verdict := d.signer.Check(in.ask(authPort, signed)); verdict != auth.Answered {
			t.Error("the true request was not obeyed")
		}
		wantCell(t, in, layout.Value, 1)
	})
}

func TestARecordingDoesNothing(t *testing.T) {
	eachTarget(t, func(t *testing.T, start func(*auth.Key) target) {
		key, _ := newKey(t)
		in := start(key)
		first := attach(t, in, key)
		first.increment()
		first.do(wire.Request{Kind: wire.Query, Program: []wire.Instr{{Op: wire.Emit, Arg: cell(t, layout.Value)}}})
		replay := func(when string, in target, total int) {
			t.Helper()
			for _, packet := range first.sent {
				if reply := in.ask(authPort, packet); statusOf(t, reply) != wire.Replayed || reply[18]|reply[19] != 0 {
					t.Errorf("%s, %x drew %x", when, packet, reply)
				}
			}
			wantCell(t, in, layout.Value, total)
		}
		replay("at once", in, 1)
		if second := attach(t, in, key); second.slot != first.slot+1 {
			t.Errorf("a recorded attach took a slot: the next is %d", second.slot)
		}

		// The slot is taken again, with the very number that makes the recorded run its next.
		for range wire.Slots - 1 {
			in.ask(hostPort, encode(t, wire.Request{Kind: wire.Attach, Seq: 1000}))
		}
		replay("after its slot was reused", in, 1)
		replay("after the key was installed again", keyed(t, in, key), 1)

		other := start(key)
		other.ask(hostPort, encode(t, wire.Request{Kind: wire.Attach, Seq: 1000}))
		replay("on a new instance with the same key", other, 0)
	})
}

func TestEachRequestRunsOnceUnderLoss(t *testing.T) {
	eachTarget(t, func(t *testing.T, start func(*auth.Key) target) {
		key, _ := newKey(t)
		in := start(key)
		random := rand.New(rand.NewPCG(1, 2))
		directors := []*director{attach(t, in, key), attach(t, in, key)}
		const runs = 12
		for n := range uint64(runs) {
			d := directors[n/3%2]
			d.lose = func() bool { return random.IntN(5) == 0 }
			if got := d.increment(); got != n+1 {
				t.Fatalf("increment %d gave %d", n+1, got)
			}
		}
		wantCell(t, in, layout.Value, runs)
	})
}

func TestTheLongestPacketsAreSigned(t *testing.T) {
	eachTarget(t, func(t *testing.T, start func(*auth.Key) target) {
		key, _ := newKey(t)
		code := slices.Repeat([]wire.Instr{{Op: wire.Emit, Arg: wire.Const(1 << 40)}}, wire.MaxValues-1)
		code = append(code, wire.Instr{Op: wire.Emit, Arg: wire.Const(1 << 32)}) // 1,023 bytes in all
		reply := attach(t, start(key), key).do(wire.Request{Kind: wire.Query, Program: code})
		if len(reply.Values) != wire.MaxValues || reply.Values[wire.MaxValues-1] != 1<<32 {
			t.Errorf("got %x", reply.Values)
		}
	})
}

func TestTheKeyCannotBeReadBack(t *testing.T) {
	eachTarget(t, func(t *testing.T, start func(*auth.Key) target) {
		key, path := newKey(t)
		text, err := os.ReadFile(path)
		check(t, err)
		secret, err := hex.DecodeString(strings.TrimSpace(string(text)))
		check(t, err)
		in := start(key)

		// Each request follows the key, and claims a body that lies where the key did.
		var said []byte
		for _, length := range []byte{0, 16, 32} {
			said = append(said, in.ask(hostPort, key.Install(encode(t, wire.Request{Kind: wire.Query})))...)
			request := encode(t, wire.Request{Kind: wire.Query})
			request[19] = length
			said = append(said, in.ask(hostPort, request)...)
		}
		if c, ok := in.(*core); ok {
			check(t, c.Send(instance.Frame{Data: make([]byte, 60), Src: hostPort}))
			said = append(said, c.run(200)[0].Frame.Data...)
		}
		for part := range slices.Chunk(secret, 4) {
			if bytes.Contains(said, part) {
				t.Errorf("%x holds a part of the key", said)
			}
		}
	})
}

func TestACoreWithNoKeyObeysNobody(t *testing.T) {
	key, _ := newKey(t)
	zeros := t.TempDir() + "/zeros"
	check(t, os.WriteFile(zeros, bytes.Repeat([]byte("0"), 32), 0o600))
	zeroKey, err := auth.ReadKey(zeros)
	check(t, err)

	c := startCore(t)
	query := encode(t, wire.Request{Kind: wire.Query})
	silent := func(when string, packets ...[]byte) {
		t.Helper()
		for _, packet := range packets {
			if reply := c.ask(authPort, packet); reply != nil {
				t.Errorf("%s, %x drew %x", when, packet, reply)
			}
		}
	}
	silent("after loading", query, auth.NewSigner(zeroKey).Sign(query), key.Install(query), auth.NewSigner(key).Sign(query))

	d := attach(t, keyed(t, c, key), key)
	check(t, c.Reset(t.Context(), 2))
	c.drain()
	silent("after a reset", query, d.signer.Sign(query))

	keyed(t, c, key)
	if got := d.increment(); got != 1 {
		t.Errorf("with the key back, the total is %d", got)
	}
}

func TestEachPortKeepsItsRule(t *testing.T) {
	key, _ := newKey(t)
	other, _ := newKey(t)
	c := startCore(t)
	keyed(t, c, key)
	query := encode(t, wire.Request{Kind: wire.Query})
	if status := statusOf(t, c.ask(openPort, query)); status != wire.OK {
		t.Errorf("an open port gives %v", status)
	}
	if status := statusOf(t, c.ask(openPort, other.Install(query))); status != wire.Malformed {
		t.Errorf("a key from an open port gives %v", status)
	}
	if status := statusOf(t, c.ask(hostPort, auth.Offer(query))); status != wire.OK {
		t.Errorf("the offer of a key gives %v", status)
	}
	d := attach(t, c, key)
	if reply := c.ask(closedPort, d.signer.Sign(query)); reply != nil {
		t.Errorf("a closed port gives %x", reply)
	}
	if _, verdict := d.signer.Check(c.ask(hostPort, d.signer.Sign(query))); verdict != auth.Answered {
		t.Error("a host port does not take a signed request")
	}
}

// The flood is of the longest packets that have to be hashed, and of the shortest.
func TestAFloodHoldsUpNeitherTheHostNorTraffic(t *testing.T) {
	key, _ := newKey(t)
	other, _ := newKey(t)
	c := startCore(t)
	keyed(t, c, key)
	long := encode(t, wire.Request{Kind: wire.Run, Program: slices.Repeat([]wire.Instr{{Op: wire.Load, Arg: wire.Const(1 << 40)}}, 127)})
	for _, request := range [][]byte{long, encode(t, wire.Request{Kind: wire.Query})} {
		// cycles returns how long a mix of frames takes, with the host's requests among them.
		cycles := func(floodPort uint8) uint64 {
			const rounds, hostEvery = 12, 6
			start, bad := c.Now(), auth.NewSigner(other).Sign(request)
			for round := range rounds {
				for range max(1, 400/len(bad)) {
					c.send(floodPort, bad)
				}
				check(t, c.Send(instance.Frame{Data: make([]byte, 200), Src: authPort}))
				if round%hostEvery == 1 {
					check(t, c.Direct(encode(t, wire.Request{Kind: wire.Query})))
				}
			}
			got := map[instance.Kind]int{}
			for got[instance.Sent] < rounds || got[instance.Reply] < rounds/hostEvery {
				for _, e := range c.run(20) {
					got[e.Kind]++
				}
				if c.Now()-start > 10000 {
					t.Fatalf("only %d frames and %d replies came", got[instance.Sent], got[instance.Reply])
				}
			}
			return c.Now() - start
		}
		// A closed port's packets are dropped as they come, and so give the least time.
		least, flooded := cycles(closedPort), cycles(authPort)
		if t.Logf("%d cycles against %d", flooded, least); flooded > 2*least {
			t.Errorf("the flood of %d-byte requests made %d cycles of %d", len(request), flooded, least)
		}
		c.drain()
	}
}
