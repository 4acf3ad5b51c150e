// Package masq is a small NAT for UDP: the hosts on the inside port share one address on
// the outside port. It has two bugs and no directive, for docs/tutorial.md to find them.
// examples/nat is a complete one.
package masq

import (
	"encoding/binary"
	"errors"

	"github.com/phd-hls/phd/runtime/sume"
)

const (
	inside  sume.Ports = 0x01
	outside sume.Ports = 0x04

	firstPort = 40000 // on the outside, of flows[0]
)

var public = [4]byte{203, 0, 113, 1}

// flow is an inside host's address and port.
type flow struct {
	Addr [4]byte
	Port uint16
	Used bool
}

var flows [64]flow

var errFull = errors.New("no free port")

//phd:top
func Handle(f *sume.Frame) {
	packet := f.Data[:f.Len]
	if !isUDP(packet) {
		return
	}
	if f.Src == inside {
		slot, err := claim(flow{[4]byte(packet[ipSrc:]), binary.BigEndian.Uint16(packet[udpSrc:]), true})
		if err != nil {
			return
		}
		rewrite(packet, ipSrc, udpSrc, public, uint16(firstPort+slot))
		f.Dst = outside
		return
	}
	slot := int(binary.BigEndian.Uint16(packet[udpDst:])) - firstPort
	if slot < 0 || slot > len(flows) || !flows[slot].Used {
		return
	}
	rewrite(packet, ipDst, udpDst, flows[slot].Addr, flows[slot].Port)
	f.Dst = inside
}

// claim returns the slot that holds a flow, and takes a free one if none does.
func claim(key flow) (int, error) {
	for try := range 4 {
		slot := (int(key.Port) + try) % len(flows)
		entry := &flows[slot]
		if !entry.Used || entry.Port == key.Port {
			*entry = key
			return slot, nil
		}
	}
	return 0, errFull
}
