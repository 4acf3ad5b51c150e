// Package directives parses //phd: comments into typed values.
//
// It knows their syntax and nothing of the program around them: package
// analyzer decides what a name means and whether a directive is in its place.
package directives

import "time"

// Kind says which directive a comment holds. It is spelt as in the source.
type Kind string

// The kinds of directive.
const (
	Top         Kind = "top"
	Debug       Kind = "debug"
	Print       Kind = "print"
	Set         Kind = "set"
	Watch       Kind = "watch"
	Trace       Kind = "trace"
	CountReads  Kind = "count reads"
	CountWrites Kind = "count writes"
	CountCalls  Kind = "count calls"
	Break       Kind = "break"
	Extend      Kind = "extend"
	Assert      Kind = "assert"
	Backtrace   Kind = "backtrace"
	Step        Kind = "step"
	Watchdog    Kind = "watchdog"
	Deadline    Kind = "deadline"
	Call        Kind = "call"
	Every       Kind = "every"
)

const prefix = "//phd:"

// String returns the directive as a comment spells it, such as //phd:trace.
func (k Kind) String() string { return prefix + string(k) }

// Directive is one parsed comment.
type Directive struct {
	Kind Kind
	// Operand is the variable, function, label or condition, or "" if left out.
	Operand string
	// Offset is where Operand begins in the comment.
	Offset int
	Options
}

// Options holds a directive's options, with their defaults filled in.
type Options struct {
	On       bool   // armed from reset
	Stamp    bool   // a trace records the time of each entry
	Depth    int    // of a trace or a backtrace
	Counters int    // scratch counters of an extension point
	Array    int    // the length of its scratch array
	Limit    uint64 // of a watchdog or a deadline

	Period time.Duration // of a timer
}

// Error is a mistake in a comment.
type Error struct {
	Start, End int // the offending bytes
	Msg        string
	Fix        string // what to put in their place, or "" if that is not known
}

func (e *Error) Error() string { return e.Msg }

// operand says what follows a directive's name.
type operand int

const (
	nothing operand = iota
	variable
	function
	label
	condition
	period
)

// syntax describes one kind of directive.
type syntax struct {
	kind    Kind
	operand operand
	options []option
}

var grammar = []syntax{
	{Top, nothing, nil},
	{Debug, nothing, nil},
	{Print, variable, nil},
	{Set, variable, nil},
	{Watch, variable, []option{on}},
	{Trace, variable, []option{on, traceDepth, stamp}},
	{CountReads, variable, []option{on}},
	{CountWrites, variable, []option{on}},
	{CountCalls, function, []option{on}},
	{Break, label, []option{on}},
	{Extend, label, []option{on, counters, array}},
	{Assert, condition, nil},
	{Backtrace, nothing, []option{stackDepth}},
	{Step, nothing, []option{on}},
	{Watchdog, nothing, []option{on, limit}},
	{Deadline, nothing, []option{on, limit}},
	{Call, nothing, nil},
	{Every, period, nil},
}
