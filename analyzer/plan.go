package analyzer

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/phd-hls/phd/directives"
)

// Plan is what the directives ask of one package. It leaves out whatever the
// pass reported as a mistake.
type Plan struct {
	Tops      []*Top
	Calls     []*Job
	Timers    []*Job
	Vars      []*Var   // those that the package declares
	Probes    []*Probe // those of directives in source order, and then those that debug functions imply
	Points    []*Point
	Backtrace int        // the greatest depth given to //phd:backtrace, or 0
	Debug     []ast.Node // the *ast.FuncDecl with //phd:debug, and the *ast.FuncLit in them
}

// Results returns the results of a function or a function literal.
func Results(info *types.Info, fn ast.Node) []*types.Var {
	var t types.Type
	switch fn := fn.(type) {
	case *ast.FuncDecl:
		t = info.Defs[fn.Name].Type()
	case *ast.FuncLit:
		t = info.TypeOf(fn)
	}
	return slices.Collect(t.(*types.Signature).Results().Variables())
}

// Top is a function that is compiled to hardware.
type Top struct {
	Decl  *ast.FuncDecl
	Frame bool // it is func(*sume.Frame); otherwise it takes and returns scalars
}

// Var is a directed variable, or a field of one.
type Var struct {
	Name     string     // x or x.field
	Root     *types.Var // x
	Path     []int      // field indexes from Root, embedded fields included
	Type     types.Type
	Settable bool
	// Indirect is set for a field of a frame top's frame, to which Root points.
	Indirect bool
	// Through is set for a pointer whose directives name only some fields of what it points to. It
	// holds the paths of those fields, and nothing else behind the pointer can be printed.
	Through [][]string

	// The rest describes a local, and is zero at package level.

	Func     ast.Node       // the *ast.FuncDecl or *ast.FuncLit that declares it
	From     token.Pos      // where it first has a value
	Unnamed  bool           // it is a result of a debug function, and has no name in the source
	Aliased  bool           // its address is taken
	Closures []*ast.FuncLit // the literals whose own statements use it

	reads, writes bool // some probe observes them
}

// Probe is a directive that the director can arm.
type Probe struct {
	directives.Directive
	Pos  token.Pos     // of the comment
	Var  *Var          // what is watched, traced or counted
	Func *ast.FuncDecl // the function whose calls are counted, or that is stepped through
	// Entry is set for the Break that a debug function implies at its entry. Any other Break with no
	// label is at a line of a debug function.
	Entry bool

	// Cond is an assert's condition, positioned inside the comment, and Info
	// types it.
	Cond ast.Expr
	Info *types.Info
}

// Place says where a [Point] is, relative to its node.
type Place int

// The places of a point.
const (
	// Before a statement, and after its labels.
	Before Place = iota
	// Start is just ahead of the evaluation of a statement, of an expression in
	// a header, of a case clause's list, or of a select clause's operands.
	Start
	// After a simple statement, even one in a header. For a return statement,
	// it is after the named results have been given their values.
	After
	// Turn is after both the init and the post statement of a for loop.
	Turn
	// Entry is the beginning of the body of a function, a loop or a clause.
	Entry
	// Again is the beginning of each turn of a loop but the first.
	Again
	// End is the end of a block or a clause.
	End
)

// Point is a place at which probes run, or a directed local changes.
type Point struct {
	Place Place
	Node  ast.Node
	Func  ast.Node  // the *ast.FuncDecl or *ast.FuncLit around it
	Pos   token.Pos // the position that a stop here reports
	At    token.Pos // the position that decides which locals are in scope

	// Probes holds labels, steps and call counts, or else one assert.
	Probes []*Probe
	// Reads and Writes hold variables whose probes run here. They may belong
	// to other packages.
	Reads, Writes []*Var
	// Declares holds the locals that are declared here, and Changes those that
	// are declared or assigned, observed or not.
	Declares, Changes []*Var
	// Elements says what is written of each array or struct in Writes.
	Elements []*Element
	// Only, if set, holds the kinds of probe that see those writes here. The
	// statement has other points for the other kinds.
	Only []directives.Kind
	// Further is set where an earlier point has shown another part of the same variable
	// that the same statement assigns.
	Further bool
	// Debug is set at the start of a debug function, of its statements and of its clauses, and at its
	// closing brace.
	Debug bool
}

// Element is the part of an array or a struct that is assigned.
type Element struct {
	Var   *Var
	Base  ast.Expr // the expression that names Var.Root, or nil if the statement has none
	Path  string   // the fields that lead to the first array, and then "[]" if they do lead to one
	Index ast.Expr // the index into that array, or nil

	// Len is set where whole arrays are assigned, to the length of the longest.
	Len int
	// Earlier holds the elements of the same array that the statement assigns before this one.
	Earlier []*Element
}

// InScope reports whether the local v has a value at p and can be named there,
// shadowing aside.
func (v *Var) InScope(p *Point) bool {
	return !v.Unnamed && v.From <= p.At && p.At <= v.Root.Parent().End()
}
