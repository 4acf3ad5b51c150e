package program

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
	"github.com/phd-hls/phd/internal/instance"
)

// frames returns a burst program's inputs. The last is a frame that the handler always answers.
func (b *burst) frames(p Program) (inputs []oracle.Input) {
	count := 24 + b.IntN(9)
	keys := []byte{0, 1, byte(b.IntN(4)), byte(b.IntN(256))}[:2+b.IntN(3)]
	for range count {
		length := 60 + b.IntN(pick(b, 1, 5, 5, 5, 40, 140))
		if b.IntN(8*count) == 0 {
			length = 1536 - b.IntN(40)
		}
		in := oracle.Input{Src: 1 << (2 * b.IntN(3)), Frame: b.randomFrame(length, keys)}
		if b.chance(8) {
			in.Gap = b.IntN(30)
		}
		inputs = append(inputs, in)
	}
	inputs[count-1].Src = dumpPort

	// A burst may have only one job. The core drains before the timer's, since moving the time on
	// would change the Time of any frame that was still waiting.
	middle := count / 2
	if p.HasTimer() {
		inputs[middle-1].Drain = true
		inputs = slices.Insert(inputs, middle, oracle.Input{Advance: timerPeriod + time.Duration(b.IntN(int(2*timerPeriod)))})
	}
	if p.HasCall() {
		inputs = slices.Insert(inputs, 1+b.IntN(middle-1), oracle.Input{Call: true, Args: []uint64{b.bits(uint32Type)}})
	}
	if b.directed {
		fitQueue(inputs)
	}
	return inputs
}

// randomFrame returns random bytes that begin with keys. Most frames have the lengths and types of UDP, and some a tag.
func (b *burst) randomFrame(length int, keys []byte) []byte {
	frame, ones := make([]byte, length), b.chance(5) // all ones make every sum carry
	for i := range frame {
		switch {
		case i < keyBytes:
			frame[i] = pick(b, keys...)
		case ones && i > 12:
			frame[i] = 0xff
		default:
			frame[i] = byte(b.Uint32())
		}
	}
	frame[12] = 8 // not a direction packet
	if ones || b.chance(25) {
		return frame
	}
	ip := frame[14:]
	if b.chance(20) {
		frame[12], frame[13], ip = 0x81, 0, frame[18:]
	}
	binary.BigEndian.PutUint16(frame[length-len(ip)-2:], 0x0800)
	words := pick(b, 5, 5, 5, 6, 8)
	ip[0], ip[6], ip[7], ip[9] = 0x40|byte(words), 0, 0, 17
	binary.BigEndian.PutUint16(ip[2:], uint16(len(ip)))
	binary.BigEndian.PutUint16(ip[4*words+4:], uint16(len(ip)-4*words))
	return frame
}

// fitQueue cuts inputs into bursts that a stopped core can hold, since it drops what its queue cannot.
func fitQueue(inputs []oracle.Input) {
	const beatBytes = 128 // the widest bus rounds a frame up to this
	queued := 0
	for i, in := range inputs {
		size := max(1, (len(in.Frame)+beatBytes-1)/beatBytes) * beatBytes
		if queued += size; queued > instance.QueueBytes {
			inputs[i-1].Drain, queued = true, size
		}
		if in.Drain {
			queued = 0
		}
	}
}
