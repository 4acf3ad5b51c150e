package phd

import (
	"net/netip"
	"reflect"
	"unsafe"
)

// A netip.Addr tells its family by a pointer, which a director sees as a number.
// See layout.AddressFamily.
var (
	familyField, _ = reflect.TypeFor[netip.Addr]().FieldByName("z")
	family4        = familyOf(netip.IPv4Unspecified())
	family6        = familyOf(netip.IPv6Unspecified())
)

func familyOf(a netip.Addr) unsafe.Pointer {
	return *(*unsafe.Pointer)(unsafe.Add(unsafe.Pointer(&a), familyField.Offset))
}

func (v variable) isFamily() bool { return v.typ == familyField.Type }

//go:norace
func (v variable) loadFamily() uint64 {
	switch *(*unsafe.Pointer)(v.addr) {
	case nil:
		return 0
	case family4:
		return 4
	}
	return 6
}

//go:norace
func (v variable) storeFamily(family uint64) {
	p := (*unsafe.Pointer)(v.addr)
	switch family {
	case 0:
		*p = nil
	case 4:
		*p = family4
	default:
		*p = family6
	}
}
