package directives

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// option describes one option of a directive. It is a flag if max is 0. Otherwise it takes a
// number from min to max, and initial is its default.
type option struct {
	name              string
	min, max, initial uint64
	set               func(*Options, uint64)
}

// MaxBacktrace is the greatest depth that //phd:backtrace takes, and the depth of a debug build's backtrace.
const MaxBacktrace = 256

// noLimit is the largest time that the controllers count.
const noLimit = 1<<48 - 1

// The defaults of the two depths trade how much history a director can see against the
// memory that hardware needs to keep it.
var (
	on         = option{name: "on", set: func(o *Options, n uint64) { o.On = n != 0 }}
	stamp      = option{name: "stamp", set: func(o *Options, n uint64) { o.Stamp = n != 0 }}
	traceDepth = option{"depth", 1, 1 << 20, 256, func(o *Options, n uint64) { o.Depth = int(n) }}
	stackDepth = option{"depth", 1, MaxBacktrace, 16, func(o *Options, n uint64) { o.Depth = int(n) }}
	counters   = option{"counters", 0, 64, 0, func(o *Options, n uint64) { o.Counters = int(n) }}
	array      = option{"array", 0, 1 << 16, 0, func(o *Options, n uint64) { o.Array = int(n) }}
	limit      = option{"limit", 1, noLimit, noLimit, func(o *Options, n uint64) { o.Limit = n }}
)

func (o option) String() string {
	if o.max == 0 {
		return o.name
	}
	return o.name + "=N"
}

func (s syntax) option(name string) (option, bool) {
	i := slices.IndexFunc(s.options, func(o option) bool { return o.name == name })
	if i < 0 {
		return option{}, false
	}
	return s.options[i], true
}

func (s syntax) parseOptions(words []word) (Options, *Error) {
	var parsed Options
	for _, o := range s.options {
		o.set(&parsed, o.initial)
	}
	seen := map[string]word{}
	for _, w := range words {
		name, _, _ := strings.Cut(w.text, "=")
		o, ok := s.option(name)
		if !ok {
			return parsed, s.unknownOption(word{cmp.Or(name, w.text), w.start})
		}
		if _, twice := seen[name]; twice {
			return parsed, w.errorf("option %s is given twice", name)
		}
		seen[name] = w
		n, err := o.parse(w)
		if err != nil {
			return parsed, err
		}
		o.set(&parsed, n)
	}
	if parsed.On && parsed.Limit == noLimit {
		return parsed, seen[on.name].errorf("%v on needs limit=N, or it would never act", s.kind)
	}
	return parsed, nil
}

func (o option) parse(w word) (uint64, *Error) {
	_, value, given := strings.Cut(w.text, "=")
	if o.max == 0 {
		if given {
			return 0, w.errorf("option %s takes no value", o.name)
		}
		return 1, nil
	}
	if value == "" {
		return 0, w.errorf("option %s needs a number: write %v, without spaces", o.name, o)
	}
	at := word{value, w.end() - len(value)}
	if decimal := strings.TrimLeft(value, "0_"); decimal != value && strings.IndexAny(decimal, "123456789") == 0 {
		err := at.errorf("%s has a leading zero, which Go would read as octal: write %s", value, decimal)
		err.Fix = decimal
		return 0, err
	}
	n, err := strconv.ParseUint(value, 0, 64)
	if err != nil || n < o.min || n > o.max {
		return 0, at.errorf("%s must be a number from %d to %d, not %s", o.name, o.min, o.max, value)
	}
	return n, nil
}

func (s syntax) unknownOption(w word) *Error {
	if len(s.options) == 0 {
		return w.errorf("unexpected %q: %v takes %s", w.text, s.kind, s.takes())
	}
	var names, usage []string
	for _, o := range s.options {
		names, usage = append(names, o.name), append(usage, o.String())
	}
	return w.unknown(fmt.Sprintf("unknown option %q of %v", w.text, s.kind), names, usage)
}

func (s syntax) takes() string {
	if s.operand == variable {
		return "one variable and no options"
	}
	return "no operand and no options"
}
