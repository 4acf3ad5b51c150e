package frame

import (
	"slices"
	"sync"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// Some checksum loops add the carry back in every turn. The total is then the one
// number from 1 to 0xffff that is congruent to the plain sum modulo 0xffff, or 0
// if that sum is 0. Folding the plain sum once the loop has ended gives the same.

const maxWord = 0xffff

// FlattenCarries rewrites a checksum loop that adds its carry back under a branch. Without
// the branch the loop has a single path, as [RecognizeLoops] needs.
//
//	if s > 0xffff { s -= 0xffff }      =>      s = s&0xffff + s>>16
func FlattenCarries(f *ir.Func) {
	if memoryOf(f) == nil {
		return
	}
	analysis := sync.OnceValue(func() *bounds.Result { return analyze(f) })
	var found []func()
	for _, l := range ir.Loops(f).Loops {
		for _, total := range l.Header.Phis() {
			// The branch's two paths meet at the header's phi, or at a phi that feeds it.
			for _, phi := range append([]*ir.Value{total}, total.Args...) {
				choice, edges := asSelect(phi)
				if choice == nil {
					continue
				}
				wide := beforeCarry(choice, total)
				isNext := func(edge int) bool { return total.Args[edge] == phi || phi == total && slices.Contains(edges, edge) }
				if wide != nil && startsAsWord(total, isNext, analysis()) {
					found = append(found, func() {
						folded := foldCarry(&ir.Builder{Block: phi.Block.Preds[edges[0]], Pos: wide.Pos}, wide)
						phi.Args[edges[0]], phi.Args[edges[1]] = folded, folded
					})
				}
			}
		}
	}
	for _, flatten := range found {
		flatten()
	}
}

// startsAsWord reports whether total fits 16 bits on every edge but those that bring its next value.
func startsAsWord(total *ir.Value, isNext func(edge int) bool, known *bounds.Result) bool {
	for edge := range total.Args {
		if !isNext(edge) && known.Arg(total, edge).UMax > maxWord {
			return false
		}
	}
	return true
}

func foldCarry(b *ir.Builder, x *ir.Value) *ir.Value {
	return b.Binary(ir.Add, b.WithConst(ir.And, x, maxWord), b.WithConst(ir.Shr, x, 16))
}

// beforeCarry checks that next is wide&0xffff + wide>>16, where wide is total plus a word
// of the frame, and returns wide, or else nil. Programs spell that in many ways, so it
// evaluates next for every value that wide can have if total fits 16 bits.
func beforeCarry(next, total *ir.Value) *ir.Value {
	c := carryFold{total: total}
	if total.Width < sumBits || c.add(next, maxCarryOps) < 0 || c.wide == nil || c.wide == next {
		return nil
	}
	results := make([]uint64, len(c.steps))
	for sum := range uint64(2*maxWord + 1) {
		for i, s := range c.steps {
			if results[i] = sum; s.op != c.wide {
				results[i] = ir.Eval(s.op, results[s.args[0]], results[s.args[1]], results[s.args[2]])
			}
		}
		if results[len(results)-1] != sum&maxWord+sum>>16 {
			return nil
		}
	}
	return c.wide
}

// maxCarryOps bounds the size of the expression that beforeCarry evaluates, some 130,000
// times over. It trades compile time for recognising longer ways to write the carry.
const maxCarryOps = 16

// carryFold is an expression whose only input is wide, flattened into steps that each follow their operands.
type carryFold struct {
	total, wide *ir.Value
	steps       []carryStep
}

type carryStep struct {
	op   *ir.Value
	args [3]int
}

// add appends the steps for v and returns the number of the last, or -1 if v needs another input.
func (c *carryFold) add(v *ir.Value, depth int) int {
	if i := slices.IndexFunc(c.steps, func(s carryStep) bool { return s.op == v }); i >= 0 {
		return i
	}
	if terms, ok := addends(v, c.total); ok && c.wide == nil && len(terms) == 2 && terms[0].weight+terms[1].weight == weightAt(0)+weightAt(1) {
		c.wide, c.steps = v, append(c.steps, carryStep{op: v})
		return len(c.steps) - 1
	}
	if !v.Op.Pure() || depth == 0 || len(c.steps) > maxCarryOps {
		return -1
	}
	step := carryStep{op: v}
	for i, a := range v.Args {
		if step.args[i] = c.add(a, depth-1); step.args[i] < 0 {
			return -1
		}
	}
	c.steps = append(c.steps, step)
	return len(c.steps) - 1
}

// asSelect looks among the edges of a phi for the two that end an if without an else. It
// returns a Select, in no block, that is equivalent to the phi on those edges. It also
// returns the edges, the one that skips the if's body first.
func asSelect(phi *ir.Value) (choice *ir.Value, edges []int) {
	if phi.Op != ir.Phi {
		return nil, nil
	}
	preds := phi.Block.Preds
	for viaArm, arm := range preds {
		if len(arm.Preds) != 1 || !slices.Contains(preds, arm.Preds[0]) {
			continue
		}
		direct := slices.Index(preds, arm.Preds[0])
		args := []*ir.Value{preds[direct].Controls[0], phi.Args[direct], phi.Args[viaArm]}
		if preds[direct].Succs[0] == arm {
			slices.Reverse(args[1:])
		}
		return &ir.Value{Op: ir.Select, Width: phi.Width, Args: args}, []int{direct, viaArm}
	}
	return nil, nil
}
