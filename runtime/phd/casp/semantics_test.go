package casp

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/machine"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// TestSemantics runs random programs, as requests and as stored procedures, on
// the software controller and on a transcription of the language's rules.
func TestSemantics(t *testing.T) {
	for seed := range uint64(150) {
		g, want, got := generator{rand.New(rand.NewPCG(seed, 0))}, newModel(), newBench(t)
		for range 30 {
			p := g.program(3, true)
			reply, ok := got.run(p)
			if !ok {
				continue
			}
			value, status := want.request(p)
			if reply.Status != status || status == wire.OK && reply.Value().String() != value.String() {
				t.Fatalf("seed %d: %s\ngave %v, %v; want %v, %v", seed, p, reply.Value(), reply.Status, value, status)
			}
			if !want.stopped && g.IntN(2) == 0 {
				want.pass()
				got.Pass(0, nil)
			}
			if got, want := got.state(), want.state(); !slices.Equal(got, want) {
				t.Fatalf("seed %d: after %s\nthe state is %v\nwant         %v", seed, p, got, want)
			}
		}
	}
}

var (
	counters = []string{"flag", "u8", "i8", "u64", "i64", "L_c0", "L_c1"}
	arrays   = []string{"s", "ro", "L_a"}
)

const (
	arrayLen  = 4
	labelCode = 2
)

func cellNamed(name string) (int, layout.Cell) {
	id := slices.IndexFunc(testCells, func(c layout.Cell) bool { return c.Name == name })
	return id, testCells[id]
}

var testCells = testLayout.Cells()

// everything lists each counter and element once.
func everything() []Ref {
	var refs []Ref
	for _, name := range counters {
		refs = append(refs, Ref{Name: name})
	}
	for _, name := range arrays {
		for i := range uint64(arrayLen) {
			refs = append(refs, Ref{name, Uint(i)})
		}
	}
	return refs
}

// model is the rules, on unbounded integers.
type model struct {
	store                map[string]*big.Int
	procedure            Program
	label                int64
	stopped, interrupted bool
	failure              wire.Status
}

// ending unwinds the evaluation: a break, a continue or an error.
type ending struct {
	by     Program
	status wire.Status
}

func newModel() *model { return &model{store: map[string]*big.Int{}, procedure: Continue{}} }

func (m *model) evaluate(p Program) (value *big.Int, end ending) {
	defer func() {
		if r := recover(); r != nil {
			value, end = big.NewInt(m.label), r.(ending)
		}
	}()
	return m.eval(p), ending{}
}

func (m *model) request(p Program) (*big.Int, wire.Status) {
	value, end := m.evaluate(p)
	if end.by == (Continue{}) {
		m.stopped, m.label, m.failure = false, 0, wire.OK
	}
	m.interrupted = m.interrupted || end.by == (Break{}) && !m.stopped
	return value, end.status
}

func (m *model) pass() {
	if _, end := m.evaluate(m.procedure); end.by == (Break{}) || end.status != wire.OK || m.interrupted {
		m.stopped, m.interrupted, m.label, m.failure = true, false, labelCode, end.status
	}
}

func (m *model) eval(p Program) *big.Int {
	value := new(big.Int)
	switch p := p.(type) {
	case Seq:
		for _, each := range p {
			value = m.eval(each)
		}
	case If:
		if m.eval(p.Cond).Sign() > 0 {
			return m.eval(p.Then)
		}
		return m.eval(p.Else)
	case Break, Continue:
		panic(ending{by: p})
	case Place:
		m.procedure = p.Body
		value.SetInt64(labelCode)
	case Assign:
		return m.assign(p.To, m.eval(p.From), 0)
	case Inc:
		return m.assign(p.To, nil, 1)
	case Dec:
		return m.assign(p.To, m.eval(p.To), -1)
	case Neg:
		value.Neg(m.eval(p.X))
	case Compare:
		c := m.eval(p.X).Cmp(m.eval(p.Y))
		if value.SetInt64(-1); map[Op]bool{Eq: c == 0, Ne: c != 0, Lt: c < 0, Le: c <= 0, Gt: c > 0, Ge: c >= 0}[p.Op] {
			value.SetInt64(1)
		}
	case Num:
		value.SetString(p.String(), 10)
	case Ref:
		if stored := m.store[m.place(p)]; stored != nil {
			return stored
		}
	}
	return value
}

func (m *model) place(r Ref) string {
	if r.Index == nil {
		return r.Name
	}
	i := m.eval(r.Index)
	if !i.IsUint64() || i.Uint64() >= arrayLen {
		panic(ending{status: wire.OutOfRange})
	}
	return r.Name + i.String()
}

// assign stores v+delta, where a nil v is the target's own value.
func (m *model) assign(to Ref, v *big.Int, delta int64) *big.Int {
	_, c := cellNamed(to.Name)
	if !c.Writable {
		panic(ending{status: wire.ReadOnly})
	}
	if v == nil {
		v = m.eval(to)
	}
	modulus := new(big.Int).Lsh(big.NewInt(1), uint(c.Bits))
	v = new(big.Int).Add(v, big.NewInt(delta))
	if v.Mod(v, modulus); c.Signed && v.Bit(c.Bits-1) == 1 {
		v.Sub(v, modulus)
	}
	m.store[m.place(to)] = v
	return v
}

