package packet

import (
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/phd-hls/phd/internal/session/value"
)

// decoded is a frame's fields, read by paths such as ip.src.
type decoded value.Map

func (d decoded) get(path string) value.Value {
	var v value.Value = value.Map(d)
	for key := range strings.SplitSeq(path, ".") {
		m, _ := v.(value.Map)
		v, _ = m.Get(key)
	}
	return v
}

func (d decoded) has(layer string) bool { return d.get(layer) != nil }

func (d decoded) is(path, text string) bool { return value.Format(d.get(path)) == text }

// format is fmt.Sprintf, with the field at each path.
func (d decoded) format(format string, paths ...string) string {
	fields := make([]any, len(paths))
	for i, path := range paths {
		fields[i] = value.Format(d.get(path))
	}
	return fmt.Sprintf(format, fields...)
}

// Summary describes a frame in one line, much as tcpdump -n does.
func Summary(frame []byte) string {
	d, line := decoded(Fields(frame)), ""
	if d.has("vlan") {
		line = d.format("vlan %s, ", "vlan.id")
	}
	switch {
	case d.has("ip"):
		line += "IP " + d.datagram("ip")
	case d.has("ip6"):
		line += "IP6 " + d.datagram("ip6")
	case d.is("arp.op", "1"):
		line += d.format("ARP, Request who-has %s tell %s", "arp.target_ip", "arp.sender_ip")
	case d.is("arp.op", "2"):
		line += d.format("ARP, Reply %s is-at %s", "arp.sender_ip", "arp.sender_mac")
	case d.has("eth"):
		line += d.format("%s > %s", "eth.src", "eth.dst") + fmt.Sprintf(", ethertype %#x, length %d", frame[12:14], len(frame))
	default:
		return fmt.Sprintf("no Ethernet header, length %d", len(frame))
	}
	for _, layer := range d {
		if d.is(layer.Key+".checksum_ok", "false") {
			line += ", bad " + layer.Key + " checksum"
		}
	}
	return line
}

var icmpNames = map[string]string{"0": "echo reply", "3": "unreachable", "8": "echo request", "11": "time exceeded"}

func (d decoded) datagram(ip string) string {
	hosts, length := d.format("%s > %s: ", ip+".src", ip+".dst"), fmt.Sprint(", length ", len(d.get("payload").(value.Bytes)))
	ports := func(layer string) string {
		return d.format("%s.%s > %s.%s: ", ip+".src", layer+".src", ip+".dst", layer+".dst")
	}
	switch name := icmpNames[value.Format(d.get("icmp.type"))]; {
	case d.is("dns.response", "false"):
		return ports("udp") + d.format("DNS %s? %s", "dns.type", "dns.name")
	case d.has("dns"):
		line := ports("udp") + d.format("DNS %s", "dns.rcode")
		for _, answer := range d.get("dns.answers").(value.List) {
			line += ", " + value.Format(answer)
		}
		return line
	case d.has("udp"):
		return ports("udp") + "UDP" + length
	case d.has("tcp"):
		return ports("tcp") + d.format("TCP [%s], seq %s, ack %s, win %s", "tcp.flags", "tcp.seq", "tcp.ack", "tcp.window") + length
	case strings.HasPrefix(name, "echo"):
		return hosts + "ICMP " + name + d.format(", id %s, seq %s", "icmp.id", "icmp.seq") + length
	case name != "":
		return hosts + "ICMP " + name + d.format(", code %s", "icmp.code") + length
	case d.has("icmp"):
		return hosts + d.format("ICMP type %s, code %s", "icmp.type", "icmp.code") + length
	case d.has("icmp6"):
		return hosts + d.format("ICMP6 type %s, code %s", "icmp6.type", "icmp6.code") + length
	}
	return hosts + d.format("protocol %s", ip+".protocol") + length
}

// Dump returns a line for each layer of a frame, and then its bytes.
func Dump(frame []byte) []string {
	var lines []string
	for _, layer := range Fields(frame) {
		fields, _ := layer.Value.(value.Map)
		var parts []string
		for _, f := range fields {
			ethertype := f.Key == "type" && (layer.Key == "eth" || layer.Key == "vlan")
			parts = append(parts, f.Key+" "+value.Style{Hex: ethertype}.Format(f.Value))
		}
		if parts != nil {
			lines = append(lines, fmt.Sprintf("%-6s%s", layer.Key, strings.Join(parts, ", ")))
		}
	}
	for line := range strings.Lines(hex.Dump(frame)) {
		lines = append(lines, strings.TrimSpace(line[len("0000"):]))
	}
	return lines
}
