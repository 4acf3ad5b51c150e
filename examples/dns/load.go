package dns

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	miekg "github.com/miekg/dns"

	"github.com/phd-hls/phd/runtime/sume/inet"
)

// load fills an empty table from the text of a zone file.
func (t *table) load(file, text string) error {
	z, err := parseZone(file, text)
	if err != nil {
		return err
	}
	l := loader{table: t, zone: z, stored: map[string]uint16{}}
	outside := l.addList(answer{code: refused})
	missing := l.addList(l.negative(noSuchName))
	if _, isRoot := z.records["."]; !isRoot {
		l.addName(".", outside, outside)
	}

	lists := map[string]uint16{}
	names := slices.Sorted(maps.Keys(z.records))
	for _, name := range names {
		lists[name] = l.addList(l.answersFor(name)...)
	}
	for _, name := range names {
		below, wildcard := lists["*."+strings.TrimPrefix(name, ".")]
		if !wildcard {
			below = missing
		}
		l.addName(name, lists[name], below)
	}

	if l.err != nil {
		return fmt.Errorf("%s: %w", file, l.err)
	}
	return nil
}

// loader fills a table. After an error, the table is of no use.
type loader struct {
	*table
	zone                              *zone
	stored                            map[string]uint16 // where in words some records already are
	usedSteps, usedAnswers, usedWords int
	err                               error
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
	a.qtype, a.answers = qtype, uint8(len(records)) // more than fit here are truncated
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
		first = uint16(l.usedWords)
		l.stored[string(wire)] = first
		l.usedWords += fill(l, l.words[l.usedWords:], words(wire), "maxWords")
	}
	return answer{authoritative: true, first: first, length: uint16(len(wire)), sum: inet.SumOf(wire).Fold()}
}

func (l *loader) addList(list ...answer) uint16 {
	first := uint16(l.usedAnswers)
	l.usedAnswers += fill(l, l.answers[l.usedAnswers:], list, "maxAnswers")
	return first
}

func (l *loader) addName(name string, exact, below uint16) {
	slot, wire := uint16(start), wireName(name)
	for _, word := range words(wire[:max(len(wire)-1, 1)]) { // only the root needs its final zero
		if l.usedSteps == maxSteps-1 { // a search needs a free slot to end at
			l.err = errors.New("the zone is too large; raise stepBits")
			return
		}
		next, s := l.probe(slot, word)
		if !s.used {
			l.steps[next] = step{word: word, parent: slot, used: true}
			l.usedSteps++
		}
		slot = next
	}
	s := &l.steps[slot]
	s.last, s.exact, s.below = true, exact, below
}

// fill copies items into the free part of an array whose length is the named constant.
func fill[T answer | uint64](l *loader, free, items []T, constant string) int {
	if len(items) > len(free) {
		l.err = fmt.Errorf("the zone is too large; raise %s", constant)
	}
	return copy(free, items)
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
