package inet

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume"
)

// MAC is an Ethernet address.
type MAC [6]byte

// Broadcast returns the address of every station.
func Broadcast() MAC { return MAC{0xff, 0xff, 0xff, 0xff, 0xff, 0xff} }

// IsGroup reports whether m is a multicast address or the broadcast address.
func (m MAC) IsGroup() bool { return m[0]&1 != 0 }

func (h header) mac(offset int) (m MAC) {
	binary.BigEndian.PutUint16(m[:], h.uint16(offset))
	binary.BigEndian.PutUint32(m[2:], h.uint32(offset+2))
	return m
}

func (h header) putMAC(offset int, m MAC) {
	h.putUint16(offset, binary.BigEndian.Uint16(m[:]))
	h.putUint32(offset+2, binary.BigEndian.Uint32(m[2:]))
}

// EtherType says what follows an Ethernet header or a VLAN tag.
type EtherType uint16

// The types that have views.
const (
	TypeIPv4        EtherType = 0x0800
	TypeARP         EtherType = 0x0806
	TypeVLAN        EtherType = 0x8100
	TypeIPv6        EtherType = 0x86dd
	TypeServiceVLAN EtherType = 0x88a8 // the outer of two tags
)

const (
	macLen  = len(MAC{})
	typeLen = 2
	tagLen  = 4 // a type, and then priority and ID

	tagIDMask        = 0x0fff
	tagPriorityShift = 13
)

// link is the type field that ends an Ethernet header or follows a tag.
type link struct{ header }

// Type says what comes next.
func (l link) Type() EtherType { return EtherType(l.uint16(0)) }

// SetType changes the type, and nothing that follows it.
func (l link) SetType(t EtherType) { l.putUint16(0, uint16(t)) }

// End returns the offset in the frame of what comes next.
func (l link) End() int { return l.at + typeLen }

// VLAN returns the tag that comes next, if one does.
func (l link) VLAN() (VLAN, bool) {
	tagged := l.Type() == TypeVLAN || l.Type() == TypeServiceVLAN
	return VLAN{link{l.after(tagLen)}}, tagged && l.holds(tagLen+typeLen)
}

// Ethernet is a view of a frame's first header.
//
// A view reads and writes the frame in place, and costs nothing in hardware.
// The method that returns a view also reports whether the frame holds such a
// header, whole; if it does not, the view must not be used.
type Ethernet struct{ link }

// EthernetOf returns the view of f from which all others are reached.
func EthernetOf(f *sume.Frame) Ethernet { return Ethernet{link{header{f, 2 * macLen}}} }

// Dst returns the destination address.
func (e Ethernet) Dst() MAC { return header{e.f, 0}.mac(0) }

// Src returns the source address.
func (e Ethernet) Src() MAC { return header{e.f, 0}.mac(macLen) }

// SetDst changes the destination address.
func (e Ethernet) SetDst(m MAC) { header{e.f, 0}.putMAC(0, m) }

// SetSrc changes the source address.
func (e Ethernet) SetSrc(m MAC) { header{e.f, 0}.putMAC(macLen, m) }

// PushVLAN adds an outermost tag, of TypeVLAN and priority 0. It returns false,
// and changes nothing, if the frame would outgrow Data.
func (e Ethernet) PushVLAN(id uint16) (VLAN, bool) {
	tag := VLAN{link{e.after(tagLen)}}
	if !Push(e.f, e.at, tagLen) {
		return tag, false
	}
	e.SetType(TypeVLAN)
	e.putUint16(typeLen, id&tagIDMask)
	return tag, true
}

// PopVLAN removes the outermost tag, and reports whether there was one.
func (e Ethernet) PopVLAN() bool {
	_, tagged := e.VLAN()
	return tagged && Pop(e.f, e.at, tagLen)
}

// VLAN is a view of an IEEE 802.1Q tag.
type VLAN struct{ link }

// tagControl is where the priority and the ID lie: just before the inner type.
const tagControl = -2

// ID returns the number of the VLAN, below 4,096.
func (v VLAN) ID() uint16 { return v.uint16(tagControl) & tagIDMask }

// SetID changes the number of the VLAN.
func (v VLAN) SetID(id uint16) { v.putUint16(tagControl, v.uint16(tagControl)&^tagIDMask|id&tagIDMask) }

// Priority returns the priority code point, below 8.
func (v VLAN) Priority() uint8 { return uint8(v.uint16(tagControl) >> tagPriorityShift) }

// SetPriority changes the priority code point.
func (v VLAN) SetPriority(p uint8) {
	v.putUint16(tagControl, v.uint16(tagControl)&(1<<tagPriorityShift-1)|uint16(p)<<tagPriorityShift)
}
