// Package prefixtable forwards by the longest of 4,096 IPv4 prefixes.
package prefixtable

import (
	"net/netip"

	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
	"github.com/phd-hls/phd/runtime/sume/table"
)

var routes = table.NewPrefixes[sume.Ports](4096, 0)

// The last two places are left to a director.
func init() {
	for i := range 4094 {
		routes.Add(netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(i >> 8), byte(i), 0}), 24), 1<<(2*(i%4)))
	}
}

//phd:top
func Handle(f *sume.Frame) {
	if ip, ok := inet.EthernetOf(f).IPv4(); ok {
		f.Dst, _ = routes.Lookup(ip.Src())
	}
}

//phd:call
func AddRoute(to netip.Prefix, port sume.Ports) bool { return routes.Add(to, port) }

//phd:call
func DeleteRoute(to netip.Prefix) bool { return routes.Delete(to) }
