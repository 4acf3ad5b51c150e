// Package interp runs IR directly. It is the definition of the IR's meaning
// against which lowering, the passes and the back end are tested.
package interp

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// ErrLimit reports a call that was cut short by Machine.Limit.
var ErrLimit = errors.New("the call ran too long")

// Machine is a function and the state that it keeps from call to call.
// Whatever the IR leaves open, such as a new Local memory, it fills with garbage.
type Machine struct {
	// OnPoint, if set, is called at each Point. It may use Memory.
	OnPoint func(site int)
	// OnBlock, if set, is called once the ops of a block have run. It may use Value.
	OnBlock func(*ir.Block)
	// Limit is the most blocks that a call may run.
	Limit int

	f       *ir.Func
	mems    [][]uint64
	values  []uint64
	header  []uint64 // the start of the frame, as it arrived
	phis    []uint64
	garbage *rand.PCG
}

// Outcome is how a call ended.
type Outcome struct {
	Results []uint64 // without the patches and the splice, which are applied to the frame
	Faulted bool
	Pos     *ir.Pos // of the fault
}

// New returns a machine just after reset.
func New(f *ir.Func) *Machine {
	m := &Machine{Limit: 1 << 24, f: f, values: make([]uint64, f.NumValues()), garbage: rand.NewPCG(1, 2)}
	for _, mem := range f.Mems {
		data := make([]uint64, mem.Len)
		copy(data, mem.Init)
		m.mems = append(m.mems, data)
	}
	return m
}

// Memory returns the elements of mem, which the caller may change.
func (m *Machine) Memory(mem *ir.Memory) []uint64 { return m.mems[mem.ID] }

// Value returns the latest result of v.
func (m *Machine) Value(v *ir.Value) uint64 { return m.values[v.ID] }

// Frame returns the elements of the Frame memory, or nil if there is none. The
// caller fills them before a call, and after it reads the frame that is sent.
func (m *Machine) Frame() []uint64 {
	i := slices.IndexFunc(m.f.Mems, func(mem *ir.Memory) bool { return mem.Class == ir.Frame })
	if i < 0 {
		return nil
	}
	return m.mems[i]
}

// Call runs the function once. Apart from ErrLimit, an error means that the
// function broke a rule of the IR, as by a store out of range.
func (m *Machine) Call(args ...uint64) (Outcome, error) {
	if len(args) != len(m.f.Params) {
		return Outcome{}, fmt.Errorf("%s takes %d arguments, not %d", m.f.Name, len(m.f.Params), len(args))
	}
	m.randomizeLocals()
	m.header = append(m.header[:0], m.Frame()[:min(len(m.Frame()), ir.MaxHeader)]...)
	b := m.f.Entry()
	for range m.Limit {
		if err := m.runBlock(b, args); err != nil {
			return Outcome{}, err
		}
		if m.OnBlock != nil {
			m.OnBlock(b)
		}
		if b.Kind == ir.Fault {
			return Outcome{Faulted: true, Pos: b.Pos}, nil
		}
		if b.Kind == ir.Return {
			results, err := m.send(m.gather(nil, b.Controls))
			return Outcome{Results: results}, err
		}
		next := b.Succs[0]
		if b.Kind == ir.If && m.values[b.Controls[0].ID] == 0 {
			next = b.Succs[1]
		}
		m.takeEdge(b, next)
		b = next
	}
	return Outcome{}, ErrLimit
}

func (m *Machine) randomizeLocals() {
	for _, mem := range m.f.Mems {
		if mem.Class == ir.Local {
			for i := range mem.Len {
				m.mems[mem.ID][i] = m.garbage.Uint64() & ir.Mask(mem.Width)
			}
		}
	}
}

func (m *Machine) gather(into []uint64, values []*ir.Value) []uint64 {
	for _, v := range values {
		into = append(into, m.values[v.ID])
	}
	return into
}

// takeEdge sets the phis of to, all at once.
func (m *Machine) takeEdge(from, to *ir.Block) {
	phis, edge := to.Phis(), slices.Index(to.Preds, from)
	m.phis = m.phis[:0]
	for _, phi := range phis {
		m.phis = append(m.phis, m.values[phi.Args[edge].ID])
	}
	for i, phi := range phis {
		m.values[phi.ID] = m.phis[i]
	}
}

func (m *Machine) runBlock(b *ir.Block, params []uint64) error {
	var buffer [3]uint64
	for _, v := range b.Values[len(b.Phis()):] {
		args := m.gather(buffer[:0], v.Args)
		switch {
		case v.Op.Pure():
			m.values[v.ID] = ir.Eval(v, args...)
		case v.Op == ir.Param:
			m.values[v.ID] = params[v.Aux] & ir.Mask(v.Width)
		case v.Op == ir.Header:
			m.values[v.ID] = m.header[v.Aux]
		case v.Op == ir.Undef:
			m.values[v.ID] = m.garbage.Uint64() & ir.Mask(v.Width)
		case v.Op == ir.Sum && (args[1] == 0 || within(m.mems[v.Mem.ID], args[0], args[1])):
			m.values[v.ID] = sum(m.mems[v.Mem.ID], args[0], args[1])
		case v.Op == ir.Load:
			m.values[v.ID] = m.load(v, args[0])
		case v.Op == ir.Point:
			if m.OnPoint != nil {
				m.OnPoint(int(v.Aux))
			}
		case v.Op == ir.Sum || !m.write(v, args):
			return fmt.Errorf("%v: out of range: %s, with %v", b, v.LongString(), slices.Clone(args))
		}
	}
	return nil
}

// load reads each lane that is in range. The sum of index and lane does not wrap.
func (m *Machine) load(v *ir.Value, index uint64) (x uint64) {
	data := m.mems[v.Mem.ID]
	for lane := range v.Lanes() {
		var element uint64
		if within(data, index, uint64(lane)+1) {
			element = data[int(index)+lane]
		} else {
			element = m.garbage.Uint64() & ir.Mask(v.Mem.Width)
		}
		x |= element << (lane * v.Mem.Width)
	}
	return x
}

func within(data []uint64, index, n uint64) bool {
	return index <= uint64(len(data)) && n <= uint64(len(data))-index
}

// write runs a Store, Move or Fill, and reports whether it stayed in range.
func (m *Machine) write(v *ir.Value, args []uint64) bool {
	data, index := m.mems[v.Mem.ID], args[0]
	if v.Op == ir.Store {
		for lane := range v.Lanes() {
			if len(args) == 3 && args[2]>>lane&1 == 0 {
				continue
			}
			if !within(data, index, uint64(lane)+1) {
				return false
			}
			data[int(index)+lane] = args[1] >> (lane * v.Mem.Width) & ir.Mask(v.Mem.Width)
		}
		return true
	}
	n := args[2]
	if n == 0 {
		return true
	}
	if !within(data, index, n) || v.Op == ir.Move && !within(m.mems[v.Src.ID], args[1], n) {
		return false
	}
	if v.Op == ir.Move {
		copy(data[index:index+n], m.mems[v.Src.ID][args[1]:])
		return true
	}
	for i := range n {
		data[index+i] = args[1]
	}
	return true
}
