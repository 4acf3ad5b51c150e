package masq

import "encoding/binary"

// Offsets in a frame that has no VLAN tag and no IP options.
const (
	ethType     = 12
	ipStart     = 14
	ipProtocol  = 23
	ipChecksum  = 24
	ipSrc       = 26
	ipDst       = 30
	udpSrc      = 34
	udpDst      = 36
	udpChecksum = 40
)

func isUDP(packet []byte) bool {
	return binary.BigEndian.Uint16(packet[ethType:]) == 0x0800 && packet[ipStart] == 0x45 && packet[ipProtocol] == 17
}

// rewrite replaces an address and a port. It leaves out UDP's checksum, as IPv4 allows.
func rewrite(packet []byte, addrAt, portAt int, addr [4]byte, port uint16) {
	copy(packet[addrAt:], addr[:])
	binary.BigEndian.PutUint16(packet[portAt:], port)
	binary.BigEndian.PutUint16(packet[udpChecksum:], 0)

	binary.BigEndian.PutUint16(packet[ipChecksum:], 0)
	var sum uint32
	for at := ipStart; at < udpSrc; at += 2 {
		sum += uint32(binary.BigEndian.Uint16(packet[at:]))
	}
	sum = sum>>16 + sum&0xffff
	binary.BigEndian.PutUint16(packet[ipChecksum:], ^uint16(sum+sum>>16))
}
