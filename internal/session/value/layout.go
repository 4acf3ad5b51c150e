package value

import (
	"fmt"
	"slices"
	"strings"
)

// Lay returns v for people to read: on one line if that fits in width, and
// otherwise with a line for each field, or for each run of elements after its index.
func (s Style) Lay(v Value, width int) string { return s.lay(v, "", width, width) }

// lay is Lay for a nested value. Its first line may take room columns, and any later line width.
func (s Style) lay(v Value, indent string, room, width int) string {
	line := s.Format(v)
	if len(line) <= room {
		return line
	}
	var lines []string
	inner := indent + "  "
	add := func(head string, v Value) {
		lines = append(lines, inner+head+s.lay(v, inner, width-len(inner+head), width))
	}
	switch v := v.(type) {
	case Map:
		for _, e := range v {
			add(e.Key+": ", e.Value)
		}
		return "{\n" + strings.Join(lines, "\n") + "\n" + indent + "}"
	case List:
		digits, packed := len(fmt.Sprint(len(v)-1)), !slices.ContainsFunc(v, isComposite)
		for i, item := range v {
			_, more := item.(More)
			switch text := s.Format(item); {
			case more:
				add("", item)
			case packed && i > 0 && i%perLine != 0 && len(lines[len(lines)-1])+len(", "+text) <= width:
				lines[len(lines)-1] += ", " + text
			default:
				add(fmt.Sprintf("[%*d] ", digits, i), item)
			}
		}
		return "[\n" + strings.Join(lines, "\n") + "\n" + indent + "]"
	}
	return line
}

// perLine is the most scalars on a line, so that an element's index is easy to work out.
const perLine = 16

func isComposite(v Value) bool {
	switch v.(type) {
	case List, Map:
		return true
	}
	return false
}

// IsCut reports whether any part of v is cut short.
func IsCut(v Value) bool {
	switch v := v.(type) {
	case More, Cut:
		return true
	case List:
		return slices.ContainsFunc(v, IsCut)
	case Map:
		return slices.ContainsFunc(v, func(e Entry) bool { return IsCut(e.Value) })
	}
	return false
}
