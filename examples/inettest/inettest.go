// Package inettest plays the client in the examples' unit tests. It builds and
// checks frames with gopacket, so it shares no code with what it tests.
package inettest

import (
	"bytes"
	"net"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/phd-hls/phd/runtime/sume"
)

var (
	serverMAC, serverIP = net.HardwareAddr{2, 0, 0, 0, 0, 0x0a}, net.IP{192, 0, 2, 10}
	clientMAC, clientIP = net.HardwareAddr{2, 0, 0, 0, 0, 0x63}, net.IP{192, 0, 2, 99}
)

const (
	clientPort = 40000
	wirePort   = sume.Ports(0x04)
)

// Request returns a frame that carries payload to a UDP port of the server.
func Request(t testing.TB, port uint16, payload []byte) *sume.Frame {
	t.Helper()
	ip := &layers.IPv4{Version: 4, TTL: 9, Id: 77, Protocol: layers.IPProtocolUDP, SrcIP: clientIP, DstIP: serverIP}
	udp := &layers.UDP{SrcPort: clientPort, DstPort: layers.UDPPort(port)}
	eth := &layers.Ethernet{SrcMAC: clientMAC, DstMAC: serverMAC, EthernetType: layers.EthernetTypeIPv4}
	if err := udp.SetNetworkLayerForChecksum(ip); err != nil {
		t.Fatal(err)
	}
	buf := gopacket.NewSerializeBuffer()
	options := gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	if err := gopacket.SerializeLayers(buf, options, eth, ip, udp, gopacket.Payload(payload)); err != nil {
		t.Fatal(err)
	}
	f := &sume.Frame{Src: wirePort}
	f.Len = copy(f.Data[:], buf.Bytes())
	return f
}

// Reply returns the UDP payload that a handler left in f, or nil if it dropped
// the frame. It fails the test if an address, a length or a checksum is wrong.
func Reply(t testing.TB, f *sume.Frame) []byte {
	t.Helper()
	if f.Dst == 0 {
		return nil
	}
	p := gopacket.NewPacket(f.Data[:f.Len], layers.LayerTypeEthernet, gopacket.Default)
	eth, _ := p.LinkLayer().(*layers.Ethernet)
	ip, _ := p.NetworkLayer().(*layers.IPv4)
	udp, ok := p.TransportLayer().(*layers.UDP)
	if !ok {
		t.Fatalf("the reply is not UDP: %v", p)
	}
	if f.Dst != wirePort || !bytes.Equal(eth.SrcMAC, serverMAC) || !bytes.Equal(eth.DstMAC, clientMAC) ||
		!ip.SrcIP.Equal(serverIP) || !ip.DstIP.Equal(clientIP) || udp.DstPort != clientPort {
		t.Fatalf("the reply, sent to ports %#x, is misaddressed: %v", f.Dst, p)
	}
	if int(ip.Length) != f.Len-len(eth.Contents) || int(udp.Length) != len(ip.Payload) {
		t.Fatalf("the reply, of %d bytes, has a wrong length: %v", f.Len, p)
	}
	if err := udp.SetNetworkLayerForChecksum(ip); err != nil {
		t.Fatal(err)
	}
	if err, wrong := p.VerifyChecksums(); err != nil || len(wrong) > 0 || udp.Checksum == 0 {
		t.Fatalf("the reply has a wrong checksum: %v %+v\n%v", err, wrong, p)
	}
	return udp.Payload
}
