package link

import (
	"encoding/binary"
	"hash/crc32"
	"slices"
)

// On a serial line a packet is followed by its CRC-32, and the two are framed as in
// SLIP (RFC 1055). verilog/lib/phd_uart_link.v is the other end.
const (
	slipEnd    = 0xc0
	slipEsc    = 0xdb
	slipEscEnd = 0xdc
	slipEscEsc = 0xdd
)

// slipFrame returns the bytes that carry a packet. They begin with slipEnd too,
// so that any noise before them becomes a frame of its own.
func slipFrame(packet []byte) []byte {
	frame := []byte{slipEnd}
	for _, b := range binary.LittleEndian.AppendUint32(slices.Clip(packet), crc32.ChecksumIEEE(packet)) {
		switch b {
		case slipEnd:
			frame = append(frame, slipEsc, slipEscEnd)
		case slipEsc:
			frame = append(frame, slipEsc, slipEscEsc)
		default:
			frame = append(frame, b)
		}
	}
	return append(frame, slipEnd)
}

// slipDecoder finds the packets in the bytes from a line.
type slipDecoder struct {
	frame   []byte
	escaped bool
}

// maxSerialFrame is more than any reply, and bounds what a noisy line piles up.
const maxSerialFrame = 2048

// add takes a byte, and returns the packet that it ends, if that is intact.
func (d *slipDecoder) add(b byte) (packet []byte) {
	escaped := d.escaped
	d.escaped = false
	switch {
	case b == slipEnd:
		frame, size := d.frame, len(d.frame)-crc32.Size
		if d.frame = nil; escaped || size <= 0 || crc32.ChecksumIEEE(frame[:size]) != binary.LittleEndian.Uint32(frame[size:]) {
			return nil
		}
		return frame[:size]
	case b == slipEsc && !escaped:
		d.escaped = true
		return nil
	case b == slipEscEnd && escaped:
		b = slipEnd
	case b == slipEscEsc && escaped:
		b = slipEsc
	}
	if len(d.frame) < maxSerialFrame {
		d.frame = append(d.frame, b)
	}
	return nil
}
