package dns

import (
	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

// table is a zone in the form that hardware searches quickly. Each slice becomes
// a memory of the length that initialisation gave it.
type table struct {
	// steps is a trie of lower-case names, 8 bytes to an edge, kept as a hash table
	// whose length is a power of two. A name is known by the slot of its last step.
	steps []step
	// answers holds a list for each name, which ends with one for otherTypes.
	answers []answer
	// words holds the answers' records as they go on the wire.
	words []chunk

	apexLength int // of the zone's name, on the wire
}

// step is an edge of the trie. It ends early at a zero, as a name does.
type step struct {
	used   bool
	word   uint64
	parent int // the slot of the step before, or len(steps) in a first step

	// A name's last step has the lists of answers for that name, and for unknown
	// names below it.
	last         bool
	exact, below int
}

// match is what the zone knows of a question's name.
type match struct {
	end  int // the offset in the frame of the zero that ends the name
	list int // the index in table.answers at which its list begins
}

// answer is what follows the question in a reply.
type answer struct {
	qtype         uint16
	code          rcode
	authoritative bool
	answers       uint16
	denied        bool // the zone's denial follows those answers
	first         int  // the index in table.words at which its records begin
	length        int  // of its records, in bytes
}

const otherTypes = 0

// chunk is eight bytes of records.
type chunk struct {
	bytes uint64
	apex  uint8 // marks the bytes that are to hold the offset of the apex in the question
}

// with returns c's bytes, for a question that has the apex at an offset.
func (c chunk) with(apex uint8) uint64 {
	for i := range 8 {
		if c.apex>>i&1 != 0 {
			c.bytes |= uint64(apex) << (56 - 8*i)
		}
	}
	return c.bytes
}

// find follows the question's name through the trie, and reports whether its labels are
// well formed. If the name is unknown, it drops a label and begins again, until what is
// left is known, as the root always is. The name comes first in its message, so a
// compression pointer in it would have nothing to point at.
func (t *table) find(f *sume.Frame) (m match, ok bool) {
	var label int // the length of the first one in what is left of the name
	for name, at, slot := question, question, len(t.steps); at < nameLimit; {
		word, next := inet.Uint64(f, at), f.Data[at+8]
		if at == name {
			label = int(word >> 56)
		}
		word, length := untilZero(word)
		at += length
		var s step
		switch slot, s = t.probe(slot, word); {
		case s.last && (length < 8 || next == 0):
			m = match{at, s.below}
			if name == question {
				m.list = s.exact
			}
			return m, true
		case s.used && length < 8: // That zero was within a label.
			at++
		case s.used: // The name goes on.
		case label > maxLabel || name+1+label >= nameLimit:
			return match{end: question}, false
		default:
			name += 1 + label
			at, slot = name, len(t.steps)
		}
	}
	return match{end: question}, false
}

// probe returns the step from parent by word, or else the free slot for it.
func (t *table) probe(parent int, word uint64) (int, step) {
	small, mask := lower(word), len(t.steps)-1
	for slot := hash(parent, word) & mask; ; slot = (slot + 1) & mask {
		if s := t.steps[slot]; !s.used || s.parent == parent && s.word == small {
			return slot, s
		}
	}
}

// choose returns the answer for qtype from the list that begins at i.
func (t *table) choose(i int, qtype uint16) answer {
	for ; ; i++ {
		if a := t.answers[i]; a.qtype == qtype || a.qtype == otherTypes {
			return a
		}
	}
}

// hash has only shifts and exclusive ors, which cost hardware almost nothing.
// It ignores the bit that tells a letter's case, so hardware can run it and lower at once.
func hash(parent int, word uint64) int {
	word &^= 0x2020202020202020
	h := int(word^word>>11^word>>22^word>>33^word>>44^word>>55) ^ parent<<1 ^ parent>>10
	return h ^ h<<4 // spreads out names like host1 and host2, which would fill adjacent slots
}

// lower turns the capital letters among eight bytes into small ones. No label is
// long enough for its length to pass for a letter.
func lower(word uint64) uint64 {
	var bit uint64 // in which the two cases differ
	for shift := 0; shift < 64; shift += 8 {
		if b := byte(word >> shift); 'A' <= b && b <= 'Z' {
			bit |= ('a' - 'A') << shift
		}
	}
	return word | bit
}

// untilZero returns the bytes of a big-endian word that come before a zero, and how many they are.
func untilZero(word uint64) (kept uint64, n int) {
	ended := false
	for i := range 8 {
		b := byte(word >> (56 - 8*i))
		if ended = ended || b == 0; ended {
			b = 0
		} else {
			n = i + 1
		}
		kept = kept<<8 | uint64(b)
	}
	return kept, n
}
