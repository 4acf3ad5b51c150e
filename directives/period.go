package directives

import "time"

// maxPeriod keeps sums of times within 63 bits.
const maxPeriod = 100 * 365 * 24 * time.Hour

// parsePeriod reads the words after the name of a directive that takes a time.
func (s syntax) parsePeriod(name word, words []word) (*Directive, *Error) {
	if len(words) == 0 {
		return nil, name.errorf("%v needs a time, as in %[1]v 10ms", s.kind)
	}
	w := words[0]
	period, err := time.ParseDuration(w.text)
	switch {
	case err != nil || period <= 0 || period > maxPeriod:
		return nil, w.errorf("%q is not a time above zero: write a number and its unit without a space, such as 10ms or 1m30s", w.text)
	case len(words) > 1:
		return nil, words[1].errorf("unexpected %q: %v takes one time and no options", words[1].text, s.kind)
	}
	return &Directive{Kind: s.kind, Operand: w.text, Offset: w.start, Options: Options{Period: period}}, nil
}
