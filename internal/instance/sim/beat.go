package sim

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/phd-hls/phd/internal/instance"
)

// bus is the number of bytes in a frame top's tdata. A beat travels to and from
// the bench as one word, of tdata, tkeep, tuser and tlast in that order.
type bus int

const userBytes = 16

// The byte offsets of a beat's signals in its word.
func (b bus) keep() int { return int(b) }
func (b bus) user() int { return b.keep() + int(b)/8 }
func (b bus) last() int { return b.user() + userBytes }

func (b bus) fields() []field {
	return []field{
		{"tdata", 0, 8 * int(b)},
		{"tkeep", 8 * b.keep(), int(b)},
		{"tuser", 8 * b.user(), 8 * userBytes},
		{"tlast", 8 * b.last(), 1},
	}
}

// beats cuts a frame into words, with length in tuser. The function garbage fills
// every byte that the stream leaves undefined, to expose a core that reads one.
func (b bus) beats(f instance.Frame, length int, garbage func([]byte)) [][]byte {
	var words [][]byte
	for rest := f.Data; len(rest) > 0 || words == nil; {
		word := make([]byte, b.last()+1)
		garbage(word[:b.last()])
		n := copy(word[:b], rest)
		rest = rest[n:]
		copy(word[b.keep():], b.lanes(n))
		if words == nil {
			binary.LittleEndian.PutUint16(word[b.user():], uint16(length))
			word[b.user()+2] = f.Src
		}
		if len(rest) == 0 {
			word[b.last()] = 1
		}
		words = append(words, word)
	}
	return words
}

// lanes returns the tkeep of a beat of n bytes.
func (b bus) lanes(n int) []byte {
	keep := make([]byte, b/8)
	for i := range n {
		keep[i/8] |= 1 << (i % 8)
	}
	return keep
}

// hasStrayBytes reports whether any byte that a beat's tkeep masks is not zero.
func (b bus) hasStrayBytes(word []byte) bool {
	for i, value := range word[:b] {
		if value != 0 && word[b.keep()+i/8]>>(i%8)&1 == 0 {
			return true
		}
	}
	return false
}

// assembler joins beats into frames, and checks that the core keeps the stream's rules.
type assembler struct {
	frame  instance.Frame
	length int
}

// add takes a beat, and returns the frame if it was the last.
func (a *assembler) add(b bus, word []byte) (*instance.Frame, error) {
	if a.frame.Data == nil {
		a.length = int(binary.LittleEndian.Uint16(word[b.user():]))
		a.frame.Src, a.frame.Dst = word[b.user()+2], word[b.user()+3]
	}
	keep, last := word[b.keep():b.user()], word[b.last()] != 0
	n := 0
	for _, lanes := range keep {
		n += bits.OnesCount8(lanes)
	}
	if n == 0 || !bytes.Equal(keep, b.lanes(n)) || n < int(b) && !last {
		keep = slices.Clone(keep)
		slices.Reverse(keep)
		return nil, fmt.Errorf("m_axis_tkeep is %#x", keep)
	}
	a.frame.Data = append(a.frame.Data, word[:n]...)
	size := len(a.frame.Data)
	if size > a.length || last && (size != a.length || size < instance.MinFrameLen) {
		return nil, fmt.Errorf("sent %d bytes of a frame whose length in m_axis_tuser is %d", size, a.length)
	}
	if !last {
		return nil, nil
	}
	frame := a.frame
	*a = assembler{}
	return &frame, nil
}
