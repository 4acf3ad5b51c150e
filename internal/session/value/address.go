package value

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Addresses and durations are read as people write them for any type that can
// hold them, and are shown so where the type says what it holds.

const durationType = "time.Duration"

// AddressBytes reads an IP or an Ethernet address, and returns nil for other text.
func AddressBytes(text string) []byte {
	if ip, err := netip.ParseAddr(text); err == nil && ip.Zone() == "" {
		return ip.AsSlice()
	}
	if mac, err := net.ParseMAC(text); err == nil && len(mac) == 6 && strings.ContainsAny(text, ":-") {
		return mac
	}
	return nil
}

// parseQuantity reads an IPv4 address or an Ethernet address, with its first byte
// highest, or a duration in nanoseconds. It also returns the bits that an address needs.
func parseQuantity(text string) (n Int, bits int, ok bool) {
	if b := AddressBytes(text); b != nil && len(b) <= 8 {
		return Unsigned(binary.BigEndian.Uint64(append(make([]byte, 8-len(b)), b...))), 8 * len(b), true
	}
	d, err := time.ParseDuration(text)
	return Signed(int64(d)), 0, err == nil
}

// parseFor reads a number, an address or a duration for a scalar of type t, or
// for any scalar if t is the zero Type.
func parseFor(t layout.Type, text string) (Int, error) {
	n, err := ParseInt(text)
	if err == nil {
		return n, nil
	}
	n, bits, ok := parseQuantity(text)
	if !ok {
		if bits = 8 * len(AddressBytes(text)); bits == 0 {
			return n, err
		}
	}
	if !ok || t.Scalar() && bits > t.Bits {
		return Int{}, fmt.Errorf("%s does not fit in an integer of %d bits: the address has %d", text, cmp.Or(t.Bits, 64), bits)
	}
	if bits > 0 && t.Signed {
		n = Integer(t, n.Abs)
	}
	return n, nil
}

func isAddr(t layout.Type) bool {
	return len(t.Fields) == 2 && t.Fields[1].Type.Name == layout.AddressFamily
}

// wrapsAddr reports whether t is a struct of a netip.Addr and one more field, which has the given
// name. That is the shape of a netip.Prefix and of a netip.AddrPort.
func wrapsAddr(t layout.Type, field string) bool {
	return len(t.Fields) == 2 && t.Fields[0].Name == "ip" && isAddr(t.Fields[0].Type) && t.Fields[1].Name == field
}

func isBytes(t layout.Type) bool { return t.Elem != nil && t.Elem.Bits == 8 && !t.Elem.Signed }

// IsAddress reports whether values of type t are shown as addresses.
func IsAddress(t layout.Type) bool {
	return isAddr(t) || wrapsAddr(t, "bitsPlusOne") || wrapsAddr(t, "port") || t.Name == "inet.MAC" && isBytes(t)
}

// Invalid is how the zero value of a netip type is written.
const Invalid Address = "invalid"

// Expand returns the elements or fields, as literals, of the address that text
// gives for an array or a struct of type t. It returns nil if t holds no such address.
func Expand(t layout.Type, text string) (Value, error) {
	switch {
	case isBytes(t):
		b := AddressBytes(text)
		if b == nil {
			return nil, nil
		}
		if len(b) != t.Len {
			return nil, fmt.Errorf("%s has %d bytes, and a %s has %d", text, len(b), TypeName(t), t.Len)
		}
		list := make(List, len(b))
		for i := range b {
			list[i] = number(uint64(b[i]))
		}
		return list, nil
	case !IsAddress(t):
		return nil, nil
	case text == string(Invalid):
		return Zero(t), nil
	case isAddr(t):
		a, err := netip.ParseAddr(text)
		if err != nil || a.Zone() != "" {
			return nil, fmt.Errorf("%q is not an address such as 10.2.0.1 or 2001:db8::1, with no zone", text)
		}
		return addrFields(a), nil
	case wrapsAddr(t, "port"):
		a, err := netip.ParseAddrPort(text)
		if err != nil || a.Addr().Zone() != "" {
			return nil, fmt.Errorf("%q is not an address and port such as 10.2.0.1:53 or [2001:db8::1]:53, with no zone", text)
		}
		return Map{{"ip", addrFields(a.Addr())}, {"port", number(uint64(a.Port()))}}, nil
	}
	p, err := netip.ParsePrefix(text)
	if err != nil {
		return nil, fmt.Errorf("%q is not a prefix such as 10.2.0.0/16 or 2001:db8::/32", text)
	}
	return Map{{"ip", addrFields(p.Addr())}, {"bitsPlusOne", number(uint64(p.Bits() + 1))}}, nil
}

