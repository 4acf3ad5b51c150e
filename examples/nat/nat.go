// Package nat lets the hosts on one port share one public IPv4 address on another,
// for TCP and UDP. An inside address and port keeps one public port whomever it
// talks to (RFC 4787), until it has sent nothing for a while.
package nat

//go:generate go tool phdvet generate

import (
	"encoding/binary"
	"net/netip"
	"time"

	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
	"github.com/phd-hls/phd/runtime/sume/table"
)

const (
	insidePort  sume.Ports = 0x01
	outsidePort sume.Ports = 0x04

	// The public ports are the last maxFlows.
	maxFlows  = 1 << 12
	firstPort = 1<<16 - maxFlows
)

var (
	mac = inet.MAC{0x02, 0, 0, 0, 0, 0x0a}

	//phd:set
	insideIP = netip.MustParseAddr("192.168.0.1")
	//phd:set
	publicIP = netip.MustParseAddr("203.0.113.2")
	//phd:set
	gatewayIP = netip.MustParseAddr("203.0.113.1")
	//phd:print
	gatewayMAC inet.MAC

	// idleTime is how long a flow lasts after its latest packet from inside.
	//
	//phd:set
	idleTime = 5 * time.Minute
)

// flow is an inside host's address, port and protocol.
type flow struct {
	host     uint32
	port     uint16
	protocol inet.Protocol
}

func hashFlow(h table.Hash, f flow) table.Hash {
	return h.Uint64(uint64(f.host)<<32 | uint64(f.port)<<16 | uint64(f.protocol))
}

// binding records which flow has a public port, and until when.
type binding struct {
	flow
	mac     inet.MAC
	expires time.Duration
}

var (
	// flows gives the index in bindings, and so the public port, of each flow.
	flows    = table.NewMap[flow, uint16](maxFlows, hashFlow)
	bindings [maxFlows]binding
	// nextIndex is the binding that the next new flow tries.
	nextIndex uint16
)

// stats counts new flows, the packets that could not start one, and inbound ones that matched no flow.
//
//phd:print
var stats struct {
	opened, refused, unsolicited uint32
}

// Handle translates a packet, or takes part in ARP.
//
//phd:top
func Handle(f *sume.Frame) {
	eth := inet.EthernetOf(f)
	if arp, ok := eth.ARP(); ok {
		handleARP(arp, f.Src)
		return
	}
	ip, ok := eth.IPv4()
	if !ok || eth.Dst() != mac || ip.HasOptions() || ip.IsFragment() || ip.TTL() <= 1 || !ip.Intact() {
		return
	}
	ports, ok := ip.Transport()
	switch {
	case ok && f.Src == insidePort && ip.Dst() != insideIP:
		translateOut(f, ip, ports)
	case ok && f.Src == outsidePort && ip.Dst() == publicIP:
		translateIn(f, ip, ports)
	}
}

func translateOut(f *sume.Frame, ip inet.IPv4, ports inet.Transport) {
	host := ip.Src().As4()
	key := flow{binary.BigEndian.Uint32(host[:]), ports.SrcPort(), ip.Protocol()}
	expires := f.Time + idleTime
	index, ok := flows.Renew(key, f.Time, expires)
	if !ok {
		if index, ok = open(key, f.Time, expires); !ok {
			return
		}
	}
	bindings[index%maxFlows] = binding{key, inet.EthernetOf(f).Src(), expires}
	ip.SetSrc(publicIP)
	ports.SetSrcPort(firstPort + index)
	send(f, ip, outsidePort, gatewayMAC)
}

// open allocates a binding for a new flow. It tries only one, so that it takes no longer
// than any other packet; the sender's next attempt tries another.
func open(key flow, now, expires time.Duration) (index uint16, ok bool) {
	index = nextIndex % maxFlows
	nextIndex++
	if now < bindings[index].expires || !flows.Put(key, index, now, expires) {
		stats.refused++
		return 0, false
	}
	stats.opened++
	return index, true
}

func translateIn(f *sume.Frame, ip inet.IPv4, ports inet.Transport) {
	b := bindings[ports.DstPort()%maxFlows]
	if ports.DstPort() < firstPort || b.protocol != ip.Protocol() || b.expires <= f.Time {
		stats.unsolicited++
		return
	}
	var host [4]byte
	binary.BigEndian.PutUint32(host[:], b.host)
	ip.SetDst(netip.AddrFrom4(host))
	ports.SetDstPort(b.port)
	send(f, ip, insidePort, b.mac)
}

func send(f *sume.Frame, ip inet.IPv4, port sume.Ports, to inet.MAC) {
	ip.SetTTL(ip.TTL() - 1)
	inet.EthernetOf(f).SetSrc(mac)
	inet.EthernetOf(f).SetDst(to)
	f.Dst = port
}

// handleARP answers for the NAT's address on a port, and learns the gateway's.
func handleARP(arp inet.ARP, port sume.Ports) {
	if from, ip := arp.Sender(); port == outsidePort && ip == gatewayIP {
		gatewayMAC = from
	}
	asked := port == insidePort && arp.Target() == insideIP || port == outsidePort && arp.Target() == publicIP
	if asked && arp.IsRequest() {
		arp.Answer(mac)
	}
}

// FindGateway asks for the gateway's Ethernet address, which may have changed.
//
//phd:every 1s
func FindGateway(f *sume.Frame) {
	inet.AskARP(f, mac, publicIP, gatewayIP)
	f.Dst = outsidePort
}

// Reset ends every flow, and seeds the hash so that no host can make flows collide.
//
//phd:call
func Reset(seed table.Seed) {
	flows.Reset(seed)
	for i := range bindings {
		bindings[i].expires = 0
	}
}
