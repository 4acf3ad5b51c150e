// Package router is an IPv4 router for the four 10G ports. Its interfaces and
// routes are empty after reset: the program in load fills them while it runs.
package router

//go:generate go tool phdvet generate

import (
	"net/netip"
	"time"

	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
	"github.com/phd-hls/phd/runtime/sume/table"
)

const (
	maxRoutes     = 4096
	maxNeighbours = 1024

	// neighbourLife is how long the answer to an ARP request is trusted.
	neighbourLife = 5 * time.Minute
)

// Interface is the router's own addresses on one port.
type Interface struct {
	MAC inet.MAC
	IP  netip.Addr
}

// Route says where packets go next.
type Route struct {
	Interface uint8
	Via       netip.Addr // the zero Addr if the destination is on that link
}

var (
	//phd:print
	interfaces [4]Interface
	routes     = table.NewPrefixes[Route](maxRoutes, 0)
	neighbours = table.NewMap[netip.Addr, inet.MAC](maxNeighbours, table.Hash.Addr)
)

// stats counts what became of the packets that were sent to the router to forward.
//
//phd:print
var stats struct {
	forwarded, expired, unrouted, unresolved uint32
}

// Handle forwards a packet, or takes part in ARP.
//
//phd:top
func Handle(f *sume.Frame) {
	own, ok := interfaceOn(f.Src)
	if !ok {
		return
	}
	eth := inet.EthernetOf(f)
	if arp, ok := eth.ARP(); ok {
		handleARP(arp, own, f.Time)
	} else if ip, ok := eth.IPv4(); ok && eth.Dst() == own.MAC && ip.Intact() {
		forward(f, ip)
	}
}

// handleARP learns the address of a station that speaks to the router, and answers it.
func handleARP(arp inet.ARP, own Interface, now time.Duration) {
	if arp.Target() != own.IP {
		return
	}
	mac, ip := arp.Sender()
	neighbours.Put(ip, mac, now, now+neighbourLife)
	if arp.IsRequest() {
		arp.Answer(own.MAC)
	}
}

func forward(f *sume.Frame, ip inet.IPv4) {
	if ip.TTL() <= 1 {
		stats.expired++
		return
	}
	route, ok := routes.Lookup(ip.Dst())
	if !ok {
		stats.unrouted++
		return
	}
	hop, out := route.Via, interfaces[route.Interface%4]
	if !hop.IsValid() {
		hop = ip.Dst()
	}
	f.Dst = portOf(route.Interface)

	mac, ok := neighbours.Get(hop, f.Time)
	if !ok {
		// An ARP request replaces the packet. The reply will be cached for the sender's next one.
		stats.unresolved++
		inet.AskARP(f, out.MAC, out.IP, hop)
		return
	}
	stats.forwarded++
	ip.SetTTL(ip.TTL() - 1)
	inet.EthernetOf(f).SetSrc(out.MAC)
	inet.EthernetOf(f).SetDst(mac)
}

// portOf returns the 10G port of an interface. The host's ports lie between them.
func portOf(index uint8) sume.Ports { return 1 << (2 * index) }

func interfaceOn(port sume.Ports) (own Interface, ok bool) {
	for i := range interfaces {
		if port == portOf(uint8(i)) {
			own = interfaces[i]
		}
	}
	return own, own.IP.IsValid()
}
