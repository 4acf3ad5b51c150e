// Package packet decodes Ethernet frames for people and for the expectations of scripts.
package packet

import (
	"net"
	"net/netip"
	"strings"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/miekg/dns"

	"github.com/phd-hls/phd/internal/session/value"
)

const dnsPort = 53

// Fields returns a map for each layer of a frame that can be decoded, and then the
// payload of the last. docs/scripts.md lists the keys.
func Fields(frame []byte) value.Map {
	packet := gopacket.NewPacket(frame, layers.LayerTypeEthernet, gopacket.NoCopy)
	m, payload := value.Map{}.With("len", value.Signed(len(frame))), frame
	for _, layer := range packet.Layers() {
		name, fields := describe(layer, packet.NetworkLayer())
		if _, again := m.Get(name); fields == nil || again && name != "vlan" {
			break // what lies in a tunnel is payload
		} else if !again {
			m = m.With(name, fields)
		}
		payload = layer.LayerPayload()
	}
	if udp, ok := packet.TransportLayer().(*layers.UDP); ok && (udp.SrcPort == dnsPort || udp.DstPort == dnsPort) {
		if message := new(dns.Msg); message.Unpack(udp.Payload) == nil {
			m = m.With("dns", describeDNS(message))
		}
	}
	return m.With("payload", value.Bytes(payload))
}

func number[T ~uint8 | ~uint16 | ~uint32](n T) value.Int { return value.Unsigned(uint64(n)) }

func mac(b []byte) value.Address { return value.Address(net.HardwareAddr(b).String()) }

func ip(b []byte) value.Address {
	a, _ := netip.AddrFromSlice(b)
	return value.Address(a.String())
}

// describe returns nil fields for a layer that it does not know, or that is cut short.
func describe(layer gopacket.Layer, network gopacket.NetworkLayer) (name string, m value.Map) {
	if len(layer.LayerContents()) == 0 {
		return "", nil
	}
	switch l := layer.(type) {
	case *layers.Ethernet:
		return "eth", m.With("src", mac(l.SrcMAC)).With("dst", mac(l.DstMAC)).With("type", number(l.EthernetType))
	case *layers.Dot1Q:
		return "vlan", m.With("id", number(l.VLANIdentifier)).With("priority", number(l.Priority)).With("type", number(l.Type))
	case *layers.ARP:
		return "arp", m.With("op", number(l.Operation)).With("sender_mac", mac(l.SourceHwAddress)).With("sender_ip", ip(l.SourceProtAddress)).
			With("target_mac", mac(l.DstHwAddress)).With("target_ip", ip(l.DstProtAddress))
	case *layers.IPv4:
		return "ip", m.With("src", ip(l.SrcIP)).With("dst", ip(l.DstIP)).With("protocol", number(l.Protocol)).With("ttl", number(l.TTL)).
			With("tos", number(l.TOS)).With("id", number(l.Id)).With("len", number(l.Length)).With("checksum_ok", sumsToOnes(l.Contents))
	case *layers.IPv6:
		return "ip6", m.With("src", ip(l.SrcIP)).With("dst", ip(l.DstIP)).With("protocol", number(l.NextHeader)).With("ttl", number(l.HopLimit)).
			With("len", number(l.Length))
	case *layers.ICMPv4:
		return "icmp", m.With("type", number(l.TypeCode.Type())).With("code", number(l.TypeCode.Code())).With("id", number(l.Id)).With("seq", number(l.Seq)).
			With("checksum_ok", sumsToOnes(l.Contents, l.Payload))
	case *layers.ICMPv6:
		return "icmp6", m.With("type", number(l.TypeCode.Type())).With("code", number(l.TypeCode.Code())).
			With("checksum_ok", checksumOK(network, layers.IPProtocolICMPv6, l))
	case *layers.UDP:
		return "udp", m.With("src", number(l.SrcPort)).With("dst", number(l.DstPort)).With("len", number(l.Length)).
			With("checksum_ok", l.Checksum == 0 || checksumOK(network, layers.IPProtocolUDP, l))
	case *layers.TCP:
		return "tcp", m.With("src", number(l.SrcPort)).With("dst", number(l.DstPort)).With("flags", value.Text(tcpFlags(l))).
			With("seq", number(l.Seq)).With("ack", number(l.Ack)).With("window", number(l.Window)).With("checksum_ok", checksumOK(network, layers.IPProtocolTCP, l))
	}
	return "", nil
}

// checksumOK checks a segment's checksum, which covers a pseudo-header too.
func checksumOK(network gopacket.NetworkLayer, protocol layers.IPProtocol, segment gopacket.Layer) value.Bool {
	if network == nil {
		return false
	}
	src, dst := network.NetworkFlow().Endpoints()
	n := len(segment.LayerContents()) + len(segment.LayerPayload())
	return sumsToOnes(src.Raw(), dst.Raw(), []byte{0, byte(protocol), byte(n >> 8), byte(n)}, segment.LayerContents(), segment.LayerPayload())
}

// sumsToOnes checks an Internet checksum over parts, of which only the last may have an odd length.
func sumsToOnes(parts ...[]byte) value.Bool {
	var sum uint32
	for _, part := range parts {
		sum = gopacket.ComputeChecksum(part, sum)
	}
	return gopacket.FoldChecksum(sum) == 0
}

// tcpFlags spells the flags as tcpdump does, with a dot for ACK.
func tcpFlags(t *layers.TCP) string {
	var flags []byte
	for i, set := range []bool{t.FIN, t.SYN, t.RST, t.PSH, t.ACK, t.URG, t.ECE, t.CWR} {
		if set {
			flags = append(flags, "FSRP.UEW"[i])
		}
	}
	return string(flags)
}

func describeDNS(message *dns.Msg) value.Map {
	m := value.Map{}.With("id", number(message.Id)).With("response", value.Bool(message.Response)).With("rcode", value.Word(dns.RcodeToString[message.Rcode]))
	if len(message.Question) > 0 {
		m = m.With("name", value.Text(message.Question[0].Name)).With("type", value.Word(dns.Type(message.Question[0].Qtype).String()))
	}
	answers := value.List{}
	for _, answer := range message.Answer {
		answers = append(answers, value.Text(strings.Join(strings.Fields(answer.String()), " ")))
	}
	return m.With("answers", answers)
}

// Expand returns got with some frames decoded into their fields, so that it can be matched with
// want. A frame is decoded if want has a map in the same position.
func Expand(want, got value.Value) value.Value {
	fields, _ := want.(value.Map)
	switch got := got.(type) {
	case value.Bytes:
		if fields != nil {
			return Fields(got).With("hex", got)
		}
	case value.List:
		wanted, _ := want.(value.List)
		list := append(value.List{}, got...)
		for i := range min(len(list), len(wanted)) {
			list[i] = Expand(wanted[i], list[i])
		}
		return list
	case value.Map:
		m := append(value.Map{}, got...)
		for i, e := range m {
			wanted, _ := fields.Get(e.Key)
			m[i].Value = Expand(wanted, e.Value)
		}
		return m
	}
	return got
}
