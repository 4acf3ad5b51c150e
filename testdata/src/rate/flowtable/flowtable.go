// Package flowtable pins each of up to 65,536 flows to a port, until it has been idle for a while.
package flowtable

import (
	"encoding/binary"
	"time"

	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
	"github.com/phd-hls/phd/runtime/sume/table"
)

type flow struct{ addresses, ports uint64 }

var flows = table.NewMap[flow, sume.Ports](1<<16, func(h table.Hash, f flow) table.Hash { return h.Uint64(f.addresses).Uint64(f.ports) })

//phd:top
func Handle(f *sume.Frame) {
	ip, ok := inet.EthernetOf(f).IPv4()
	if !ok || ip.HasOptions() {
		return
	}
	t, ok := ip.Transport()
	if !ok {
		return
	}
	src, dst := ip.Src().As4(), ip.Dst().As4()
	key := flow{
		uint64(binary.BigEndian.Uint32(src[:]))<<32 | uint64(binary.BigEndian.Uint32(dst[:])),
		uint64(ip.Protocol())<<32 | uint64(t.SrcPort())<<16 | uint64(t.DstPort()),
	}
	expires := f.Time + time.Minute
	if f.Dst, ok = flows.Renew(key, f.Time, expires); !ok {
		f.Dst = 1 << (2 * (ip.TTL() % 4))
		flows.Put(key, f.Dst, f.Time, expires)
	}
}

//phd:call
func Reset(seed table.Seed) { flows.Reset(seed) }
