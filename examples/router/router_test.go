package router

import (
	"net/netip"
	"testing"
	"time"

	"github.com/phd-hls/phd/examples/inettest"
	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

var (
	left    = Interface{inet.MAC{2, 0, 0, 0, 0, 10}, netip.MustParseAddr("10.1.0.1")}
	right   = Interface{inet.MAC{2, 0, 0, 0, 1, 10}, netip.MustParseAddr("10.2.0.1")}
	hostMAC = inet.MAC{2, 0, 0, 0, 0, 1}
	nextMAC = inet.MAC{2, 0, 0, 0, 0, 2}
	next    = netip.MustParseAddr("10.2.0.2")
)

func TestForwardsOnceTheNextHopHasAnswered(t *testing.T) {
	far := netip.MustParsePrefix("198.51.100.0/24")
	if !SetInterface(0, left) || !SetInterface(1, right) || !AddRoute(far, Route{1, next}) {
		t.Fatal("the configuration was refused")
	}
	packet := inettest.Packet{From: hostMAC, To: left.MAC, Src: "10.1.0.2:1", Dst: "198.51.100.7:2", TTL: 9}
	handle := func(now time.Duration) *sume.Frame {
		f := packet.Frame(t, 0x01, now)
		Handle(f)
		return f
	}
	asks := func(now time.Duration) *sume.Frame {
		t.Helper()
		f := handle(now)
		if arp, ok := inet.EthernetOf(f).ARP(); !ok || !arp.IsRequest() || arp.Target() != next || f.Dst != 0x04 {
			t.Fatalf("at %v the router sent %x to %#x, and no request for %v", now, f.Data[:f.Len], f.Dst, next)
		}
		return f
	}

	request := asks(0)
	arp, _ := inet.EthernetOf(request).ARP()
	arp.Answer(nextMAC)
	request.Src, request.Dst = 0x04, 0
	Handle(request)

	want := packet
	want.From, want.To, want.TTL = right.MAC, nextMAC, 8
	want.Check(t, handle(time.Minute), 0x04)
	asks(neighbourLife)

	if packet.TTL = 1; handle(neighbourLife).Dst != 0 {
		t.Error("a packet outlived its TTL")
	}
	if packet.TTL = 9; !DeleteRoute(far) || handle(neighbourLife).Dst != 0 {
		t.Error("a route outlived its deletion")
	}
	if AddRoute(far, Route{Interface: 2}) {
		t.Error("a route was taken for an interface with no address")
	}
}
