package analyzer

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/phd-hls/phd/directives"
)

// Plan is what the directives ask of one package. It leaves out whatever the
// pass reported as a mistake.
type Plan struct {
	Tops      []*Top
	Calls     []*Job
	Timers    []*Job
	Vars      []*Var   // those that the package declares
	Probes    []*Probe // in source order
	Points    []*Point
	Backtrace int // the greatest depth given to //phd:backtrace, or 0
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

	// The rest describes a local, and is zero at package level.

	Func     ast.Node       // the *ast.FuncDecl or *ast.FuncLit that declares it
	From     token.Pos      // where it first has a value
	Aliased  bool           // its address is taken
	Closures []*ast.FuncLit // the literals whose own statements use it

	reads, writes bool // some probe observes them
}

// Probe is a directive that the director can arm.
type Probe struct {
	directives.Directive
	Pos  token.Pos     // of the comment
	Var  *Var          // what is watched, traced or counted
	Func *ast.FuncDecl // whose calls are counted

	// Cond is an assert's condition, positioned inside the comment, and Info
	// types it.
	Cond ast.Expr
	Info *types.Info
}

// Place says how a [Point] lies to its node.
type Place int

// The places of a point.
const (
	// Before a statement, and after its labels.
	Before Place = iota
	// Start is just ahead of the evaluation of a statement, of an expression in
	// a header, of a case clause's list, or of a select clause's operands.
	Start
	// After a simple statement, be it in a header, or after a return statement
	// has given the named results their values.
	After
	// Turn is after both the init and the post statement of a for loop.
	Turn
	// Entry is the beginning of the body of a function, a loop or a clause.
	Entry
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
	// Declares holds the locals that come to be here, and Changes those that
	// are declared or assigned, observed or not.
	Declares, Changes []*Var
}

// InScope reports whether the local v has a value at p and can be named there,
// shadowing aside.
func (v *Var) InScope(p *Point) bool {
	return v.From <= p.At && p.At <= v.Root.Parent().End()
}
