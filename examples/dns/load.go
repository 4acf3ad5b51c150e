package dns

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strings"

	miekg "github.com/miekg/dns"

	"github.com/phd-hls/phd/runtime/sume/inet"
)

// load makes the table for the text of a zone file.
func load(file, text string) (table, error) {
	z, err := parseZone(file, text)
	if err != nil {
		return table{}, err
	}
	l := loader{zone: z, stored: map[string]int{}}
	l.steps = make([]step, slotsFor(z.names))
	outside := l.addList(answer{code: refused})
	missing := l.addList(l.negative(noSuchName))
	l.addName(".", outside, outside)

	lists := map[string]int{}
	for _, name := range z.names {
		lists[name] = l.addList(l.answersFor(name)...)
	}
	for _, name := range z.names {
		below, wildcard := lists["*."+strings.TrimPrefix(name, ".")]
		if !wildcard {
			below = missing
		}
		l.addName(name, lists[name], below)
	}
	if l.err != nil {
		return table{}, fmt.Errorf("%s: %w", file, l.err)
	}
	// What append left beyond the lengths would take room in hardware too.
	return table{l.steps, slices.Clip(l.answers), slices.Clip(l.words)}, nil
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
	stored map[string]int // where in words some records already are
	err    error
}

// answersFor returns a name's list of answers, that for A first.
func (l *loader) answersFor(name string) []answer {
	byType, aliases := l.zone.resolve(name)
	var list []answer
	for _, qtype := range slices.Sorted(maps.Keys(byType)) {
		list = append(list, l.positive(qtype, name, byType[qtype]))
	}
	if len(aliases) > 0 {
		return append(list, l.positive(otherTypes, name, aliases))
	}
	return append(list, l.negative(noError))
}

func (l *loader) positive(qtype uint16, name string, records []miekg.RR) answer {
	const pointerToQuestion = 0xc000 | (question - inet.Payload)
	var wire []byte
	for _, rr := range records {
		packed := l.pack(rr)
		if canonical(rr.Header().Name) == name {
			wire = binary.BigEndian.AppendUint16(wire, pointerToQuestion)
			packed = packed[len(wireName(name)):]
		}
		wire = append(wire, packed...)
	}
	a := l.addRecords(wire)
	a.qtype, a.answers = qtype, uint16(len(records))
	return a
}

func (l *loader) negative(code rcode) answer {
	a := l.addRecords(l.pack(l.zone.denial()))
	a.code, a.authorities = code, 1
	return a
}

func (l *loader) pack(rr miekg.RR) []byte {
	wire := make([]byte, miekg.Len(rr)+1)
	if n, err := miekg.PackRR(rr, wire, 0, nil, false); err != nil {
		l.err = fmt.Errorf("%s: %w", rr.Header().Name, err)
	} else {
		wire = wire[:n]
	}
	return wire
}

// addRecords returns an authoritative answer made of the given bytes.
func (l *loader) addRecords(wire []byte) answer {
	if len(wire) > ednsSize {
		return answer{authoritative: true, length: ednsSize} // always truncated
	}
	first, ok := l.stored[string(wire)]
	if !ok {
		first = len(l.words)
		l.stored[string(wire)] = first
		l.words = append(l.words, words(wire)...)
	}
	return answer{authoritative: true, first: first, length: len(wire), sum: inet.SumOf(wire).Fold()}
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

// edges returns a name's path through the trie. Only the root needs its final zero.
func edges(name string) []uint64 {
	wire := wireName(name)
	return words(wire[:max(len(wire)-1, 1)])
}

// words splits b into big-endian words, padding the last with zeros.
func words(b []byte) []uint64 {
	var all []uint64
	for chunk := range slices.Chunk(b, 8) {
		var word [8]byte
		copy(word[:], chunk)
		all = append(all, binary.BigEndian.Uint64(word[:]))
	}
	return all
}
