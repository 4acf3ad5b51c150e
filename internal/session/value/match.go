package value

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Difference is the first place at which two values part.
type Difference struct {
	Path      string // such as "frames[2]"; empty for the values themselves
	Want, Got string
}

// absent stands for the entry that one side lacks.
const absent = "nothing"

// Match returns nil if got is what a script wants. A map in want need not have all of got's keys,
// and a [Literal] is read as the kind of value that it is compared with.
func Match(want, got Value) *Difference { return differ{partial: true}.values("", want, got) }

// Diff returns nil if a and b are equal.
func Diff(a, b Value) *Difference { return differ{}.values("", a, b) }

type differ struct{ partial bool }

func (d differ) values(at string, want, got Value) *Difference {
	switch want := want.(type) {
	case List:
		if got, ok := got.(List); ok {
			return d.lists(at, want, got)
		}
	case Map:
		if got, ok := got.(Map); ok {
			return d.maps(at, want, got)
		}
	case Literal:
		if want.denotes(got) {
			return nil
		}
	case Bytes:
		if got, ok := got.(Bytes); ok {
			return diffBytes(at, want, got)
		}
	default:
		if want == got {
			return nil
		}
	}
	return &Difference{at, Format(want), Format(got)}
}

func (d differ) lists(at string, want, got List) *Difference {
	for i := range max(len(want), len(got)) {
		at := fmt.Sprintf("%s[%d]", at, i)
		switch {
		case i >= len(want):
			return &Difference{at, absent, Format(got[i])}
		case i >= len(got):
			return &Difference{at, Format(want[i]), absent}
		}
		if diff := d.values(at, want[i], got[i]); diff != nil {
			return diff
		}
	}
	return nil
}

func (d differ) maps(at string, want, got Map) *Difference {
	if at != "" {
		at += "."
	}
	for _, e := range want {
		v, ok := got.Get(e.Key)
		if !ok {
			return &Difference{at + e.Key, Format(e.Value), absent}
		}
		if diff := d.values(at+e.Key, e.Value, v); diff != nil {
			return diff
		}
	}
	for _, e := range got {
		if _, ok := want.Get(e.Key); !ok && !d.partial {
			return &Difference{at + e.Key, absent, Format(e.Value)}
		}
	}
	return nil
}

func diffBytes(at string, want, got Bytes) *Difference {
	if slices.Equal(want, got) {
		return nil
	}
	i := 0
	for i < len(want) && i < len(got) && want[i] == got[i] {
		i++
	}
	show := func(b Bytes) string {
		if i == len(b) {
			return absent
		}
		return Format(b[i:min(i+8, len(b))])
	}
	return &Difference{strings.TrimSpace(fmt.Sprintf("%s byte %d", at, i)), show(want), show(got)}
}

// Get returns the value of key or, failing that, of a key that differs from it
// only in case.
func (m Map) Get(key string) (Value, bool) {
	i := slices.IndexFunc(m, func(e Entry) bool { return e.Key == key })
	if i < 0 {
		i = slices.IndexFunc(m, func(e Entry) bool { return strings.EqualFold(e.Key, key) })
	}
	if i < 0 {
		return nil, false
	}
	return m[i].Value, true
}

func (l Literal) denotes(v Value) bool {
	text := string(l)
	switch v := v.(type) {
	case Int:
		n, err := parseFor(layout.Type{}, text)
		return err == nil && n.Compare(v) == 0 || v.Name != "" && v.Name == text
	case Bool:
		b, ok := ParseBool(text)
		return ok && b == bool(v)
	case Text:
		return text == string(v)
	case Address:
		return canonical(text) == v
	case List:
		return spellsBytes(text, v)
	case Word:
		return strings.EqualFold(text, string(v))
	case Bytes:
		ok, _ := path.Match(HexDigits(text), Format(v))
		return ok
	}
	return false
}

// HexDigits strips what people put around hex: capitals, 0x, spaces, colons,
// dashes and underscores.
func HexDigits(text string) string {
	groups := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return strings.ContainsRune(" \t\r\n:-_", r) })
	for i, group := range groups {
		groups[i] = strings.TrimPrefix(group, "0x")
	}
	return strings.Join(groups, "")
}
