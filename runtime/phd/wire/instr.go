package wire

import "math/bits"

// Op is an operation of the CASP machine, which has two registers, acc and
// index. Both are an [Int], and 0 when a program starts. Below, v is the value
// of the operand; an operand that is an array means its element at index.
type Op uint8

// The operations.
const (
	Load     Op = iota + 1 // acc = v
	Negate                 // acc = -v
	Index                  // acc = v; index = v
	Sub                    // acc -= v
	Branch                 // skip N instructions if acc.Compare(v) is in When; either way acc = 0
	Emit                   // acc = v; add it to the reply; index++ if the operand is an array
	Store                  // cell = acc, wrapped to the cell's type; acc stays as it was
	Inc                    // acc = v+1; cell = acc, as for Store
	Break                  // acc = v; end, and stop the program
	Continue               // acc = v; end, and let the program go on
	Place                  // the next N instructions do not run, but become the probe's procedure
	Seek                   // index = v
)

// Relation is a set of the outcomes of a comparison.
type Relation uint8

// The relations. They equal those of a layout.Test cell.
const (
	Less Relation = 1 << iota
	Equal
	Greater
	Always = Less | Equal | Greater
)

// MaxProcedure is the number of instructions that can be placed at one probe. More would allow
// longer conditions, and take more of a core's memory. Deployed cores have it built in.
const MaxProcedure = 64

// Operand is an unsigned constant, or the ID of a cell or (for Place) a probe.
type Operand struct {
	Value uint64
	ID    bool // then Value is below 2^16
}

// Const returns the operand for n. A negative constant is loaded by Negate.
func Const(n uint64) Operand { return Operand{Value: n} }

// ID returns the operand for a cell or a probe.
func ID(id int) Operand { return Operand{Value: uint64(id), ID: true} }

// Instr is one instruction. A program also ends when it runs or skips past its
// last instruction, and its value is then acc.
type Instr struct {
	Op   Op
	Arg  Operand
	When Relation // of a Branch
	N    uint8    // of a Branch or a Place
	End  bool     // the program ends after this instruction; a Place ignores it
}

// Writes reports whether o stores to its operand.
func (o Op) Writes() bool { return o == Store || o == Inc }

func (o Op) hasN() bool { return o == Branch || o == Place }

const (
	opMask    = 0x0f
	endBit    = 0x10
	whenShift = 5
	idBit     = 0x80
)

func (in Instr) append(b []byte) []byte {
	first := byte(in.Op) | byte(in.When)<<whenShift
	if in.End {
		first |= endBit
	}
	size := (bits.Len64(in.Arg.Value) + 7) / 8
	second := byte(size)
	if in.Arg.ID {
		second |= idBit
	}
	b = append(b, first, second)
	if in.Op.hasN() {
		b = append(b, in.N)
	}
	for i := size - 1; i >= 0; i-- {
		b = append(b, byte(in.Arg.Value>>(8*i)))
	}
	return b
}

// cutInstr decodes the instruction that b starts with.
func cutInstr(b []byte) (in Instr, rest []byte, ok bool) {
	if len(b) < 2 {
		return in, nil, false
	}
	in = Instr{Op: Op(b[0] & opMask), End: b[0]&endBit != 0, When: Relation(b[0] >> whenShift)}
	in.Arg.ID = b[1]&idBit != 0
	size, rest := int(b[1]&^idBit), b[2:]
	if in.Op.hasN() {
		if len(rest) == 0 {
			return in, nil, false
		}
		in.N, rest = rest[0], rest[1:]
	}
	if size > 8 || in.Arg.ID && size > 2 || size > len(rest) {
		return in, nil, false
	}
	for _, next := range rest[:size] {
		in.Arg.Value = in.Arg.Value<<8 | uint64(next)
	}
	return in, rest[size:], true
}

// allows reports whether a request of kind k may hold o.
func (k Kind) allows(o Op) bool {
	switch k {
	case Query:
		return Load <= o && o <= Emit
	case Run:
		return Load <= o && o <= Seek && o != Emit
	}
	return false
}

// wellFormed reports whether a request of kind k may carry program.
func wellFormed(k Kind, program []Instr) bool {
	body := 0 // instructions still due to the latest Place
	for _, in := range program {
		switch {
		case !k.allows(in.Op), in.When > Always,
			in.Arg.ID && in.Arg.Value >= 1<<16,
			!in.Arg.ID && (in.Op.Writes() || in.Op == Place),
			in.Op == Place && body > 0:
			return false
		case in.Op == Place:
			body = int(in.N)
		case body > 0:
			body--
		}
	}
	return body == 0
}

// LongestProcedure returns the most bytes that the body of any Place takes in a
// well-formed request.
func LongestProcedure(packet []byte) (longest int) {
	rest, ok := cutBody(packet)
	due, start := 0, 0 // of the latest Place: the instructions still to come, and len(rest) before the first
	for ok && len(rest) > 0 {
		var in Instr
		if in, rest, ok = cutInstr(rest); in.Op == Place {
			due, start = int(in.N), len(rest)
		} else if due > 0 {
			due, longest = due-1, max(longest, start-len(rest))
		}
	}
	return longest
}
