// Package ir is the compiler's intermediate form: a control-flow graph in SSA
// over bit vectors of 1 to 64 bits, and flat memories of them.
package ir

import (
	"fmt"
	"iter"
	"slices"
)

// Func is a function. Once lowering ends, one Func is the whole design.
//
// A frame top has the parameters Len (11 bits) and Src (8), and the results Len
// (11 bits, checked) and Dst (8). Its Data is the memory of class Frame.
type Func struct {
	Name    string
	Params  []int    // widths
	Limits  []uint64 // the greatest values of the first parameters, if any are known
	Results []int    // widths
	Blocks  []*Block // the first is the entry, which has no predecessor
	Mems    []*Memory
	// Exposed maps each layout.Value cell to the memory that holds it. A local
	// that the top never reaches has no entry.
	Exposed map[int]*Memory

	// Patches lists the offsets of the frame bytes that are results and not
	// stores. After Len and Dst, a Return has each one's value and enable.
	Patches []int
	// Shifts lists the distances by which the sender may have to move a run of
	// bytes. If there are any, a Return ends with that splice: the offset at which
	// the run is sent, its length, and the distance, each of FrameBits bits.
	Shifts []int

	// TimeParam and JobParam are the numbers of two optional parameters, or 0 if they are
	// absent. The first gives the time at which the frame arrived. The second says whether
	// this input is a call or a timer, and not a frame.
	TimeParam, JobParam int
	// Wake, if set, is a Global of one bit that is 1 while a job is waiting.
	Wake *Memory
	// Alarm, if set, is a Global of 64 bits: the signed time at which a job is next due.
	Alarm *Memory

	values, blocks int
}

// BlockKind says how a block ends.
type BlockKind uint8

// The kinds of block.
const (
	Jump   BlockKind = iota // to Succs[0]
	If                      // to Succs[0] if Controls[0] is 1, else to Succs[1], which differs
	Return                  // with Controls as the results
	Fault                   // Go would panic at Pos
)

// Block is a basic block.
type Block struct {
	ID       int
	Kind     BlockKind
	Values   []*Value
	Controls []*Value
	Succs    []*Block
	Preds    []*Block
	Pos      *Pos
	Func     *Func
}

// Value is one operation and its result.
type Value struct {
	ID    int
	Op    Op
	Width int // 0 for an op without a result
	Args  []*Value
	Aux   uint64
	Mem   *Memory
	Src   *Memory // of a Move
	Block *Block
	Pos   *Pos
	Name  string // the Go variable that it came from, if any
}

// The indexes of a frame top's first results.
const (
	ResultLen = iota
	ResultDst
	PlainResults // the number of those; the results of [Func.Patches] start here
)

// Pos is a place in the original source, with the calls that led there.
type Pos struct {
	File    string // absolute
	Line    int
	Col     int
	Func    string
	Caller  *Pos  // where this function was inlined; nil in the top
	Cause   uint8 // in the Pos of a Fault block, its layout.Cause
	Shared  bool  // it is the first of several calls that share one body, and stands for them all
	Runtime bool  // see InRuntime
}

// InRuntime reports whether p lies in PhD's own packages, such as inet. They are
// not the user's lines even where they are in the same module.
func (p *Pos) InRuntime() bool { return p.Runtime }

// Class says how long a memory's contents last.
type Class uint8

// The classes of memory.
const (
	Local  Class = iota // holds anything when an input begins, and is dead when it ends
	Global              // holds Init after reset, and lasts from input to input
	Frame               // the shell's frame buffer: live on Return, dead on Fault
)

// Memory is an array of scalars. A Go variable has one for each field path.
type Memory struct {
	ID    int // its index in Func.Mems
	Name  string
	Class Class
	Width int
	Len   int
	Init  []uint64 // of a Global; the elements past its end are 0
	Pos   *Pos

	// A Visible memory is read by the controller, at a Point or between inputs,
	// and keeps its shape. A Settable one is written there too.
	Visible, Settable bool
	// Head is how many of the Frame's first elements can be accessed without a port, if the
	// index is constant. It is 0 once package frame has taken those accesses away.
	Head int
	// Banks, if set, hold the contents of an exposed memory that has no accesses of its own;
	// see [Memory.Locate]. They all have the same length, share its Visible and Settable
	// flags, and have no banks themselves.
	Banks []*Memory
	// Ways is the interleaving factor: neighbouring elements go to that many banks
	// in turn. It divides len(Banks).
	Ways int
}

// VisibleScalarLocal reports whether m is a local of one element that the controller can read.
func (m *Memory) VisibleScalarLocal() bool { return m.Class == Local && m.Visible && m.Len == 1 }

// Locate returns where a memory with Banks keeps element i. The first Ways banks
// take elements in turn until they are full, and then the next Ways banks do.
func (m *Memory) Locate(i int) (bank *Memory, row int) {
	turn, rows := i/m.Ways, m.Banks[0].Len
	return m.Banks[turn/rows*m.Ways+i%m.Ways], turn % rows
}

