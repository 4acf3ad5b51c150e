// Package frames holds frame handlers written in the ways that people write them.
// The compiler's tests run each against native Go, and count the ports that it needs.
package frames

import (
	"encoding/binary"
	"slices"

	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

var be = binary.BigEndian

const (
	typeVLAN = 0x8100
	typeIPv4 = 0x0800
)

func tagged(f *sume.Frame) bool { return be.Uint16(f.Data[12:]) == typeVLAN }

// network returns the offset of the header after Ethernet's.
func network(f *sume.Frame) int {
	if tagged(f) {
		return 18
	}
	return 14
}

func Reflect(f *sume.Frame) {
	dst := [6]byte(f.Data[:6])
	copy(f.Data[:6], f.Data[6:12])
	copy(f.Data[6:], dst[:])
	f.Dst = f.Src
}

func DecrementTTL(f *sume.Frame) {
	ip := f.Data[network(f):]
	if ip[8] <= 1 {
		return
	}
	ip[8]--
	be.PutUint16(ip[10:], inet.Adjust(be.Uint16(ip[10:]), 0x100, 0))
	f.Dst = f.Src
}

func Filter(f *sume.Frame) {
	ip := f.Data[network(f):f.Len]
	ports := ip[4*int(ip[0]&15):]
	if be.Uint16(ports) != 23 && be.Uint16(ports[2:]) > 1023 {
		f.Dst = f.Src
	}
}

func RewritePort(f *sume.Frame) {
	ip := f.Data[14:f.Len]
	length := 4 * int(ip[0]&15)
	if length < 20 {
		return
	}
	transport, checksum := ip[length:], 16
	if ip[9] == 17 {
		checksum = 6
	}
	old := be.Uint16(transport)
	be.PutUint16(transport, 4000)
	be.PutUint16(transport[checksum:], inet.Adjust(be.Uint16(transport[checksum:]), inet.Sum(old), 4000))
	f.Dst = f.Src
}

func FilterPlain(f *sume.Frame) {
	ip := f.Data[14:f.Len]
	length := 4 * int(ip[0]&15)
	if length == 20 && be.Uint16(ip[length:]) > 1023 {
		f.Dst = f.Src
	}
}

func Pop(f *sume.Frame) {
	copy(f.Data[12:], f.Data[16:f.Len])
	f.Len -= 4
	f.Dst = f.Src
}

func PopByAppend(f *sume.Frame) {
	f.Len = len(append(f.Data[:12], f.Data[16:f.Len]...))
	f.Dst = f.Src
}

func PopByDelete(f *sume.Frame) {
	f.Len = len(slices.Delete(f.Data[:f.Len], 12, 16))
	f.Dst = f.Src
}

func PopByLoop(f *sume.Frame) {
	for i := range f.Len - 16 {
		f.Data[12+i] = f.Data[16+i]
	}
	f.Len -= 4
	f.Dst = f.Src
}

func PopAndClear(f *sume.Frame) {
	copy(f.Data[14:], f.Data[64:])
	f.Len -= 50
	clear(f.Data[f.Len:])
	f.Dst = f.Src
}

func PopTags(f *sume.Frame) {
	n := 0
	for n < 8 && be.Uint16(f.Data[12+n:]) == typeVLAN {
		n += 4
	}
	copy(f.Data[12:], f.Data[12+n:f.Len])
	f.Len -= n
	f.Dst = f.Src
}

func PopThenRoute(f *sume.Frame) {
	if tagged(f) {
		inet.Pop(f, 12, 4)
	}
	f.Data[22]--
	f.Dst = sume.Ports(f.Data[33])
}

func Push(f *sume.Frame) {
	copy(f.Data[16:], f.Data[12:f.Len])
	be.PutUint32(f.Data[12:], typeVLAN<<16|7)
	f.Len += 4
	f.Dst = f.Src
}

func PushByLoop(f *sume.Frame) {
	for i := f.Len - 1; i >= 12; i-- {
		f.Data[i+4] = f.Data[i]
	}
	be.PutUint32(f.Data[12:], typeVLAN<<16|7)
	f.Len += 4
	f.Dst = f.Src
}

func PushAfterOptions(f *sume.Frame) {
	at := 14 + 4*int(f.Data[14]&15)
	if inet.Push(f, at, 8) {
		be.PutUint32(f.Data[at:], uint32(f.Len))
		f.Dst = f.Src
	}
}

func PushOrPop(f *sume.Frame) {
	switch {
	case tagged(f):
		inet.Pop(f, 12, 4)
	case f.Src&1 != 0 && inet.Push(f, 12, 4):
		be.PutUint32(f.Data[12:], typeVLAN<<16|7)
	}
	f.Dst = f.Src
}

func PopThenPush(f *sume.Frame) {
	if tagged(f) {
		inet.Pop(f, 12, 4)
	}
	if f.Data[23]&1 != 0 && inet.Push(f, 12, 4) {
		be.PutUint32(f.Data[12:], typeVLAN<<16|7)
	}
	f.Dst = f.Src
}

func PopTwice(f *sume.Frame) {
	if eth := inet.EthernetOf(f); eth.PopVLAN() {
		eth.PopVLAN()
	}
	f.Dst = sume.Ports(f.Data[33])
}

func Retag(f *sume.Frame) {
	if inet.Pop(f, 14, 20) && inet.Push(f, 12, 4) {
		be.PutUint32(f.Data[12:], typeVLAN<<16|7)
		f.Dst = f.Src
	}
}

func fold(sum uint32) uint16 {
	for sum>>16 != 0 {
		sum = sum&0xffff + sum>>16
	}
	return ^uint16(sum)
}

func sumByIndex(b []byte) (sum uint32) {
	for i := 0; i+1 < len(b); i += 2 {
		sum += uint32(be.Uint16(b[i:]))
	}
	if len(b)%2 == 1 {
		sum += uint32(b[len(b)-1]) << 8
	}
	return sum
}

func Encapsulate(f *sume.Frame) {
	ip := f.Data[14:f.Len]
	n := int(be.Uint16(ip[2:]))
	if n > len(ip) || 34+n > len(f.Data) {
		return
	}
	copy(f.Data[34:], ip[:n])
	outer := f.Data[14:34]
	clear(outer)
	outer[0], outer[8], outer[9] = 0x45, 64, 4
	be.PutUint16(outer[2:], uint16(20+n))
	be.PutUint16(outer[10:], fold(sumByIndex(outer)))
	f.Len, f.Dst = 34+n, f.Src
}

func EncapsulateWithSum(f *sume.Frame) {
	if inet.Push(f, 14, 8) {
		be.PutUint16(f.Data[14:], uint16(f.Len))
		be.PutUint16(f.Data[20:], ^inet.SumOf(f.Data[14:f.Len]).Fold())
		f.Dst = f.Src
	}
}

func HeaderChecksum(f *sume.Frame) {
	ip := f.Data[14 : 14+4*int(f.Data[14]&15)]
	ip[8]--
	ip[10], ip[11] = 0, 0
	be.PutUint16(ip[10:], fold(sumByIndex(ip)))
	f.Dst = f.Src
}

func ChecksumByIndex(f *sume.Frame) {
	f.Data[40], f.Data[41] = 0, 0
	be.PutUint16(f.Data[40:], fold(sumByIndex(f.Data[34:f.Len])))
	f.Dst = f.Src
}

func ChecksumByBytes(f *sume.Frame) {
	b := f.Data[network(f):f.Len]
	var sum uint64
	last := len(b) - 1
	for i := 0; i < last; i += 2 {
		sum += uint64(b[i]) << 8
		sum += uint64(b[i+1])
	}
	if len(b)&1 != 0 {
		sum += uint64(b[last]) << 8
	}
	for sum > 0xffff {
		sum = sum>>16 + sum&0xffff
	}
	be.PutUint16(f.Data[0:], uint16(sum))
	f.Dst = f.Src
}

func ChecksumBySlicing(f *sume.Frame) {
	b, sum := f.Data[34:f.Len], 0
	for len(b) > 1 {
		sum += int(b[0])<<8 | int(b[1])
		b = b[2:]
	}
	if len(b) > 0 {
		sum += int(b[0]) << 8
	}
	be.PutUint16(f.Data[40:], fold(uint32(sum)))
	f.Dst = f.Src
}

func ChecksumWithCarry(f *sume.Frame) {
	var sum uint32
	for i := 34; i+2 <= f.Len; i += 2 {
		sum += uint32(be.Uint16(f.Data[i:]))
		if sum > 0xffff {
			sum -= 0xffff
		}
	}
	be.PutUint16(f.Data[40:], ^uint16(sum))
	f.Dst = f.Src
}

func ChecksumByWords(f *sume.Frame) {
	var sum uint32
	for i := range (f.Len - 34) / 2 {
		sum += uint32(be.Uint16(f.Data[34+2*i:]))
	}
	be.PutUint16(f.Data[40:], fold(sum))
	f.Dst = f.Src
}

func FiveChecksums(f *sume.Frame) {
	put := func(i int) { be.PutUint16(f.Data[2*i:], inet.SumOf(f.Data[20+i:f.Len]).Fold()) }
	put(0)
	put(1)
	put(2)
	put(3)
	put(4)
	f.Dst = f.Src
}

func ClearByLoop(f *sume.Frame) {
	for i := 14 + 4*int(f.Data[14]&7); i < 54; i++ {
		f.Data[i] = 0
	}
	f.Dst = f.Src
}

// Host is where Echo answers.
var Host = inet.Host{MAC: [6]byte{2, 0, 0, 0, 0, 10}, IP: [4]byte{192, 0, 2, 10}}

func Echo(f *sume.Frame) {
	if d, ok := Host.Receive(f, 7); ok {
		Host.Reply(f, inet.Datagram{End: d.End, Sum: inet.SumOf(f.Data[inet.Payload:d.End])})
	}
}
