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
	words []uint64

	denial denial
}

type step struct {
	used   bool
	word   uint64
	parent int // the slot of the step before, or len(steps) in a first step

	// A name's last step has the lists of answers for that name, and for unknown
	// names below it.
	last         bool
	exact, below int
}

// answer is what follows the question in a reply.
type answer struct {
	qtype         uint16
	code          rcode
	authoritative bool
	answers       uint16
	denied        bool // the zone's denial follows the records
	first         int  // of its words
	length        int  // in bytes
}

const otherTypes = 0

// find returns the answer to q. It drops labels from the name until what is left
// is known, as the root always is.
func (t *table) find(f *sume.Frame, q query) answer {
	for name := question; ; name += 1 + int(f.Data[name]) {
		s := t.lookup(f, name, q.nameEnd)
		if !s.last {
			continue
		}
		list := s.below
		if name == question {
			list = s.exact
		}
		return t.choose(list, q.qtype)
	}
}

// lookup follows the labels in Data[at:end] as far as the trie goes.
func (t *table) lookup(f *sume.Frame, at, end int) step {
	for slot := len(t.steps); ; at += 8 {
		var s step
		if slot, s = t.probe(slot, inet.Uint64(f, at)&leading(end-at)); !s.used || at+8 >= end {
			return s
		}
	}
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
// It leaves out the bit that tells a letter's case, so need not wait for lower.
func hash(parent int, word uint64) int {
	word &^= 0x2020202020202020
	h := int(word^word>>11^word>>22^word>>33^word>>44^word>>55) ^ parent<<1 ^ parent>>10
	return h ^ h<<4 // or numbered names would fill runs of slots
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

// leading returns a mask of the first n bytes of a word, or of all eight.
func leading(n int) uint64 { return ^(^uint64(0) >> (8 * uint(n))) }
