package memcached

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/phd-hls/phd/internal/base/testenv"
)

// oracle is the real memcached, on loopback.
type oracle struct{ net.Conn }

func startOracle(t *testing.T) oracle {
	testenv.Need(t, "memcached")
	free, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	addr := free.LocalAddr().(*net.UDPAddr)
	conn, err := net.DialUDP("udp", nil, addr) // before the port is free to become the client's
	if err := errors.Join(err, free.Close()); err != nil {
		t.Fatal(err)
	}
	server := exec.CommandContext(t.Context(), "memcached", "-u", "nobody", "-t", "1", "-l", "127.0.0.1", "-p", "0", "-U", fmt.Sprint(addr.Port))
	server.Stderr = os.Stderr
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close(); server.Wait() })

	o := oracle{conn}
	for range 1000 {
		if _, err = o.exchange(encode(opNoop, "", "", "", 0)); err == nil {
			return o
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Fatal("memcached does not answer: ", err)
	return o
}

func (o oracle) exchange(request []byte) ([]byte, error) {
	o.SetDeadline(time.Now().Add(10 * time.Second))
	if _, err := o.Write(slices.Concat(frameHeader, request)); err != nil {
		return nil, err
	}
	reply := make([]byte, 1500)
	n, err := o.Read(reply)
	if n == len(frameHeader) {
		return nil, err // memcached's way of staying quiet: a message of no datagrams
	}
	return reply[:n], err
}

func randomRequests(n int) (requests [][]byte) {
	random := rand.New(rand.NewPCG(1, 2))
	for range n {
		op := []byte{opGet, opGetQ, opGetK, opGetKQ, opSet, opSetQ, opDelete, opDeleteQ}[random.IntN(8)]
		key := "0123456789abcdef"[:1+random.IntN(maxKey)]
		cas := uint64(random.IntN(10)/9) << 40 // now and then, one that no item has
		if op == opSet || op == opSetQ {
			value := fmt.Sprintf("%016x%016x", random.Uint64(), random.Uint64())[:random.IntN(maxValue+1)]
			requests = append(requests, encode(op, fmt.Sprintf("%04d\x00\x00\x00\x00", random.IntN(1e4)), key, value, cas))
		} else {
			requests = append(requests, encode(op, "", key, "", cas))
		}
	}
	return requests
}

func TestRepliesEqualMemcacheds(t *testing.T) {
	o := startOracle(t)
	empty()
	requests := append(randomRequests(3000),
		encode(opNoop, "", "", "", 0), encode(opNoop, "", "k", "", 0), encode(0x55, "", "", "", 0),
		getRequest(""), getRequest(strings.Repeat("k", 251)), encode(opGetK, "", strings.Repeat("k", 250), "", 0),
		encode(opGet, "1234", "k", "", 0), encode(opGetQ, "", "k", "v", 0), encode(opSet, "", "k", "v", 0),
		encode(opDelete, "1234", "k", "", 0),
	)
	for _, request := range requests {
		want, err := o.exchange(request)
		if err != nil {
			t.Fatalf("request %x: %v", request, err)
		}
		if got := exchange(t, request); !bytes.Equal(withoutCAS(t, got), withoutCAS(t, want)) {
			t.Fatalf("request %x:\n got %x\nwant %x", request, got, want)
		}
	}
}

// TestBatchesEqualMemcacheds gives memcached the requests of each datagram one at a time.
func TestBatchesEqualMemcacheds(t *testing.T) {
	o := startOracle(t)
	empty()
	for batch := range slices.Chunk(randomRequests(1200), 12) {
		batch = slices.Concat(batch[:6], [][]byte{encode(0x55, "", "", "", 0)}, batch[6:])
		want := slices.Clone(frameHeader)
		for _, request := range batch {
			datagram, err := o.exchange(request)
			if err != nil {
				t.Fatalf("request %x: %v", request, err)
			}
			want = append(want, slices.Concat(split(t, datagram)...)...)
		}
		if got := exchange(t, batch...); !bytes.Equal(withoutCAS(t, got), withoutCAS(t, want)) {
			t.Fatalf("requests %x:\n got %x\nwant %x", batch, got, want)
		}
	}
}

// withoutCAS keeps, of each reply's CAS value, only whether it is zero.
func withoutCAS(t *testing.T, datagram []byte) []byte {
	datagram = slices.Clone(datagram)
	for _, reply := range split(t, datagram) {
		if [8]byte(reply[headerCAS:]) != [8]byte{} {
			copy(reply[headerCAS:], "some CAS")
		}
	}
	return datagram
}
