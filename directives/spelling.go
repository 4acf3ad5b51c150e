package directives

import (
	"regexp"
	"slices"
	"strings"
)

var loosePrefix = regexp.MustCompile(`^(?://+|/\*+)\s*((?i:phd))[\s\pZ]*(:?)[\s\pZ]*([A-Za-z]+)`)

// nearMiss reports a comment that was meant as a directive but that Go's tools
// take for prose. gofmt makes such comments out of //phd:Trace and //phd: trace.
func nearMiss(comment string) *Error {
	// Vet reads every comment of every dependency, so most must leave at once.
	if text := strings.TrimLeft(comment, "/* \t"); len(text) < 3 || !strings.EqualFold(text[:3], "phd") {
		return nil
	}
	m := loosePrefix.FindStringSubmatch(comment)
	if m == nil || m[0] == prefix+m[3] {
		return nil
	}
	verb := Nearest(m[3], verbs)
	if verb == "" || m[2] == "" && !strings.HasPrefix(comment, "//phd ") {
		return nil
	}
	rest, miss := comment[len(m[0]):], word{m[0], 0}
	fix := prefix + verb
	if strings.HasPrefix(comment, "/*") {
		rest = strings.TrimRight(strings.TrimSuffix(rest, "*/"), " \t")
		// A // comment in its place could swallow the code after it.
		miss.text, fix = comment, ""
	}
	if m[1]+m[2] != "phd:" || !strings.EqualFold(verb, m[3]) {
		// A comment such as "PhD: print the frames" is prose, so report it only if the rest parses as a directive.
		if _, err := parse(prefix + verb + rest); err != nil {
			return nil
		}
	}
	err := miss.errorf("%q is an ordinary comment, not a directive: write %s%s", m[0], prefix, verb)
	err.Fix = fix
	return err
}

// Nearest returns the name of which typed is most likely a misspelling, or "" if none is close.
// Case is ignored, and a tie goes to the earlier name. A name is close if it is within about one
// edit for every three letters, and never more than three edits.
func Nearest(typed string, names []string) string {
	word := []rune(strings.ToLower(typed))
	best, bound := "", min(len(word)/3+1, len(word)-1, 3)
	for _, name := range names {
		other := []rune(strings.ToLower(name))
		if max(len(word)-len(other), len(other)-len(word)) > bound {
			continue
		}
		if d := distance(word, other); d <= bound {
			best, bound = name, d-1
		}
	}
	return best
}

// distance counts the insertions, deletions, changes and swaps of neighbours
// that turn a into b.
func distance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	var above, twoAbove []int
	for i := range a {
		twoAbove, above = above, slices.Clone(row)
		row[0] = i + 1
		for j := range b {
			change := above[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, above[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], twoAbove[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
