package dns

import (
	"bytes"
	"encoding/binary"
	"maps"
	"math/bits"
	"slices"

	miekg "github.com/miekg/dns"

	"github.com/phd-hls/phd/runtime/sume/inet"
)

// load makes the table for the text of a zone file.
func load(file, text string) (table, error) {
	z, err := parseZone(file, text)
	if err != nil {
		return table{}, err
	}
	l := loader{zone: z, denial: newDenial(z.soa.RR.(*miekg.SOA)), stored: map[string]int{}}
	l.steps = make([]step, slotsFor(z.names))
	outside := l.addList(answer{code: refused})
	missing := l.addList(l.addAnswer(z.apex, otherTypes, response{code: noSuchName, denied: true}))
	l.addName(".", outside, outside)

	lists := map[string]int{}
	for _, name := range z.names {
		lists[name] = l.addList(l.answersFor(name)...)
	}
	for _, name := range z.names {
		below, ok := lists[wildcard(name)]
		if !ok {
			below = missing
		}
		l.addName(name, lists[name], below)
	}
	if l.err != nil {
		return table{}, l.err
	}
	// What append left beyond the lengths would take room in hardware too.
	return table{l.steps, slices.Clip(l.answers), slices.Clip(l.words), len(wireName(z.apex))}, nil
}

// slotsFor returns a length for steps at which a quarter stay free, since a search
// that fails goes on to the next free slot.
func slotsFor(names []string) int {
	steps := 1 // the root's
	for _, name := range names {
		steps += len(edges(name))
	}
	return 1 << bits.Len(uint(steps*4/3))
}

// loader fills a table. After an error, the table is of no use.
type loader struct {
	table
	zone   *zone
	denial denial
	stored map[string]int // where in words some records already are
	err    error
}

// answersFor returns a name's list of answers: that for A first, and that for otherTypes last.
func (l *loader) answersFor(name string) (list []answer) {
	responses := l.zone.resolve(name)
	types := slices.Sorted(maps.Keys(responses))
	for _, qtype := range append(types[1:], otherTypes) {
		list = append(list, l.addAnswer(name, qtype, responses[qtype]))
	}
	return list
}

// addAnswer stores the records of a response to a question.
func (l *loader) addAnswer(name string, qtype uint16, r response) answer {
	const pointerToQuestion = pointer | (question - inet.Payload)
	a := answer{qtype: qtype, code: r.code, authoritative: true, answers: uint16(len(r.records)), denied: r.denied}
	var wire []byte
	for _, rr := range r.records {
		packed := l.pack(rr)
		if canonical(rr.Header().Name) == name {
			wire = binary.BigEndian.AppendUint16(wire, pointerToQuestion)
			packed = packed[len(wireName(name)):]
		}
		wire = append(wire, packed...)
	}
	if r.denied {
		wire = append(wire, l.denial.wire...)
	}

	q := query{end: question + len(wireName(name)) + questionFields, edns: true, size: ednsSize}
	if room := q.room(); len(wire) > room {
		// A name's signatures are hardly ever asked for on their own, so too many of them are no error.
		if qtype != miekg.TypeRRSIG && l.err == nil {
			l.err = r.records[len(r.records)-1].errorf("the answer for %s takes %d bytes, and a reply over UDP has room for %d", name, len(wire), room)
		}
		a.length = ednsSize // always truncated
		return a
	}
	first, ok := l.stored[string(wire)]
	if !ok {
		first = len(l.words)
		l.stored[string(wire)] = first
		l.addWords(wire, r.denied)
	}
	a.first, a.length = first, len(wire)
	return a
}

// addWords stores records, which may end with the denial.
func (l *loader) addWords(wire []byte, denied bool) {
	first := len(l.words)
	for _, w := range words(wire) {
		l.words = append(l.words, chunk{bytes: w})
	}
	if !denied {
		return
	}
	for _, at := range l.denial.pointers {
		at += len(wire) - len(l.denial.wire)
		l.words[first+at/8].apex |= 1 << (at % 8)
	}
}

func (l *loader) pack(r record) []byte {
	wire := make([]byte, miekg.Len(r.RR)+1)
	if n, err := miekg.PackRR(r.RR, wire, 0, nil, false); err != nil {
		l.err = r.errorf("%w", err)
	} else {
		wire = wire[:n]
	}
	return wire
}

func (l *loader) addList(list ...answer) int {
	l.answers = append(l.answers, list...)
	return len(l.answers) - len(list)
}

func (l *loader) addName(name string, exact, below int) {
	slot := len(l.steps)
	for _, word := range edges(name) {
		next, s := l.probe(slot, word)
		if !s.used {
			l.steps[next] = step{used: true, word: word, parent: slot}
		}
		slot = next
	}
	s := &l.steps[slot]
	s.last, s.exact, s.below = true, exact, below
}

// edges splits a name into the trie's edges. Each has 8 bytes, or ends at a zero byte, even one inside
// a label. If only the name's final zero is left after 8 bytes, it gets no edge: find reads a byte ahead.
func edges(name string) (path []uint64) {
	for wire := wireName(name); ; {
		zero := bytes.IndexByte(wire, 0)
		n := min(8, zero+1)
		if path = append(path, words(wire[:n])[0]); zero == len(wire)-1 && zero <= 8 {
			return path
		}
		wire = wire[n:]
	}
}

// words splits b into big-endian words, padding the last with zeros.
func words(b []byte) []uint64 {
	var all []uint64
	for part := range slices.Chunk(b, 8) {
		var padded [8]byte
		copy(padded[:], part)
		all = append(all, binary.BigEndian.Uint64(padded[:]))
	}
	return all
}