func number(n uint64) Literal { return Literal(strconv.FormatUint(n, 10)) }

func addrFields(a netip.Addr) Map {
	b, family := a.As16(), uint64(6)
	if a.Is4() {
		family = 4
	}
	halves := Map{{"hi", number(binary.BigEndian.Uint64(b[:]))}, {"lo", number(binary.BigEndian.Uint64(b[8:]))}}
	return Map{{"addr", halves}, {"z", number(family)}}
}

// Zero returns the zero value of t, in literals.
func Zero(t layout.Type) Value {
	switch {
	case t.Scalar():
		return Literal("0")
	case t.Elem != nil:
		return slices.Repeat(List{Zero(*t.Elem)}, t.Len)
	}
	fields := Map{}
	for _, f := range t.Fields {
		if f.Name != "_" {
			fields = fields.With(f.Name, Zero(f.Type))
		}
	}
	return fields
}

// Condense returns v, the elements or fields of a value of type t, as an
// [Address] if t is a type of addresses. Any inside v must have been condensed.
func Condense(t layout.Type, v Value) Value {
	if !IsAddress(t) {
		return v
	}
	if list, ok := v.(List); ok {
		mac := make(net.HardwareAddr, len(list))
		for i := range list {
			mac[i] = byte(integer(list[i]))
		}
		return Address(mac.String())
	}
	fields, _ := v.(Map)
	if len(fields) != 2 {
		return v
	}
	second := integer(fields[1].Value)
	if isAddr(t) {
		return condenseAddr(fields[0].Value, second)
	}
	text, _ := fields[0].Value.(Address)
	a, err := netip.ParseAddr(string(text))
	switch p := netip.PrefixFrom(a, int(second)-1); {
	case err == nil && wrapsAddr(t, "port"):
		return Address(netip.AddrPortFrom(a, uint16(second)).String())
	case p.IsValid():
		return Address(p.String())
	}
	return Invalid
}

func condenseAddr(halves Value, family uint64) Address {
	var b []byte
	fields, _ := halves.(Map)
	for _, half := range fields {
		b = binary.BigEndian.AppendUint64(b, integer(half.Value))
	}
	if family == 4 && len(b) == 16 {
		b = b[12:]
	}
	if a, ok := netip.AddrFromSlice(b); ok && family != 0 {
		return Address(a.String())
	}
	return Invalid
}

func integer(v Value) uint64 {
	n, _ := v.(Int)
	return n.Abs
}

// canonical returns an address, a prefix, or an address and port in the spelling of an [Address].
func canonical(text string) Address {
	if p, err := netip.ParsePrefix(text); err == nil {
		return Address(p.String())
	}
	if a, err := netip.ParseAddrPort(text); err == nil {
		return Address(a.String())
	}
	if a, err := netip.ParseAddr(text); err == nil {
		return Address(a.String())
	}
	if b := AddressBytes(text); b != nil {
		return Address(net.HardwareAddr(b).String())
	}
	return Address(text)
}

// spellsBytes reports whether text is the address whose bytes are list.
func spellsBytes(text string, list List) bool {
	b := AddressBytes(text)
	return b != nil && slices.EqualFunc(b, list, func(want byte, got Value) bool {
		n, ok := got.(Int)
		return ok && n.Compare(Unsigned(uint64(want))) == 0
	})
}
