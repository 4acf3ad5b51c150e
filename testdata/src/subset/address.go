package subset

import (
	"encoding/binary"
	"net/netip"
)

var (
	prefixes = [...]netip.Prefix{netip.MustParsePrefix("10.0.0.0/9"), netip.MustParsePrefix("2001:db8::/33"), netip.MustParsePrefix("0.0.0.0/0"), {}}
	recent   = [4]netip.Addr{netip.MustParseAddr("10.0.0.1"), netip.IPv6Loopback()}
)

func addressFrom(x uint64) netip.Addr {
	switch x % 4 {
	case 0:
		return netip.AddrFrom4([4]byte{10, byte(x >> 8), 0, byte(x>>4) & 1})
	case 1:
		return netip.AddrFrom16([16]byte{0x20, 0x01, 0x0d, 0xb8, byte(x >> 8), 15: 1})
	case 2:
		return netip.AddrFrom16([16]byte{10: 0xff, 0xff, 10, 15: 1})
	}
	bytes := message(x, 1)
	addr, _ := netip.AddrFromSlice(bytes[:x>>2%5])
	return addr
}

// Addresses keeps netip's types in tables, and passes them as arguments.
func Addresses(a, b uint64) uint64 {
	addr, old := addressFrom(a), recent[b%4]
	recent[b%4] = addr.Unmap()
	network, err := addr.Prefix(int(b >> 2 % 40))
	wide := network.Addr().Next().As16()
	h := binary.BigEndian.Uint64(wide[:]) ^ binary.BigEndian.Uint64(wide[8:]) + uint64(addr.BitLen()+network.Bits()+addr.Compare(old))
	for _, flag := range [...]bool{
		err == nil, addr == old, addr.Is4(), addr.Is6(), addr.IsValid(), addr.IsPrivate(), old.IsLoopback(),
		prefixes[b>>8%4].Contains(addr), prefixes[b>>8%4].Overlaps(network),
	} {
		h = mix(h, bit(flag))
	}
	return h
}
