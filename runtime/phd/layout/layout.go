// Package layout enumerates what a directed program exposes: its variables,
// probes and sites, and the CASP cells that stand for them. The rewriter
// produces a Layout, and both controllers and the director work from it, which
// is why they agree on every number.
//
// The package serves generated code and the PhD tools; it is not for programs.
package layout

import "slices"

// DefaultPeriod is the clock period if none is given, in ns. It is that of the NetFPGA SUME's 200 MHz.
const DefaultPeriod = 5.0

// Layout describes one program. An ID is an index into one of its tables.
type Layout struct {
	// Hash identifies the manifest that holds this layout.
	Hash uint64 `json:"hash,string"`
	// Files holds the program's source files, relative to the module, with slashes.
	Files  []string `json:"files"`
	Funcs  []Func   `json:"funcs,omitempty"`
	Vars   []Var    `json:"vars,omitempty"`
	Probes []Probe  `json:"probes,omitempty"` // sorted by Kind, except that a Catch probe is last
	Sites  []Site   `json:"sites,omitempty"`
	// Backtrace is how many calls a backtrace holds, or 0 without //phd:backtrace or //phd:debug.
	Backtrace int `json:"backtrace,omitempty"`

	Mailbox *Mailbox `json:"mailbox,omitempty"` // nil without //phd:call
	Clock   *Clock   `json:"clock,omitempty"`   // nil if the program reads no time
	// Types holds what pointers, slices and strings refer to.
	Types []Type `json:"types,omitempty"`

	// Bursts says that a top takes frames, and so that there is a FirstFault. The hash does not cover it.
	Bursts bool `json:"bursts,omitempty"`

	Symbols Symbols `json:"symbols,omitzero"`
	// Windows is set by the compiler, in its own copy, for the core that it builds.
	Windows []Window `json:"-"`
}

// None stands where an ID is absent.
const None = -1

// MaxSites bounds the numbers of sites, of probes and of cells, since their IDs have 16 bits.
const MaxSites = 1<<16 - 1

// Pos is a line of the original source.
type Pos struct {
	File int `json:"file"`
	Line int `json:"line"`
}

const lineBits = 20

// Pack gives the 32 bits by which an instance reports p. Lines count from 1, so the result is never 0.
func (p Pos) Pack() uint32 { return uint32(p.File)<<lineBits | uint32(p.Line) }

// Unpack reverses [Pos.Pack].
func Unpack(packed uint32) Pos {
	return Pos{File: int(packed >> lineBits), Line: int(packed & (1<<lineBits - 1))}
}

// Func is a function or function literal in one of the Files.
type Func struct {
	// Name is F, T.M or F.func1, after "pkg." outside the program's own package.
	Name  string `json:"name"`
	Pos   Pos    `json:"pos"`
	End   int    `json:"end"` // its last line
	Debug *Debug `json:"debug,omitempty"`
}

// Var is a directed variable.
type Var struct {
	// Name is x or x.field, after "pkg." for a package-level variable outside
	// the program's own package. [Layout.VarName] puts a local's function before it.
	Name     string `json:"name"`
	Func     int    `json:"func"` // None at package level
	Pos      Pos    `json:"pos"`
	End      int    `json:"end,omitempty"` // the last line of a local's scope
	Type     Type   `json:"type"`
	Settable bool   `json:"settable,omitempty"`
	// Generated marks a variable of the Mailbox or the Clock, which people are not shown.
	Generated bool `json:"generated,omitempty"`
	// Ident is the local's name in the source, where Name has a number added to it.
	Ident string `json:"ident,omitempty"`
	// Text is the message of an error that is declared with a constant one.
	Text string `json:"text,omitempty"`

	Purpose Purpose `json:"purpose,omitempty"`
	Of      int     `json:"of,omitempty"` // the variable that a Written, a Word or an Each belongs to
}

// Kind says what a probe does. When several probes at a site stop the program,
// the one with the lowest ID, and so the first Kind here, is reported.
type Kind string

// The kinds of probe.
const (
	Assert      Kind = "assert" // its site is passed only when the condition is false
	Break       Kind = "break"
	Watch       Kind = "watch"
	Trace       Kind = "trace"
	CountReads  Kind = "reads"
	CountWrites Kind = "writes"
	CountCalls  Kind = "calls"
	Extend      Kind = "extend"   // comes with a Break of the same label
	Step        Kind = "step"     // at most one; any stop disarms it
	Watchdog    Kind = "watchdog" // at most one; has a site in every loop
	Deadline    Kind = "deadline" // at most one; has no site and acts when an input ends
)

// Kinds lists the kinds in the order of Layout.Probes.
var Kinds = []Kind{Assert, Break, Watch, Trace, CountReads, CountWrites, CountCalls, Extend, Step, Watchdog, Deadline}

// Probe is one thing that a director can arm, such as the watch on a variable.
type Probe struct {
	Kind    Kind    `json:"kind"`
	Pos     Pos     `json:"pos"`  // of the directive
	Var     int     `json:"var"`  // the scalar watched, traced or counted, or None
	Func    int     `json:"func"` // the function whose calls are counted, or None
	Label   string  `json:"label,omitempty"`
	Text    string  `json:"text,omitempty"` // an Assert's condition
	On      bool    `json:"on,omitempty"`   // armed from reset
	Purpose Purpose `json:"purpose,omitempty"`
	Each    int     `json:"each,omitempty"` // its variable whose purpose is Each, or 0 if it needs none

	Depth int  `json:"depth,omitempty"` // of a Trace
	Stamp bool `json:"stamp,omitempty"` // a Trace records the time of each entry

	Counters int `json:"counters,omitempty"` // an Extend's scratch counters
	Array    int `json:"array,omitempty"`    // the length of an Extend's scratch array

	Limit uint64 `json:"limit,omitempty"` // a Watchdog's or Deadline's limit at reset
}

// Site is a place in the source at which probes run and the program can stop.
type Site struct {
	Pos    Pos   `json:"pos"`
	Func   int   `json:"func"`
	Probes []int `json:"probes"` // ascending
	// Scope lists the locals that are in scope here, in Func and around it.
	Scope []int `json:"scope,omitempty"`
	// Paths says which part is assigned of each array or struct that has a probe here. Its keys
	// are Written variables. A path lists the fields as far as the first array, and ends in "[]" at one.
	Paths map[int]string `json:"paths,omitempty"`
}

// VarName returns the full name by which users know a variable.
func (l *Layout) VarName(id int) string {
	v := l.Vars[id]
	if v.Func == None {
		return v.Name
	}
	return l.Funcs[v.Func].Name + "." + v.Name
}

// Directed reports whether the program has any directive besides top and every.
func (l *Layout) Directed() bool {
	named := slices.ContainsFunc(l.Vars, func(v Var) bool { return !v.Generated })
	return named || l.Mailbox != nil || len(l.Probes) > 0 || l.Backtrace > 0
}
