package layout

import (
	"bytes"
	"hash/crc32"
	"slices"
)

// Purpose says why the rewriter added a variable or a probe that no directive names.
// Controllers treat those like any other.
type Purpose string

// The purposes of variables.
const (
	// Statement is a local of each debug function: the site of the statement that it is running.
	Statement Purpose = "statement"
	// Arrival is a local of a frame top: its frame's Data, Len and Src as they arrived.
	Arrival Purpose = "arrival"
	// Details describes a fault at its site. Its fields are those of [DetailsType].
	Details Purpose = "details"
	// Result is a result of a debug function that the source gives no name.
	Result Purpose = "result"
	// Memory owns the windows, and has no cell of its own.
	Memory Purpose = "memory"
	// Written stands for an array or a struct in its probes: the first index in what was assigned, or -1.
	Written Purpose = "written"
	// Word is 64 bits of the element or struct that was written, packed from the first leaf up.
	// It is also the purpose of the Trace that records those bits.
	Word Purpose = "word"
	// Each is a boolean that a director sets for a probe whose condition names the index. A
	// statement that assigns several elements then shows that probe each of them in turn.
	Each Purpose = "each"
)

// The purposes of probes.
const (
	// Line is the Break of one line of a debug function, and Entry that of its start.
	Line  Purpose = "line"
	Entry Purpose = "entry"
	// Stepping is a Break at every statement and at the exit of one debug function.
	Stepping Purpose = "stepping"
	// Change is a Break at every statement and exit of all debug functions. Its condition compares memory.
	Change Purpose = "change"
	// Catch is an Assert with a site for each function, passed just before a fault there.
	Catch Purpose = "catch"
)

// Debug holds the IDs that belong to a function with //phd:debug.
type Debug struct {
	Exit      int `json:"exit"`      // the site that it passes on return, after its deferred calls
	Statement int `json:"statement"` // a variable
	Stepping  int `json:"stepping"`  // a probe
	// Results holds the variable of each result. An older manifest may lack it.
	Results []int `json:"results,omitempty"`
}

// HasDebug reports whether some function has //phd:debug.
func (l *Layout) HasDebug() bool {
	return slices.ContainsFunc(l.Funcs, func(f Func) bool { return f.Debug != nil })
}

// VarFor returns the first variable that has a purpose, or None.
func (l *Layout) VarFor(purpose Purpose) int {
	return slices.IndexFunc(l.Vars, func(v Var) bool { return v.Purpose == purpose })
}

// WordsOf returns the Word variables of an array or a struct that is traced. Their IDs are consecutive.
func (l *Layout) WordsOf(id int) []int {
	var words []int
	for word, v := range l.Vars {
		if v.Purpose == Word && v.Of == id {
			words = append(words, word)
		}
	}
	return words
}

// Catcher returns the Catch probe, or None. It is the last, and its sites are the last.
func (l *Layout) Catcher() int {
	if last := len(l.Probes) - 1; last >= 0 && l.Probes[last].Purpose == Catch {
		return last
	}
	return None
}

// FaultSite returns the site of a fault in a function. The layout must have a Catch probe.
func (l *Layout) FaultSite(function int) int { return len(l.Sites) - len(l.Funcs) + function }

// The leaves of the Details variable.
const (
	DetailPos    = iota // packed
	DetailCause         // a Cause
	DetailBound         // a Bound. It and the rest are set only for an index or a slice out of range
	DetailSigned        // X is of a signed type
	DetailX
	DetailY
	DetailCount
)

// DetailsType returns the type of the Details variable.
func DetailsType() Type {
	return Type{Fields: []Field{
		{"pos", Type{Bits: PosBits}}, {"cause", Type{Bits: CauseBits}}, {"bound", Type{Bits: 3}},
		{"signed", Type{Bits: 1}}, {"x", Type{Bits: 64}}, {"y", Type{Bits: 64}},
	}}
}

// Symbols is what only a director needs. The hash does not cover it.
type Symbols struct {
	// Sums holds a checksum of each of Files, as it was built.
	Sums []uint32 `json:"sums,omitempty"`
	// Consts holds the package-level constants, named like variables.
	Consts []Constant `json:"consts,omitempty"`
}

// SourceSum returns the checksum of a source file, whatever its line ends and byte-order mark.
func SourceSum(text []byte) uint32 {
	return crc32.ChecksumIEEE(bytes.ReplaceAll(bytes.TrimPrefix(text, []byte("\ufeff")), []byte("\r"), nil))
}

// Constant is a boolean, an integer or a string.
type Constant struct {
	Name  string `json:"name"`
	File  int    `json:"file"`           // that declares it, or None outside the program
	Type  *Type  `json:"type,omitempty"` // nil unless it is a typed boolean or integer
	Value string `json:"value"`          // in Go's syntax
}
