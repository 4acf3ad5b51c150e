package inet_test

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"

	"github.com/phd-hls/phd/examples/inettest"
	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

var host = inet.Host{MAC: [6]byte{2, 0, 0, 0, 0, 10}, IP: [4]byte{192, 0, 2, 10}}

func echo(f *sume.Frame) {
	if d, ok := host.Receive(f, 7); ok {
		host.Reply(f, d)
	}
}

func unhex(t testing.TB, s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func frame(data []byte) *sume.Frame {
	f := &sume.Frame{Src: 1}
	f.Len = copy(f.Data[:], data)
	return f
}

const (
	arp  = "ffffffffffff 020000000063 0806 0001 0800 06 04 0001 020000000063 c0000263 000000000000 c000020a"
	ping = "02000000000a 020000000063 0800 4500 001f 0001 0000 4001 f66f c0000263 c000020a 0800 2168 1234 0001 616263"
)

func TestARPAndPing(t *testing.T) {
	const padding = "5555555555"
	for name, c := range map[string]struct{ request, reply string }{
		"arp":                {arp + padding, "020000000063 02000000000a 0806 0001 0800 06 04 0002 02000000000a c000020a 020000000063 c0000263"},
		"arp for another":    {strings.Replace(arp, "c000020a", "c000020b", 1), ""},
		"arp reply":          {strings.Replace(arp, "04 0001", "04 0002", 1), ""},
		"ping":               {ping + padding, "020000000063 02000000000a 0800 4500 001f 0000 4000 4001 b670 c000020a c0000263 0000 2968 1234 0001 616263"},
		"ping with bad data": {strings.Replace(ping, "616263", "616264", 1), ""},
		"ping reply":         {strings.Replace(ping, "0800 2168", "0000 2968", 1), ""},
	} {
		f := frame(unhex(t, c.request))
		echo(f)
		got := f.Data[:f.Len]
		if f.Dst != f.Src {
			got = nil
		}
		if want := unhex(t, c.reply); !bytes.Equal(got, want) {
			t.Errorf("%s:\n got %x\nwant %x", name, got, want)
		}
	}
}

// TestSources follows RFC 1122, sections 3.2.1.3 and 4.1.3.6.
func TestSources(t *testing.T) {
	const senderMAC, senderIP, source, checksum, udpChecksum = 22, 28, 26, 24, 40
	answered := func(f *sume.Frame) bool { echo(f); return f.Dst != 0 }
	for address, want := range map[string]bool{
		"192.0.2.99": true, "1.0.0.0": true, "126.255.255.255": true, "128.0.0.1": true, "223.255.255.254": true,
		"255.255.255.255": false, "224.0.0.1": false, "239.255.255.250": false, "127.0.0.1": false, "127.9.9.9": false,
		"0.0.0.0": false, "0.1.2.3": false, "192.0.2.10": false,
	} {
		ip := netip.MustParseAddr(address).AsSlice()
		datagram := inettest.Request(t, 7, []byte("hello"))
		inet.PutUint16(datagram, udpChecksum, 0)
		for name, f := range map[string]*sume.Frame{"ping": frame(unhex(t, ping)), "datagram": datagram} {
			inet.PutUint16(f, checksum, inet.Adjust(inet.Uint16(f, checksum), inet.SumOf(f.Data[source:][:4]), inet.SumOf(ip)))
			if copy(f.Data[source:], ip); answered(f) != want {
				t.Errorf("%s from %s: answered is %v", name, address, !want)
			}
		}
		f := frame(unhex(t, arp))
		if copy(f.Data[senderIP:], ip); answered(f) != (want || address == "0.0.0.0") {
			t.Errorf("ARP from %s: answered is %v", address, f.Dst != 0)
		}
	}
	for name, c := range map[string]struct {
		f   *sume.Frame
		mac int
	}{
		"ARP": {frame(unhex(t, arp)), 6}, "ARP's sender": {frame(unhex(t, arp)), senderMAC},
		"ping": {frame(unhex(t, ping)), 6}, "datagram": {inettest.Request(t, 7, nil), 6},
	} {
		if c.f.Data[c.mac] |= 1; answered(c.f) {
			t.Errorf("%s: a group address was answered", name)
		}
	}
}

func TestEchoOfEveryLength(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for n := range 1473 {
		payload := make([]byte, n)
		random.Read(payload)
		f := inettest.Request(t, 7, payload)
		f.Len += 9 // padding need not be zero
		random.Read(f.Data[inet.Payload+n : f.Len])
		if n%2 == 0 {
			clear(f.Data[inet.Payload-2 : inet.Payload]) // no checksum
		}
		echo(f)
		if got := inettest.Reply(t, f); f.Dst == 0 || !bytes.Equal(got, payload) {
			t.Fatalf("%d bytes: got %x", n, got)
		}
	}
}

func TestAnyFlippedBitDropsTheFrame(t *testing.T) {
	request := inettest.Request(t, 7, []byte("a payload that fills the frame"))
	for bit := range 8 * request.Len {
		if at := bit / 8; 6 <= at && at < 12 {
			continue // nothing covers the source MAC address
		}
		f := *request
		f.Data[bit/8] ^= 1 << (bit % 8)
		if echo(&f); f.Dst != 0 {
			t.Errorf("answered with bit %d flipped", bit)
		}
	}
}

func TestTruncatedFrameIsDropped(t *testing.T) {
	request := inettest.Request(t, 7, make([]byte, 30))
	for n := range request.Len {
		f := frame(request.Data[:n])
		if echo(f); f.Dst != 0 {
			t.Errorf("answered the first %d bytes", n)
		}
	}
}

func TestSumsOfPartsAddUp(t *testing.T) {
	b := unhex(t, "0001 f203 f4f5 f6f7") // the example in RFC 1071
	whole := inet.SumOf(b)
	if whole.Fold() != 0xddf2 || inet.Sum64(binary.BigEndian.Uint64(b)).Fold() != 0xddf2 {
		t.Fatalf("sum %#x", whole.Fold())
	}
	for cut := 2; cut < len(b); cut++ {
		head, tail := inet.SumOf(b[:cut]), inet.SumOf(b[cut:]).At(cut)
		if (head+tail).Fold() != whole.Fold() || (whole+tail.Neg()).Fold() != head.Fold() {
			t.Errorf("cut at %d", cut)
		}
	}
}

func FuzzReceive(f *testing.F) {
	f.Add(unhex(f, arp))
	f.Add(unhex(f, ping))
	f.Add(inettest.Request(f, 7, []byte("hello")).Data[:60])
	f.Fuzz(func(t *testing.T, data []byte) {
		request := frame(data)
		before := request.Len
		if echo(request); request.Len > before {
			t.Errorf("a reply of %d bytes to %d", request.Len, before)
		}
	})
}