func (m *model) state() []uint64 {
	state := []uint64{layout.Running, uint64(m.failure)}
	if m.stopped {
		state[0] = layout.Stopped
	}
	for _, r := range everything() {
		state = append(state, new(big.Int).And(m.eval(r), new(big.Int).SetUint64(1<<64-1)).Uint64())
	}
	return state
}

// bench drives a machine by packets, and is its program.
type bench struct {
	*machine.Machine
	t      *testing.T
	seq    uint32
	values map[[2]int]uint64
}

func newBench(t *testing.T) *bench {
	b := &bench{t: t, values: map[[2]int]uint64{}}
	b.Machine = machine.New(testLayout, b, make([]uint64, machine.Words(testLayout)))
	b.SetRunning(true)
	return b
}

func (b *bench) InScope(int) bool                          { return true }
func (b *bench) Read(c *layout.Cell, index int) uint64     { return b.values[[2]int{c.Owner, index}] }
func (b *bench) Write(c *layout.Cell, index int, v uint64) { b.values[[2]int{c.Owner, index}] = v }
func (b *bench) Caller(int) int                            { return layout.None }
func (b *bench) Now() uint64                               { return 0 }
func (b *bench) Elapsed() uint64                           { return 0 }

func (b *bench) exchange(kind wire.Kind, code []wire.Instr) (wire.Reply, error) {
	packet, err := wire.Request{Kind: kind, Seq: b.seq + 1, Hash: testLayout.Hash, Program: code}.Encode()
	if err != nil {
		return wire.Reply{}, err
	}
	return wire.DecodeReply(b.Answer(packet, func(execute func()) { execute() }))
}

// run goes by way of the text, and reports false for a program that is too long.
func (b *bench) run(p Program) (reply wire.Reply, ok bool) {
	var code []wire.Instr
	p, err := Parse(p.String())
	if err == nil {
		code, err = Compile(p, testLayout)
	}
	if err == nil {
		reply, err = b.exchange(wire.Run, code)
	}
	if err == nil {
		b.seq++
	} else if !errors.Is(err, wire.TooLong) {
		b.t.Fatalf("%v: %v", p, err)
	}
	return reply, err == nil
}

func (b *bench) state() []uint64 {
	var code []wire.Instr
	for _, r := range append([]Ref{{Name: "phd_state"}, {Name: "phd_error"}}, everything()...) {
		id, _ := cellNamed(r.Name)
		index, _ := r.Index.(Num)
		code = append(code, wire.Instr{Op: wire.Index, Arg: wire.Const(index.Abs)}, wire.Instr{Op: wire.Emit, Arg: wire.ID(id)})
	}
	reply, err := b.exchange(wire.Query, code)
	if err != nil {
		b.t.Fatal(err)
	}
	return reply.Values
}

type generator struct{ *rand.Rand }

func pick[T any](g generator, from ...T) T { return from[g.IntN(len(from))] }

func (g generator) program(depth int, mayPlace bool) Program {
	switch n := g.IntN(20); {
	case n < 5 && depth > 0:
		return Seq{g.program(depth-1, mayPlace), g.program(depth-1, mayPlace), g.program(depth-1, mayPlace)}[g.IntN(2):]
	case n < 9 && depth > 0:
		return If{g.expression(), g.program(depth-1, mayPlace), pick(g, nil, g.program(depth-1, mayPlace), g.program(0, mayPlace))}
	case n == 9 && mayPlace:
		return Place{"L", g.program(3, false)}
	case n < 12:
		return pick[Program](g, Break{}, Continue{}, Continue{}, g.expression())
	case n < 14:
		return pick[Program](g, Inc{g.ref()}, Dec{g.ref()})
	}
	return Assign{g.ref(), g.expression()}
}

func (g generator) expression() Expr {
	return pick[Expr](g, g.value(), g.value(), Neg{g.value()}, Compare{pick(g, Eq, Ne, Lt, Le, Gt, Ge), g.value(), g.value()})
}

func (g generator) value() Value {
	edge := pick(g, Int(-1), Int(-128), Int(-1<<63), Uint(127), Uint(255), Uint(1<<63), Uint(1<<64-1), Uint(g.Uint64()))
	return pick[Value](g, g.ref(), g.ref(), Uint(g.Uint64N(arrayLen)), Uint(g.Uint64N(arrayLen)), edge)
}

func (g generator) ref() Ref {
	counter := Ref{Name: pick(g, counters...)}
	if g.IntN(3) > 0 {
		return counter
	}
	return Ref{pick(g, "s", "s", "L_a", "L_a", "ro"), pick[Value](g, counter, counter, Uint(g.Uint64N(arrayLen)), Int(g.Int64N(6)-1))}
}
