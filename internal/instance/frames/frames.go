// Package frames makes Ethernet frames to give to a program, reads them from
// captures, and describes them.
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

// UDP returns the frame of a datagram over IPv4, padded to 60 bytes.
func UDP(from, to Host, fromPort, toPort uint16, payload []byte) ([]byte, error) {
	if len(payload) > MaxPayload {
		return nil, fmt.Errorf("a UDP payload of %d bytes is over the %d that a frame holds", len(payload), MaxPayload)
	}
	eth := &layers.Ethernet{SrcMAC: from.MAC[:], DstMAC: to.MAC[:], EthernetType: layers.EthernetTypeIPv4}
	ip := &layers.IPv4{Version: 4, TTL: 64, Protocol: layers.IPProtocolUDP, SrcIP: from.IP.AsSlice(), DstIP: to.IP.AsSlice()}
	udp := &layers.UDP{SrcPort: layers.UDPPort(fromPort), DstPort: layers.UDPPort(toPort)}
	if err := udp.SetNetworkLayerForChecksum(ip); err != nil {
		return nil, err
	}
	frame := gopacket.NewSerializeBuffer()
	err := gopacket.SerializeLayers(frame, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, eth, ip, udp, gopacket.Payload(payload))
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

// Describe sums a frame up in one line.
func Describe(frame []byte) string {
	packet := gopacket.NewPacket(frame, layers.LayerTypeEthernet, gopacket.NoCopy)
	line := fmt.Sprintf("%d bytes", len(frame))
	udp, ok := packet.TransportLayer().(*layers.UDP)
	if !ok || packet.NetworkLayer() == nil {
		var names []string
		for _, layer := range packet.Layers() {
			if t := layer.LayerType(); t != gopacket.LayerTypePayload && t != gopacket.LayerTypeDecodeFailure {
				names = append(names, t.String())
			}
		}
		return strings.TrimSuffix(line+", "+strings.Join(names, "/"), ", ")
	}
	from, to := packet.NetworkLayer().NetworkFlow().Endpoints()
	line += fmt.Sprintf(", UDP %v:%d > %v:%d", from, udp.SrcPort, to, udp.DstPort)
	var reply dns.Msg
	if udp.SrcPort != 53 || reply.Unpack(udp.Payload) != nil {
		return line
	}
	line += ", DNS " + dns.RcodeToString[reply.Rcode]
	for _, answer := range reply.Answer {
		line += ", " + strings.Join(strings.Fields(answer.String()), " ")
	}
	return line
}
