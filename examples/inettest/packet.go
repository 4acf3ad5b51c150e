package inettest

import (
	"bytes"
	"net/netip"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/phd-hls/phd/runtime/sume"
)

// Packet is a UDP datagram on its way through a router.
type Packet struct {
	From, To [6]byte
	Src, Dst string // as ADDRESS:PORT
	TTL      uint8
}

// Frame returns p as it arrives from a port at some time.
func (p Packet) Frame(t testing.TB, port sume.Ports, now time.Duration) *sume.Frame {
	t.Helper()
	src, dst := netip.MustParseAddrPort(p.Src), netip.MustParseAddrPort(p.Dst)
	eth := &layers.Ethernet{SrcMAC: p.From[:], DstMAC: p.To[:], EthernetType: layers.EthernetTypeIPv4}
	ip := &layers.IPv4{Version: 4, TTL: p.TTL, Protocol: layers.IPProtocolUDP, SrcIP: src.Addr().AsSlice(), DstIP: dst.Addr().AsSlice()}
	udp := &layers.UDP{SrcPort: layers.UDPPort(src.Port()), DstPort: layers.UDPPort(dst.Port())}
	if err := udp.SetNetworkLayerForChecksum(ip); err != nil {
		t.Fatal(err)
	}
	buf := gopacket.NewSerializeBuffer()
	options := gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	if err := gopacket.SerializeLayers(buf, options, eth, ip, udp, gopacket.Payload("hello")); err != nil {
		t.Fatal(err)
	}
	f := &sume.Frame{Src: port, Time: now}
	f.Len = copy(f.Data[:], buf.Bytes())
	return f
}

// Check fails the test unless a handler has made f into p, and sent it to a port.
func (p Packet) Check(t testing.TB, f *sume.Frame, port sume.Ports) {
	t.Helper()
	if want := p.Frame(t, 0, 0); f.Dst != port || !bytes.Equal(f.Data[:f.Len], want.Data[:want.Len]) {
		t.Errorf("got  %x to %#x\nwant %x to %#x", f.Data[:f.Len], f.Dst, want.Data[:want.Len], port)
	}
}
