// Package frames makes Ethernet frames to give to a program, and reads them from captures.
package frames

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/miekg/dns"

	"github.com/phd-hls/phd/internal/base/spell"
)

const (
	// MaxLen is the longest frame that can be sent. It is far more than a core
	// takes, so that what the core does with a jumbo frame can be tried.
	MaxLen = 16 << 10
	// MaxPayload is the UDP payload that fills a frame of 1514 bytes.
	MaxPayload = 1472
	// ClientPort is the source port of a datagram that phdctl makes up.
	ClientPort = 49152
)

// Host is one end of a datagram.
type Host struct {
	MAC [6]byte
	IP  netip.Addr
}

// The examples answer at Server, and Client is where requests come from.
var (
	Server = Host{[6]byte{2, 0, 0, 0, 0, 0x0a}, netip.AddrFrom4([4]byte{192, 0, 2, 10})}
	Client = Host{[6]byte{2, 0, 0, 0, 0, 0xfe}, netip.AddrFrom4([4]byte{192, 0, 2, 254})}
)

// Client6 is where requests to an IPv6 address come from.
var Client6 = netip.MustParseAddr("2001:db8::fe")

// UDP returns the frame of a datagram, padded to 60 bytes.
func UDP(from, to Host, fromPort, toPort uint16, payload []byte) ([]byte, error) {
	if len(payload) > MaxPayload {
		return nil, fmt.Errorf("a UDP payload of %d bytes is over the %d that a frame holds", len(payload), MaxPayload)
	}
	return build(from, to, layers.IPProtocolUDP, &layers.UDP{SrcPort: layers.UDPPort(fromPort), DstPort: layers.UDPPort(toPort)}, payload)
}

type transportLayer interface {
	gopacket.SerializableLayer
	SetNetworkLayerForChecksum(gopacket.NetworkLayer) error
}

// build puts a header and its payload in an IP packet of the hosts' version, in a frame.
func build(from, to Host, protocol layers.IPProtocol, header transportLayer, payload []byte) ([]byte, error) {
	if from.IP.Is4() != to.IP.Is4() {
		return nil, fmt.Errorf("%v and %v are of different versions of IP", from.IP, to.IP)
	}
	eth := &layers.Ethernet{SrcMAC: from.MAC[:], DstMAC: to.MAC[:], EthernetType: layers.EthernetTypeIPv4}
	var ip interface {
		gopacket.NetworkLayer
		gopacket.SerializableLayer
	} = &layers.IPv4{Version: 4, TTL: 64, Protocol: protocol, SrcIP: from.IP.AsSlice(), DstIP: to.IP.AsSlice()}
	if to.IP.Is6() {
		eth.EthernetType = layers.EthernetTypeIPv6
		ip = &layers.IPv6{Version: 6, HopLimit: 64, NextHeader: protocol, SrcIP: from.IP.AsSlice(), DstIP: to.IP.AsSlice()}
	}
	if err := header.SetNetworkLayerForChecksum(ip); err != nil {
		return nil, err
	}
	frame := gopacket.NewSerializeBuffer()
	err := gopacket.SerializeLayers(frame, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, eth, ip, header, gopacket.Payload(payload))
	return frame.Bytes(), err
}

// Question returns a DNS query without EDNS. Its ID is always the same, so that
// a script can expect the reply.
func Question(name, qtype string) ([]byte, error) {
	number, ok := dns.StringToType[strings.ToUpper(qtype)]
	if !ok {
		return nil, fmt.Errorf("%s is not a DNS type%s", qtype, spell.Hint(qtype, slices.Sorted(maps.Keys(dns.StringToType))))
	}
	if _, ok := dns.IsDomainName(name); !ok {
		return nil, fmt.Errorf("%q is not a domain name", name)
	}
	query := new(dns.Msg).SetQuestion(dns.Fqdn(name), number)
	query.Id = 1
	return query.Pack()
}
