package shape

import "go/types"

// A netip.Addr tells IPv4 from IPv6 by a pointer to an interned record, which
// also holds the zone. Hardware has no zones, so it keeps that field as a small
// number. An Addr is then plain data, which a table can hold and a director can set.

// The values of that field. The zero Addr has 0.
const (
	IPv4 = 4
	IPv6 = 6

	FamilyBits = 8
)

// IsFamily reports whether t is the type of that field.
func IsFamily(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Name() == "Handle" && TagName(named) == "unique.Handle[net/netip.addrDetail]"
}
