// Package storage decides what each memory is built from. The scheduler and the
// netlist both follow its plan.
package storage

import "github.com/phd-hls/phd/hls/internal/ir"

// Kind is a way to build a memory.
type Kind uint8

// The kinds.
const (
	Registers Kind = iota // any number of accesses a cycle, each with its own logic
	Table                 // a small ROM in logic, copied for each read
	RAM                   // a RAM or large ROM: Ports reads and one write a cycle, the address a cycle ahead
	Frame                 // a slot of the shell's ring: one read or write a cycle, the address a cycle ahead
)

// The thresholds between the kinds. Each trades LUTs for the cycles that ports cost.
const (
	// A memory of up to MaxRegisterBits is registers, unless its elements times its
	// run-time indexes exceed MaxMuxInputs: past that, ports are smaller than muxes.
	MaxRegisterBits = 512
	MaxMuxInputs    = 64
	// A RAM goes into LUTs if it would use at most an eighth of a block RAM. That is so if it
	// has at most maxLUTBits bits, or at most maxLUTWords words, which is also the depth of
	// one LUT.
	maxLUTBits  = 2048
	maxLUTWords = 64
	// A deeper ROM than this goes into block RAM however narrow it is, since
	// synthesis spends about 100 LUTs on each 1,024 entries, mostly to choose among them.
	maxTableWords = 512
)

// Where frames overlap, synthesis copies a RAM for each read port, which trades block
// RAM for rate. A RAM gets up to maxCopies ports, as long as they fit in maxCopiedBits.
const (
	maxCopies     = 8
	maxCopiedBits = 4 << 20
)

// Layout says how one memory is built.
type Layout struct {
	Kind     Kind
	Constant bool // nothing writes to it
	Len      int  // the elements that some access can reach
	Stores   int  // how many Store ops it has
	Ports    int  // the reads that one state may make
	MaxPorts int  // the read ports that all stages together may have
	Lanes    int  // elements a word
	Banked   bool // an access may span two words, so each lane has its own address
	Block    bool // block RAM rather than LUTs
	// Display marks a local in registers that only the controller reads. It passes nothing
	// from one input to the next, so it needs no interlock.
	Display bool

	loads   int
	indexed int // accesses at a run-time index
}

// Plan holds the Layout of each memory.
type Plan map[*ir.Memory]*Layout

// Choose plans the memories of f.
func Choose(f *ir.Func) Plan {
	plan := Plan{}
	for _, m := range f.Mems {
		plan[m] = &Layout{Ports: 1, Lanes: 1}
	}
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			if v.Op == ir.Load || v.Op == ir.Store {
				plan[v.Mem].note(v)
			}
		}
	}
	for m, l := range plan {
		l.decide(m)
		l.MaxPorts = l.Ports
	}
	return plan
}

// Replicate adds the read ports that a core needs to work on several frames at once.
func (p Plan) Replicate() {
	for m, l := range p {
		l.MaxPorts = max(l.Ports, min(maxCopies, maxCopiedBits/max(1, m.Width*l.Len)))
		// The cycles between a read and a write limit the rate, so reads should not queue.
		if l.Kind == RAM && !l.Constant && l.Lanes == 1 {
			l.Ports = max(l.Ports, l.MaxPorts/2)
		}
	}
}

// note adds what one Load or Store needs.
func (l *Layout) note(v *ir.Value) {
	if v.Op == ir.Store {
		l.Stores++
	} else {
		l.loads++
	}
	if v.Args[0].Op != ir.Const {
		l.indexed++
	}
	l.Len = max(l.Len, 1<<min(v.Args[0].UnsignedBits(), 30)+v.Lanes()-1)
	if v.Lanes() > 1 {
		l.Lanes = ir.MaxLanes
		offset, modulus := alignment(v.Args[0])
		l.Banked = l.Banked || offset+v.Lanes() > modulus
	}
}

func (l *Layout) decide(m *ir.Memory) {
	l.Constant = l.Stores == 0 && !m.Settable
	if l.Len = min(max(l.Len, 2*l.Lanes), m.Len); !l.Constant || m.Visible {
		l.Len = m.Len
	}
	bits := m.Width * l.Len
	small := bits <= maxLUTBits || l.Len <= maxLUTWords*l.Lanes
	switch {
	case m.Class == ir.Frame:
		l.Kind = Frame
	case l.Constant && (bits <= maxLUTBits && l.Len <= maxTableWords || l.Len <= maxLUTWords):
		l.Kind = Table
	case l.Len <= 2 || bits <= MaxRegisterBits && l.indexed*l.Len <= MaxMuxInputs:
		l.Kind, l.Display = Registers, m.Class == ir.Local && l.loads == 0
	default:
		l.Kind, l.Block = RAM, l.Constant || !small
		// A block ROM has a second port anyway, and a small RAM is cheap to double.
		if l.Lanes == 1 && (l.Constant || bits <= maxLUTBits) {
			l.Ports = 2
		}
	}
}

// Ported reports whether a Load or Store goes through one of its memory's ports.
func (p Plan) Ported(v *ir.Value) bool {
	return p[v.Mem].Kind == RAM || p[v.Mem].Kind == Frame
}

// Lane returns an access's index modulo ir.MaxLanes, if that is a constant.
func Lane(v *ir.Value) (lane int, known bool) {
	lane, modulus := alignment(v.Args[0])
	return lane, modulus == ir.MaxLanes
}

// alignment returns the greatest power of two, up to ir.MaxLanes, modulo which an index is
// constant, and that constant.
func alignment(index *ir.Value) (offset, modulus int) {
	modulus = ir.MaxLanes
	for index.Op == ir.ZExt || index.Op == ir.Concat {
		if index.Op == ir.Concat {
			modulus = min(modulus, 1<<min(index.Args[1].Width, ir.MaxLanes))
		}
		index = index.Args[len(index.Args)-1]
	}
	if index.Op != ir.Const {
		return 0, 1
	}
	return int(index.Aux % uint64(modulus)), modulus
}
