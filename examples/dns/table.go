package dns

import (
	"math/bits"

	"github.com/phd-hls/phd/runtime/sume"
)

// The capacity of a table. A name takes a step for every 8 bytes that it does
// not share with the start of another.
const (
	stepBits   = 12
	maxSteps   = 1 << stepBits
	maxAnswers = 1 << 11
	maxWords   = 1 << 12
)

// table is a zone in the form that hardware searches quickly.
type table struct {
	// steps is a trie of lower-case names, 8 bytes to an edge, kept as a hash
	// table. A name is known by the slot of its last step.
	steps [maxSteps]step
	// answers holds a list for each name, which ends with one for otherTypes.
	answers [maxAnswers]answer
	// words holds the answers' records as they go on the wire.
	words [maxWords]uint64
}

type step struct {
	word   uint64
	parent uint16 // the slot of the step before, or start
	used   bool

	// A name's last step has the lists of answers for that name, and for unknown
	// names below it.
	last         bool
	exact, below uint16
}

// start is the parent of a name's first step.
const start = maxSteps

// answer is what follows the question in a reply.
type answer struct {
	qtype         uint16
	code          rcode
	authoritative bool
	answers       uint8
	authorities   uint8
	first         uint16 // of its words
	length        uint16 // in bytes
	sum           uint16 // of those bytes
}

const otherTypes = 0

// find returns the answer to q. It drops labels from the name until what is left
// is known, as the root always is.
func (t *table) find(f *sume.Frame, q query) answer {
	for name := question; ; name += 1 + int(f.Data[name]) {
		s, ok := t.lookup(f, name, q.nameEnd)
		if !ok {
			continue
		}
		list := s.below
		if name == question {
			list = s.exact
		}
		return t.choose(list, q.qtype)
	}
}

// lookup returns the last step of the name whose labels are Data[at:end].
func (t *table) lookup(f *sume.Frame, at, end int) (step, bool) {
	parent := uint16(start)
	for {
		slot, s := t.probe(parent, get64(f, at)&leading(end-at))
		at += 8
		if !s.used || at >= end {
			return s, s.last
		}
		parent = slot
	}
}

// probe returns the step from parent by word, or else the free slot for it.
func (t *table) probe(parent uint16, word uint64) (uint16, step) {
	small := lower(word)
	for slot := hash(parent, word); ; slot++ {
		slot %= maxSteps
		if s := t.steps[slot]; !s.used || s.parent == parent && s.word == small {
			return slot, s
		}
	}
}

// choose returns the answer for qtype from the list that begins at i.
func (t *table) choose(i, qtype uint16) answer {
	for ; ; i++ {
		if a := t.answers[i%maxAnswers]; a.qtype == qtype || a.qtype == otherTypes {
			return a
		}
	}
}

// hash has only shifts and exclusive ors, which cost hardware almost nothing.
// It leaves out the bit that tells a letter's case, so need not wait for lower.
func hash(parent uint16, word uint64) uint16 {
	word &^= 0x2020202020202020
	mixed := word ^ word>>stepBits ^ word>>(2*stepBits) ^ word>>(3*stepBits) ^ word>>(4*stepBits)
	return uint16(mixed) ^ bits.Reverse16(parent)>>(16-stepBits)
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
