package portable

import (
	"hash/crc32"
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"
)

func randomText(random *rand.Rand, most int) string {
	pieces := []string{"a", "a", "b", "é", "世", "😀", "\uFFFD", "\xff", "\xc0\x80", "\xed\xa0\x80", "\xf4\x90\x80\x80", "\xe4\xb8", "\x80"}
	var text strings.Builder
	for range random.IntN(most + 1) {
		text.WriteString(pieces[random.IntN(1+random.IntN(len(pieces)))])
	}
	return text.String()
}

func TestTextFunctionsMatchTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		s, sub := randomText(random, 12), randomText(random, 2)
		c := (sub + "z")[0]
		r, size := utf8.DecodeRuneInString(sub + "z")
		gotRune, next := NextRune(sub+"z", 0)
		changed := strings.Replace(s, "b", "a", random.IntN(2))
		for name, agree := range map[string]bool{
			"Equal":         Equal(s, changed) == (s == changed) && Equal(s, sub) == (s == sub),
			"Compare":       Compare(s, sub) == strings.Compare(s, sub),
			"IndexByte":     IndexByte(s, c) == strings.IndexByte(s, c),
			"LastIndexByte": LastIndexByte(s, c) == strings.LastIndexByte(s, c),
			"Count":         Count(s, c) == strings.Count(s, string([]byte{c})),
			"Index":         Index(s, sub) == strings.Index(s, sub),
			"LastIndex":     LastIndex(s, sub) == strings.LastIndex(s, sub),
			"IndexRune":     IndexRune(s, r) == strings.IndexRune(s, r),
			"IndexAny":      IndexAny(s, sub) == strings.IndexAny(s, sub),
			"LastIndexAny":  LastIndexAny(s, sub) == strings.LastIndexAny(s, sub),
			"NextRune":      gotRune == r && next == size,
			"CRCChecksum":   CRCChecksumIEEE(s) == crc32.ChecksumIEEE([]byte(s)) && CRCChecksum(s, (*[256]uint32)(crc32.IEEETable)) == CRCChecksumIEEE(s),
		} {
			if !agree {
				t.Fatalf("%s differs for %q and %q", name, s, sub)
			}
		}
	}
}

func TestDivisionMatchesTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		y, lo := random.Uint64()>>random.IntN(64)|1, random.Uint64()
		hi := random.Uint64N(y)
		quo, rem := Div64(hi, lo, y)
		if wantQuo, wantRem := bits.Div64(hi, lo, y); quo != wantQuo || rem != wantRem {
			t.Fatalf("Div64(%d, %d, %d) = %d, %d", hi, lo, y, quo, rem)
		}
		narrow := uint32(hi) % uint32(y)
		q, r := Div32(narrow, uint32(lo), uint32(y))
		if wantQ, wantR := bits.Div32(narrow, uint32(lo), uint32(y)); q != wantQ || r != wantR {
			t.Fatalf("Div32(%d, %d, %d) = %d, %d", narrow, uint32(lo), uint32(y), q, r)
		}
	}
}
