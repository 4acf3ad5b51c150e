package subset

import (
	"encoding/binary"
	"errors"
	"io"
)

type point struct {
	x, y int8
	_    uint8
}

type shape struct {
	point
	corners [2][2]point
	closed  bool
	none    [0]int
}

var shapes [3]shape

func (p point) flipped() point { return point{x: p.y, y: p.x} }

// Structs copies and compares nested values.
func Structs(a, b uint64) uint64 {
	s := shapes[a%3]
	s.corners[a>>2&1][b&1] = point{x: int8(a & 1), y: int8(b & 2)}.flipped()
	s.point, s.closed = s.corners[b>>1&1][a>>3&1], b&4 != 0
	shapes[b%3], shapes[a%3] = s, shapes[b%3]
	return bit(shapes[0] == shapes[1]) | bit(s.corners[0] != s.corners[1])<<1 | bit(s == shape{})<<2 | uint64(uint8(shapes[2].x))<<8
}

type page struct {
	text  [20]byte
	marks [18]point
}

var pages [2]page

func turn(p page, at uint64) (page, byte) {
	p.text[at%2]++
	p.marks[17].x ^= int8(at & 1)
	return p, p.text[0]
}

// LongArrays passes, swaps and compares arrays that live in memories.
func LongArrays(a, b uint64) uint64 {
	p, q := pages[0], pages[1]
	var first byte
	for i := range a % 4 {
		p, q = q, p
		if b>>i&1 != 0 {
			p, first = turn(p, b>>4)
		}
	}
	pages = [2]page{q, p}
	if b%7 == 0 {
		pages[a&1] = page{}
	}
	return bit(p == q) | bit(p.marks == pages[0].marks)<<1 | bit(q.text == [20]byte{})<<2 | uint64(first)<<8
}

func split(s []uint16, at int) (head, tail []uint16) { return s[:at:at], s[at:] }

var samples [24]uint16

// Slices cuts with bounds that may be wrong.
func Slices(a, b uint64) uint64 {
	s := samples[a%8 : b%28]
	head, tail := split(s, int(a>>3%6)-1)
	for i := range tail {
		tail[i] += uint16(i + len(head))
	}
	var none []uint16
	if a&64 != 0 {
		none = tail[:0]
	}
	pair := [2]uint16(tail)
	roomy := append(make([]uint16, 0, 4), pair[1], uint16(cap(tail)))
	return uint64(roomy[0])<<32 | uint64(roomy[1])<<16 | uint64(cap(head))<<8 | bit(none == nil)
}

var (
	tape  [48]byte
	trail [6]point
)

// Copies overlaps in both directions.
func Copies(a, b uint64) (h uint64) {
	copy(tape[b%40:], "abcdefghijk"[a%5:])
	h = uint64(copy(tape[a%16:], tape[b%16:][:a>>4%32]))
	clear(tape[a%48:][:b%3])
	trail[b%6] = point{x: int8(a), y: int8(b)}
	copy(trail[a%3:], trail[b%3:])
	for i := 0; i < len(tape); i += 8 {
		h = mix(h, binary.LittleEndian.Uint64(tape[i:]))
	}
	return h + uint64(trail[3].y)
}

type cursor struct {
	rest []byte
	sum  *uint32
}

func (c *cursor) take() {
	*c.sum += uint32(c.rest[0])
	c.rest = c.rest[1:]
}

var (
	left, right uint32
	totals      [3]struct{ pad, n uint32 }
	chosen      *uint32
)

// Pointers chooses among targets, and keeps the choice from call to call.
func Pointers(a, b uint64) uint64 {
	last := chosen
	switch a % 5 {
	case 0:
		chosen = &left
	case 1:
		chosen = &right
	case 2:
		chosen = &totals[b%3].n
	case 3:
		chosen = nil
	}
	input := [3]byte{byte(a), byte(b), 7}
	reader := cursor{input[:], chosen}
	reader.take()
	reader.take()
	return uint64(left^right<<8^totals[1].n<<16) | bit(last == chosen)<<40
}

func weekday(n uint64) string {
	switch n % 4 {
	case 0:
		return "ab"
	case 1:
		return "abAB, and a good deal more than fits in four words"
	case 2:
		return ""
	}
	return "bA"
}

// Strings compares and indexes constant strings.
func Strings(a, b uint64) (h uint64) {
	var text [4]byte
	spell(text[:], b)
	switch string(text[:a%5]) {
	case "a", "ab":
		h = 1
	case weekday(b >> 8):
		h = 2
	}
	x, y := weekday(a), weekday(b)
	own, kept := []byte("xyz"), string(text[b%2:])
	text[1]++
	h |= uint64(kept[1])<<32 | bit([]byte(x) == nil)<<40
	own[a%3] = 'b'
	h |= bit(x < y)<<2 | bit(x == y)<<3 | bit(x >= y[:len(y)/2])<<4 | uint64(len(max(x, y)))<<8 | uint64(own[1])<<16
	return h | uint64(x[b%3])<<24
}

type (
	errno     uint8
	complaint string
	silence   struct{}
)

func (errno) Error() string       { return "errno" }
func (c complaint) Error() string { return string(c) }
func (silence) Error() string     { return "" }

var (
	errShort        = errors.New("short")
	errAlias        = errShort
	errBusy   error = errno(3)
	errLoud   error = complaint("loud")
	errSilent error = silence{}
	lastError error
)

func fail(n uint64) error {
	return [...]error{nil, errShort, errAlias, io.EOF, errno(3), errBusy, errno(n >> 4 & 3), complaint("loud"), errLoud, silence{}, errSilent}[n%11]
}

// Errors compares sentinels.
func Errors(a, b uint64) uint64 {
	x, y := fail(a), fail(b)
	h := bit(x == nil) | bit(x == y)<<1 | bit(errors.Is(x, errShort))<<2 | bit(y == lastError)<<3 | bit(x == errBusy)<<4 | bit(x == errLoud)<<5
	lastError = x
	return h | bit(y == errSilent)<<6
}

type tally struct{ n uint64 }

func (t *tally) add(x uint64) uint64 {
	t.n += x
	return t.n
}

func put(order binary.ByteOrder, x uint16) uint64 {
	var b [2]byte
	order.PutUint16(b[:], x)
	return uint64(b[0])
}

// Interfaces calls methods of a type that is known at compile time, and switches on types.
func Interfaces(a, b uint64) uint64 {
	var t tally
	var sink interface{ add(uint64) uint64 } = &t
	sink.add(put(binary.BigEndian, uint16(a)) + put(binary.LittleEndian, uint16(b))<<8)
	switch x := [...]any{nil, int8(a), &t, "text", errno(b)}[b%5].(type) {
	case int8:
		return uint64(x)
	case *tally:
		return x.n
	case string:
		return uint64(x[a%4])
	case error:
		return uint64(x.(errno))
	}
	return 0
}
