package router

import (
	"net/netip"

	"github.com/phd-hls/phd/runtime/sume/table"
)

// SetInterface gives one of the four ports its addresses, and reports whether they are usable.
//
//phd:call
func SetInterface(index uint8, own Interface) bool {
	if int(index) >= len(interfaces) || !own.IP.Is4() || own.MAC.IsGroup() {
		return false
	}
	interfaces[index] = own
	return true
}

// AddRoute adds a route, or replaces that of the same prefix. It returns false if
// the table is full, the route is not for IPv4, or its interface has no address.
//
//phd:call
func AddRoute(to netip.Prefix, route Route) bool {
	if int(route.Interface) >= len(interfaces) || !interfaces[route.Interface].IP.IsValid() || route.Via.Is6() {
		return false
	}
	return routes.Add(to, route)
}

// DeleteRoute removes a route, and reports whether there was one.
//
//phd:call
func DeleteRoute(to netip.Prefix) bool { return routes.Delete(to) }

// ForgetNeighbours empties the ARP cache, and seeds its hash.
//
//phd:call
func ForgetNeighbours(seed table.Seed) { neighbours.Reset(seed) }
