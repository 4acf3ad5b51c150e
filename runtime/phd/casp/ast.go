// Package casp is the controller's language: its syntax tree, a parser, a
// printer, and a compiler to the instructions of package wire.
//
//	P ::= E | U := E | inc U | dec U | P; P | break | continue
//	    | if E then P [else P] | @L:{P} | {P} | (P)
//	E ::= V | -V | V op V | (E)        op is one of = != < <= > >=
//	V ::= N | U
//	U ::= X | R[N] | R[X]
package casp

import (
	"fmt"
	"strconv"
)

// Program is a [Seq], [Assign], [Inc], [Dec], [If], [Break], [Continue],
// [Place] or [Expr]. String gives text that parses to an equivalent program.
type Program interface {
	fmt.Stringer
	program()
}

// Expr is a [Neg], [Compare] or [Value].
type Expr interface {
	Program
	expr()
}

// Value is a [Num] or a [Ref].
type Value interface {
	Expr
	value()
}

type (
	// Seq runs its programs in order, and has the value of the last.
	Seq []Program

	// Assign stores a value, wrapped to the type of its target.
	Assign struct {
		To   Ref
		From Expr
	}

	// Inc adds one to its target.
	Inc struct{ To Ref }

	// Dec subtracts one from its target.
	Dec struct{ To Ref }

	// If runs Then when Cond is above 0, and otherwise Else, which may be nil.
	If struct {
		Cond       Expr
		Then, Else Program
	}

	// Break ends the program and stops its host.
	Break struct{}

	// Continue ends the program and resumes its host.
	Continue struct{}

	// Place makes Body the stored procedure of a label.
	Place struct {
		Label string
		Body  Program
	}

	// Neg is the negation of X.
	Neg struct{ X Value }

	// Compare is 1 if X Op Y holds, and otherwise -1.
	Compare struct {
		Op   Op
		X, Y Value
	}

	// Num is an integer below 2^64 in magnitude.
	Num struct {
		Negative bool
		Abs      uint64
	}

	// Ref is a counter or, with an Index, an element of an array.
	Ref struct {
		Name  string
		Index Value // nil, a Num, or a Ref without an Index
	}
)

// Op is a comparison.
type Op string

// The comparisons.
const (
	Eq Op = "="
	Ne Op = "!="
	Lt Op = "<"
	Le Op = "<="
	Gt Op = ">"
	Ge Op = ">="
)

// Uint returns the numeral for n.
func Uint(n uint64) Num { return Num{Abs: n} }

// Int returns the numeral for n.
func Int(n int64) Num {
	if n < 0 {
		return Num{Negative: true, Abs: -uint64(n)}
	}
	return Num{Abs: uint64(n)}
}

// ID returns the name, such as #12, that stands for a cell in a [Ref] or for a
// probe in a [Place] by its number. Unlike other names it is never ambiguous.
func ID(id int) string { return "#" + strconv.Itoa(id) }

func (Seq) program()      {}
func (Assign) program()   {}
func (Inc) program()      {}
func (Dec) program()      {}
func (If) program()       {}
func (Break) program()    {}
func (Continue) program() {}
func (Place) program()    {}
func (Neg) program()      {}
func (Compare) program()  {}
func (Num) program()      {}
func (Ref) program()      {}

func (Neg) expr()     {}
func (Compare) expr() {}
func (Num) expr()     {}
func (Ref) expr()     {}

func (Num) value() {}
func (Ref) value() {}
