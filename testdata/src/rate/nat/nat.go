// Package nat gives each outgoing UDP flow a public port, from a table with linear probing.
package nat

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume"
)

const (
	slots     = 1024
	probes    = 4
	firstPort = 20000
	publicIP  = 0xcb007101

	inside, outside sume.Ports = 0x01, 0x04
)

type key struct {
	SrcIP, DstIP     uint32
	SrcPort, DstPort uint16
}

func (k key) hash() uint32 {
	h := (k.SrcIP ^ k.DstIP ^ uint32(k.SrcPort)<<16 ^ uint32(k.DstPort)) * 0x9e3779b1
	return h >> 22
}

type mapping struct {
	Used    bool
	Key     key
	Packets uint32
	Bytes   uint64
}

var (
	//phd:print
	table [slots]mapping
	//phd:print
	full uint32
)

// slotOf finds a flow's slot or claims one, and counts the frame.
func slotOf(k key, length int) (int, bool) {
	h := k.hash()
	for i := range uint32(probes) {
		slot := (h + i) & (slots - 1)
		m := &table[slot]
		if !m.Used {
			*m = mapping{Used: true, Key: k, Packets: 1, Bytes: uint64(length)}
			return int(slot), true
		}
		if m.Key == k {
			m.Packets++
			m.Bytes += uint64(length)
			return int(slot), true
		}
	}
	return 0, false
}

// adjust updates a checksum for a changed 32-bit field (RFC 1624).
func adjust(checksum []byte, old, now uint32) {
	sum := uint32(^binary.BigEndian.Uint16(checksum)) + ^old>>16 + ^old&0xffff + now>>16 + now&0xffff
	for sum > 0xffff {
		sum = sum>>16 + sum&0xffff
	}
	binary.BigEndian.PutUint16(checksum, ^uint16(sum))
}

// Handle translates the source of a UDP datagram.
//
//phd:top
func Handle(f *sume.Frame) {
	ip, udp := f.Data[14:34], f.Data[34:42]
	if binary.BigEndian.Uint16(f.Data[12:]) != 0x0800 || ip[0] != 0x45 || ip[9] != 17 {
		return
	}
	k := key{
		SrcIP: binary.BigEndian.Uint32(ip[12:]), DstIP: binary.BigEndian.Uint32(ip[16:]),
		SrcPort: binary.BigEndian.Uint16(udp[0:]), DstPort: binary.BigEndian.Uint16(udp[2:]),
	}
	slot, ok := slotOf(k, f.Len)
	if !ok {
		full++
		return
	}
	binary.BigEndian.PutUint32(ip[12:], publicIP)
	adjust(ip[10:], k.SrcIP, publicIP)
	binary.BigEndian.PutUint16(udp[0:], uint16(firstPort+slot))
	binary.BigEndian.PutUint16(udp[6:], 0)
	f.Dst = outside
	if f.Src == outside {
		f.Dst = inside
	}
}