const (
	// FrameBits is the width of an offset or a length in a frame.
	FrameBits = 11
	// MaxHeader bounds the offsets of Header ops and patches. Each byte that is
	// used costs registers; this many hold Ethernet, two tags, IPv6 and TCP twice over.
	MaxHeader = 192
)

// MaxLanes is the most elements that one Load or Store moves. That many bytes fill the
// widest value.
const MaxLanes = 8

// Wide reports whether a Load or Store may move several elements of m at once.
func (m *Memory) Wide() bool { return m.Width == 8 && m.Len >= 2*MaxLanes }

// At returns the initial value of element i.
func (m *Memory) At(i int) uint64 {
	if i < len(m.Init) {
		return m.Init[i]
	}
	return 0
}

// NumValues returns a bound on the IDs of f's values.
func (f *Func) NumValues() int { return f.values }

// NumBlocks returns a bound on the IDs of f's blocks.
func (f *Func) NumBlocks() int { return f.blocks }

// Renumber gives the blocks and values dense IDs, in their present order.
func (f *Func) Renumber() {
	f.blocks, f.values = len(f.Blocks), 0
	for i, b := range f.Blocks {
		b.ID = i
		for _, v := range b.Values {
			v.ID = f.values
			f.values++
		}
	}
}

// Values yields every value of f, block by block.
func (f *Func) Values() iter.Seq[*Value] {
	return func(yield func(*Value) bool) {
		for _, b := range f.Blocks {
			for _, v := range b.Values {
				if !yield(v) {
					return
				}
			}
		}
	}
}

// UseCounts returns how often each value is an argument or a control, by ID.
func (f *Func) UseCounts() []int {
	uses := make([]int, f.NumValues())
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			for _, a := range v.Args {
				uses[a.ID]++
			}
		}
		for _, a := range b.Controls {
			uses[a.ID]++
		}
	}
	return uses
}

// Accesses returns the ops that name each memory, by its ID.
func (f *Func) Accesses() [][]*Value {
	uses := make([][]*Value, len(f.Mems))
	for v := range f.Values() {
		if v.Mem != nil {
			uses[v.Mem.ID] = append(uses[v.Mem.ID], v)
		}
		if v.Src != nil && v.Src != v.Mem {
			uses[v.Src.ID] = append(uses[v.Src.ID], v)
		}
	}
	return uses
}

// Entry returns the block in which f begins.
func (f *Func) Entry() *Block { return f.Blocks[0] }

// NewBlock adds an empty block.
func (f *Func) NewBlock(kind BlockKind, pos *Pos) *Block {
	b := &Block{ID: f.blocks, Kind: kind, Pos: pos, Func: f}
	f.blocks++
	f.Blocks = append(f.Blocks, b)
	return b
}

// AddMemory gives m its ID and returns it.
func (f *Func) AddMemory(m *Memory) *Memory {
	m.ID = len(f.Mems)
	f.Mems = append(f.Mems, m)
	return m
}

// Make returns a new value of b, which the caller must put in b.Values.
func (b *Block) Make(pos *Pos, op Op, width int, args ...*Value) *Value {
	v := &Value{ID: b.Func.values, Op: op, Width: width, Args: args, Block: b, Pos: pos}
	b.Func.values++
	return v
}

// Append adds a value at the end of b.
func (b *Block) Append(pos *Pos, op Op, width int, args ...*Value) *Value {
	v := b.Make(pos, op, width, args...)
	b.Values = append(b.Values, v)
	return v
}

// Phis returns the phis that lead b.
func (b *Block) Phis() []*Value {
	n := 0
	for n < len(b.Values) && b.Values[n].Op == Phi {
		n++
	}
	return b.Values[:n]
}

// AddEdge makes to the next successor of b. The caller extends to's phis.
func (b *Block) AddEdge(to *Block) {
	b.Succs = append(b.Succs, to)
	to.Preds = append(to.Preds, b)
}

// RemovePred forgets the edge from pred, and its argument of each phi.
func (b *Block) RemovePred(pred *Block) {
	i := slices.Index(b.Preds, pred)
	b.Preds = slices.Delete(b.Preds, i, i+1)
	for _, phi := range b.Phis() {
		phi.Args = slices.Delete(phi.Args, i, i+1)
	}
}

// Lanes returns how many elements a Load or Store moves.
func (v *Value) Lanes() int {
	if v.Op == Store {
		return v.Args[1].Width / v.Mem.Width
	}
	return v.Width / v.Mem.Width
}

func (v *Value) String() string { return fmt.Sprint("v", v.ID) }
func (b *Block) String() string { return fmt.Sprint("b", b.ID) }

// Mask returns a number in which only the low width bits are set.
func Mask(width int) uint64 { return ^uint64(0) >> (64 - width) }

// Signed reads the low width bits of x as two's complement.
func Signed(x uint64, width int) int64 { return int64(x<<(64-width)) >> (64 - width) }
