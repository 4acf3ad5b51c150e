// Package spell says what a misspelt word was meant to be.
package spell

import "github.com/phd-hls/phd/directives"

// Hint returns " (did you mean X?)" for the candidate nearest to word, or "" if
// none is near.
func Hint(word string, candidates []string) string {
	if best := directives.Nearest(word, candidates); best != "" && best != word {
		return " (did you mean " + best + "?)"
	}
	return ""
}
