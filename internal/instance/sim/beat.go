package sim

import (
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/phd-hls/phd/internal/instance"
)

// The byte offsets of a beat's signals in a word.
const (
	beatBytes     = 32 // of tdata, which comes first
	beatKeep      = 32
	beatUser      = 36
	beatLast      = 52
	beatWordBytes = 56
)

var beatFields = []field{
	{"tdata", 0, 8 * beatBytes},
	{"tkeep", 8 * beatKeep, beatBytes},
	{"tuser", 8 * beatUser, 128},
	{"tlast", 8 * beatLast, 1},
}

const minFrame = 60

// beats cuts a frame into words, with length in tuser. All that the stream
// leaves undefined is filled from garbage.
func beats(f instance.Frame, length int, garbage func([]byte)) [][]byte {
	var words [][]byte
	for rest := f.Data; len(rest) > 0 || words == nil; {
		word := make([]byte, beatLast+1)
		garbage(word[:beatLast])
		n := copy(word[:beatBytes], rest)
		rest = rest[n:]
		binary.LittleEndian.PutUint32(word[beatKeep:], uint32(uint64(1)<<n-1))
		if words == nil {
			binary.LittleEndian.PutUint16(word[beatUser:], uint16(length))
			word[beatUser+2] = f.Src
		}
		if len(rest) == 0 {
			word[beatLast] = 1
		}
		words = append(words, word)
	}
	return words
}

// assembler joins beats into frames, and holds the core to the stream's rules.
type assembler struct {
	frame  instance.Frame
	length int
}

// add takes a beat, and returns the frame if it was the last.
func (a *assembler) add(word []byte) (*instance.Frame, error) {
	if a.frame.Data == nil {
		a.length = int(binary.LittleEndian.Uint16(word[beatUser:]))
		a.frame.Src, a.frame.Dst = word[beatUser+2], word[beatUser+3]
	}
	keep, last := binary.LittleEndian.Uint32(word[beatKeep:]), word[beatLast] != 0
	n := bits.OnesCount32(keep)
	if n == 0 || keep&(keep+1) != 0 || n < beatBytes && !last {
		return nil, fmt.Errorf("m_axis_tkeep is %#08x", keep)
	}
	a.frame.Data = append(a.frame.Data, word[:n]...)
	size := len(a.frame.Data)
	if size > a.length || last && (size != a.length || size < minFrame) {
		return nil, fmt.Errorf("sent %d bytes of a frame whose length in m_axis_tuser is %d", size, a.length)
	}
	if !last {
		return nil, nil
	}
	frame := a.frame
	*a = assembler{}
	return &frame, nil
}
