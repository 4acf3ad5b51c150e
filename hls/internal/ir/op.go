package ir

// Op is what a Value computes. Values are bit vectors without a sign; the ops
// for which the sign matters come in two forms. Every pure op is total, so it
// may run early; the checks that Go demands are explicit branches.
type Op uint8

// Unless noted, the arguments have the result's width.
const (
	Invalid Op = iota

	Const // Aux
	Param // parameter number Aux; in the entry block
	// Header is byte Aux of the frame as it arrived; in the entry block.
	Header
	// Undef is a value that does not matter; in the entry block. Package frame
	// makes it for patches that are not enabled, and removes it again.
	Undef
	Phi // one argument for each of Block.Preds; phis lead their block

	Add
	Sub
	Mul
	Div // unsigned; all ones for a divisor of 0
	Rem // unsigned; the dividend for a divisor of 0
	And
	Or
	Xor
	Not
	Shl // the count is unsigned, of any width, and may exceed the width
	Shr
	Sar
	Eq      // width 1; the arguments have equal widths
	Ult     // likewise
	Slt     // likewise
	Select  // Args[0], of width 1, ? Args[1] : Args[2]
	ZExt    // to a greater width
	SExt    // likewise
	Extract // Width bits of Args[0], from bit Aux
	Concat  // Args[0] is the high part and Args[1] the low

	// Load reads Mem[Args[0]]. The index has any width. Out of range it gives
	// some value and does no harm. With a Width of k elements it reads k
	// neighbours, the first in the low bits; see Memory.Wide. Those in range are
	// right even if later ones are not.
	Load
	// Sum adds up the Args[1] bytes from Mem[Args[0]], which are in range, as
	// big-endian 16-bit words. An odd last byte is the high half of a word.
	Sum
	// Store sets Mem[Args[0]] to Args[1], which may likewise be k elements. An
	// optional Args[2] has a bit for each element, and enables it. The elements
	// written are in range.
	Store
	// Move copies Args[2] elements from Src[Args[1]] to Mem[Args[0]], as Go's copy does.
	Move
	// Fill sets Args[2] elements from Mem[Args[0]] to Args[1].
	Fill
	// Point passes site Aux. The controller may read every Visible memory
	// there, and write every Settable one.
	Point

	numOps
)

var opNames = [numOps]string{
	"invalid", "const", "param", "header", "undef", "phi",
	"add", "sub", "mul", "div", "rem", "and", "or", "xor", "not", "shl", "shr", "sar",
	"eq", "ult", "slt", "select", "zext", "sext", "extract", "concat",
	"load", "sum", "store", "move", "fill", "point",
}

func (op Op) String() string { return opNames[op] }

// Pure reports whether the op's result depends on its arguments alone.
func (op Op) Pure() bool { return op == Const || op >= Add && op <= Concat }

// Wiring reports whether the op only rearranges or inverts bits. It takes no time,
// no area and no register: each use builds it anew from its operands.
func (op Op) Wiring() bool { return op == Const || op == Not || op >= ZExt && op <= Concat }

// Input reports whether the op's result arrives with the input.
func (op Op) Input() bool { return op == Param || op == Header || op == Undef }

// Effect reports whether the op must run even if nothing uses its result.
func (op Op) Effect() bool { return op >= Store && op <= Point }

// Commutative reports whether the op's two arguments may be swapped.
func (op Op) Commutative() bool {
	return op == Add || op == Mul || op == And || op == Or || op == Xor || op == Eq
}

// Compares reports whether the op is a comparison.
func (op Op) Compares() bool { return op == Eq || op == Ult || op == Slt }
