package casp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Compile translates p into the program of a [wire.Run] request.
//
// It checks names and sizes. Ranges, scopes and the right to write are the
// controller's to check, when it reaches the instruction.
func Compile(p Program, l *layout.Layout) ([]wire.Instr, error) {
	c := &compiler{names: names{l, l.Cells()}, index: Num{}, indexes: map[Value]bool{}}
	c.noteIndexes(p)
	c.program(p, true)
	if c.err != nil {
		return nil, c.err
	}
	return c.code, nil
}

// compiler emits instructions for wire's machine, which has an accumulator and one index
// register. It tracks what the index register holds, to avoid setting it again.
type compiler struct {
	names
	code        []wire.Instr
	inProcedure bool           // in the body of a placement, whose value nobody sees
	index       Value          // what the index register holds, or nil if that is not known
	indexes     map[Value]bool // what the program indexes arrays by
	err         error          // the first
}

func (c *compiler) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *compiler) emit(op wire.Op, arg wire.Operand) {
	c.code = append(c.code, wire.Instr{Op: op, Arg: arg})
}

func (c *compiler) last() *wire.Instr { return &c.code[len(c.code)-1] }

// program compiles p. If tail is set, p is the last thing to run, and each path through its
// code ends the program itself. A branch to a shared end would clear the accumulator, and
// so lose the program's value.
func (c *compiler) program(p Program, tail bool) {
	switch p := p.(type) {
	case Seq:
		c.sequence(p, tail)
		return
	case If:
		c.conditional(p, tail)
		return
	case Break:
		c.end(wire.Break)
		return
	case Continue:
		c.end(wire.Continue)
		return
	case Place:
		c.place(p, tail)
	case Assign:
		c.assign(p, tail)
	case Inc:
		c.selectElement(p.To)
		c.store(wire.Inc, p.To, tail)
	case Dec:
		c.load(p.To)
		c.emit(wire.Sub, wire.Const(1))
		c.store(wire.Store, p.To, tail)
	case Expr:
		c.expression(p)
	default: // an absent branch
		if tail {
			c.load(Num{})
		}
	}
	if tail {
		c.last().End = true
	}
}

func (c *compiler) sequence(seq Seq, tail bool) {
	if n := len(seq); c.inProcedure && n > 1 && seq[n-1] == (Continue{}) {
		seq, tail = seq[:n-1], true // a procedure that runs off its end continues anyway
	}
	if len(seq) == 0 {
		c.program(nil, tail)
	}
	for i, p := range seq {
		c.program(p, tail && i == len(seq)-1)
	}
}

func (c *compiler) end(op wire.Op) {
	label := wire.Const(0)
	if !c.inProcedure {
		label = wire.ID(slices.IndexFunc(c.cells, func(cell layout.Cell) bool { return cell.Role == layout.Label }))
	}
	c.emit(op, label)
}

func (c *compiler) assign(p Assign, tail bool) {
	if !readsArray(p.From) {
		c.selectElement(p.To)
	}
	c.expression(p.From)
	c.selectElementKeepingAcc(p.To)
	c.store(wire.Store, p.To, tail)
}

func (c *compiler) store(op wire.Op, to Ref, tail bool) {
	cell := c.operand(to)
	c.emit(op, cell)
	if tail && !c.inProcedure {
		c.emit(wire.Load, cell) // the value is the wrapped one
	}
	if index, ok := c.index.(Ref); ok && c.operand(index) == cell {
		c.index = nil
	}
}

func (c *compiler) conditional(p If, tail bool) {
	toElse := c.branchUnless(p.Cond)
	if c.inProcedure && p.Then == (Break{}) && p.Else != nil {
		// Hardware spends a cycle on each instruction that it skips, so the arm that does not
		// stop the program, which is the common one, goes first.
		c.last().When ^= wire.Always
		p.Then, p.Else = p.Else, p.Then
	}
	index := c.index
	c.program(p.Then, tail)
	if !tail && p.Else != nil && !alwaysEnds(p.Then) {
		toEnd := c.branch(wire.Always, wire.Const(0))
		defer c.endBranch(toEnd)
	}
	c.endBranch(toElse)
	c.index = index
	c.program(p.Else, tail)
	c.index = nil
}

// alwaysEnds reports whether p is sure to reach a break or a continue.
func alwaysEnds(p Program) bool {
	switch p := p.(type) {
	case Break, Continue:
		return true
	case Seq:
		return slices.ContainsFunc(p, alwaysEnds)
	case If:
		return alwaysEnds(p.Then) && alwaysEnds(p.Else)
	}
	return false
}

// branch emits a branch whose distance a later call of endBranch fills in.
func (c *compiler) branch(when wire.Relation, arg wire.Operand) int {
	c.emit(wire.Branch, arg)
	c.last().When = when
	return len(c.code) - 1
}

func (c *compiler) endBranch(branch int) {
	n := len(c.code) - branch - 1
	if n > math.MaxUint8 {
		c.fail(fmt.Errorf("a branch of %d instructions is %w, which can skip %d", n, wire.TooLong, math.MaxUint8))
	}
	c.code[branch].N = uint8(n)
}

func (c *compiler) place(p Place, tail bool) {
	probe, err := c.probe(p.Label)
	if c.inProcedure {
		err = errNested
	}
	if err != nil {
		c.fail(err)
		c.load(Num{})
		return
	}
	if c.layout.Probes[probe].Conditional() {
		p.Body = c.narrow(p.Body)
	}
	body := &compiler{names: c.names, inProcedure: true, index: Num{}, indexes: c.indexes}
	if p.Body != nil && p.Body != (Continue{}) { // an absent procedure costs the program nothing
		body.program(p.Body, true)
	}
	if c.fail(body.err); len(body.code) > wire.MaxProcedure {
		c.fail(fmt.Errorf("the procedure for %s, of %d instructions, is %w, which holds %d", p.Label, len(body.code), wire.TooLong, wire.MaxProcedure))
	}
	c.emit(wire.Place, wire.ID(probe))
	c.last().N = uint8(len(body.code))
	c.code = append(c.code, body.code...)
	if tail {
		c.load(Uint(c.names.labelCode(probe)))
	}
}

var errIncomplete = errors.New("a CASP expression lacks an operand or an operator")
