package control_test

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// model transcribes the semantics of CASP and of the built-in probes. It walks
// syntax trees over unbounded integers, so it shares neither the compiler nor
// the instruction set with the controllers. A probe sees only its own cells.
type model struct {
	*world
	byName     map[string]*layout.Cell
	procedures map[int]casp.Program
	running    bool
	readOnly   bool
}

// The ways in which a program ends early.
var (
	errBreak    = errors.New("break")
	errContinue = errors.New("continue")
	errRefused  = errors.New("refused")
)

func newModel(w *world) oracle {
	m := &model{world: w, byName: map[string]*layout.Cell{}, procedures: map[int]casp.Program{}}
	for i := range w.cells {
		c := &w.cells[i]
		m.byName[c.Name] = c
		w.Write(c, 0, c.Reset)
	}
	return m
}

func (m *model) load(c *layout.Cell, index int) *big.Int {
	raw := m.Read(c, index)
	switch c.Role {
	case layout.Stack:
		raw = uint64(1 + m.Caller(index))
	case layout.Elapsed:
		raw = m.elapsed
	}
	size := new(big.Int).Lsh(big.NewInt(1), uint(c.Bits))
	n := new(big.Int).Mod(new(big.Int).SetUint64(raw), size)
	if c.Signed && n.Bit(c.Bits-1) == 1 {
		n.Sub(n, size)
	}
	return n
}

func low64(n *big.Int) uint64 { return new(big.Int).And(n, new(big.Int).SetUint64(1<<64-1)).Uint64() }

func (m *model) locate(ref casp.Ref) (*layout.Cell, int, error) {
	c, index := m.byName[ref.Name], new(big.Int)
	if ref.Index != nil {
		var err error
		if index, err = m.eval(ref.Index); err != nil {
			return nil, 0, err
		}
	}
	if c.Role == layout.Value && !m.InScope(c.Owner) || index.Sign() < 0 || index.Cmp(big.NewInt(int64(c.Len))) >= 0 {
		return nil, 0, errRefused
	}
	return c, int(index.Int64()), nil
}

// assign is to := from + delta.
func (m *model) assign(to casp.Ref, from casp.Expr, delta int64) (*big.Int, error) {
	n, err := m.eval(from)
	c, index, missing := m.locate(to)
	if err != nil || missing != nil || !c.Writable || m.readOnly {
		return nil, errRefused
	}
	m.Write(c, index, low64(n.Add(n, big.NewInt(delta))))
	switch c.Role {
	case layout.Operand:
		m.put(c.Owner, layout.Comparand, low64(m.load(c, 0)))
	case layout.Comparand:
		if m.cell(c.Owner, layout.Operand) != nil {
			m.put(c.Owner, layout.Operand, m.Read(c, 0))
		}
	case layout.Test:
		if subject := m.cell(c.Owner, layout.Subject); subject != nil {
			m.Write(subject, 0, subject.Reset)
		}
	}
	return m.load(c, index), nil
}

func (m *model) compare(e casp.Compare) (*big.Int, error) {
	x, errX := m.eval(e.X)
	y, errY := m.eval(e.Y)
	if errX != nil || errY != nil {
		return nil, errRefused
	}
	d := x.Cmp(y)
	holds := map[casp.Op]bool{casp.Eq: d == 0, casp.Ne: d != 0, casp.Lt: d < 0, casp.Le: d <= 0, casp.Gt: d > 0, casp.Ge: d >= 0}
	return big.NewInt(int64(2*count(holds[e.Op]) - 1)), nil
}

func (m *model) eval(p casp.Program) (n *big.Int, err error) {
	n = new(big.Int)
	switch p := p.(type) {
	case casp.Num:
		if n.SetUint64(p.Abs); p.Negative {
			n.Neg(n)
		}
	case casp.Ref:
		c, index, err := m.locate(p)
		if err != nil {
			return nil, err
		}
		n = m.load(c, index)
	case casp.Neg:
		if n, err = m.eval(p.X); err == nil {
			n.Neg(n)
		}
	case casp.Compare:
		return m.compare(p)
	case casp.Assign:
		return m.assign(p.To, p.From, 0)
	case casp.Inc:
		return m.assign(p.To, p.To, 1)
	case casp.Dec:
		return m.assign(p.To, p.To, -1)
	case casp.Seq:
		for i := 0; i < len(p) && err == nil; i++ {
			n, err = m.eval(p[i])
		}
	case casp.If:
		if n, err = m.eval(p.Cond); err != nil {
			return nil, err
		}
		if n.Sign() > 0 {
			return m.eval(p.Then)
		}
		return m.eval(p.Else)
	case casp.Break:
		return n.SetUint64(m.get(layout.None, layout.Label)), errBreak
	case casp.Continue:
		return n.SetUint64(m.get(layout.None, layout.Label)), errContinue
	case casp.Place:
		n.SetInt64(int64(m.place(p)))
	}
	return n, err
}

// place returns the code of the label.
func (m *model) place(p casp.Place) int {
	id := 0
	for casp.ID(id) != p.Label {
		id++
	}
	m.procedures[id] = p.Body
	if at := m.layout.Probes[id]; at.Kind == layout.Extend {
		id = slices.IndexFunc(m.layout.Probes, func(b layout.Probe) bool { return b.Label == at.Label })
	}
	return 1 + id
}

// cell returns a cell of a probe or, for None, of the controller; nil if it has none.
func (m *model) cell(probe int, role layout.Role) *layout.Cell {
	return m.byName[cellName(m.cells, probe, role)]
}

func (m *model) get(probe int, role layout.Role) uint64 { return low64(m.load(m.cell(probe, role), 0)) }

func (m *model) put(probe int, role layout.Role, v uint64) { m.Write(m.cell(probe, role), 0, v) }

func (m *model) add(probe int, role layout.Role, delta int64) {
	m.put(probe, role, m.get(probe, role)+uint64(delta))
}

func (m *model) variable(probe int) *big.Int {
	return m.load(m.byName[m.layout.VarName(m.layout.Probes[probe].Var)], 0)
}

func (m *model) armed(probe int) bool {
	return m.layout.Probes[probe].Kind != layout.Extend && m.get(probe, layout.On) == 1
}

// condition returns errBreak if it holds.
func (m *model) condition(probe int) error {
	p, relation := m.layout.Probes[probe], uint64(layout.Equal)
	if !p.Conditional() {
		return errBreak
	}
	test := m.get(probe, layout.Test)
	if test&layout.Stored != 0 {
		m.readOnly = true
		defer func() { m.readOnly = false }()
		_, err := m.eval(m.procedures[probe])
		return err
	}
	if scalars := layout.Scalars(m.cells); test != layout.Always && len(scalars) > 0 && m.get(probe, layout.Subject) < uint64(len(scalars)) {
		subject, comparand := &m.cells[scalars[m.get(probe, layout.Subject)]], *m.cell(probe, layout.Comparand)
		probed := func(id int) bool { return m.layout.Probes[id].Var == subject.Owner }
		if !m.InScope(subject.Owner) && !slices.ContainsFunc(m.layout.Sites[m.site].Probes, probed) {
			return errRefused
		}
		comparand.Signed = subject.Signed
		relation = 1 << (1 + m.load(subject, 0).Cmp(m.load(&comparand, 0)))
	}
	if test&relation != 0 {
		return errBreak
	}
	return nil
}

// act reports whether a probe whose condition holds stops the program.
func (m *model) act(probe int) bool {
	switch m.layout.Probes[probe].Kind {
	case layout.Trace:
		return m.trace(probe)
	case layout.CountReads, layout.CountWrites, layout.CountCalls:
		return m.overflows(probe)
	case layout.Watchdog, layout.Deadline:
		return m.elapsed > m.get(probe, layout.Max)
	}
	return true
}

func (m *model) overflows(probe int) bool {
	if m.get(probe, layout.Count) < m.get(probe, layout.Max) {
		m.add(probe, layout.Count, 1)
		return false
	}
	m.put(probe, layout.Full, 1)
	return true
}

func (m *model) trace(probe int) bool {
	if m.get(probe, layout.Skip) > 0 {
		m.add(probe, layout.Skip, -1)
		return false
	}
	if m.overflows(probe) && m.get(probe, layout.Ring) == 0 {
		return true
	}
	head := int(m.get(probe, layout.Head))
	m.Write(m.cell(probe, layout.Data), head, low64(m.variable(probe)))
	if stamps := m.cell(probe, layout.Stamps); stamps != nil {
		m.Write(stamps, head, m.now)
	}
	m.put(probe, layout.Head, uint64((head+1)%m.layout.Probes[probe].Depth))
	m.put(probe, layout.Skip, m.get(probe, layout.Every))
	return false
}

func (m *model) standAt(site int) {
	label := layout.None
	if site != layout.None {
		here := m.layout.Sites[site].Probes
		if i := slices.IndexFunc(here, func(p int) bool { return m.layout.Probes[p].Kind == layout.Break }); i >= 0 {
			label = here[i]
		}
	}
	m.put(layout.None, layout.StopSite, uint64(1+site))
	m.put(layout.None, layout.Label, uint64(1+label))
}

func (m *model) Pass(site int, parked func()) {
	m.standAt(site)
	here, outcomes := m.layout.Sites[site].Probes, map[int]error{}
	for _, p := range here {
		if m.armed(p) {
			outcomes[p] = m.condition(p)
		}
	}
	var asking []int
	failed := false
	for _, p := range here {
		if m.layout.Probes[p].Kind == layout.Extend {
			_, outcomes[p] = m.eval(m.procedures[p])
		}
		if outcomes[p] == errRefused || outcomes[p] == errBreak && m.act(p) {
			asking, failed = append(asking, p), failed || outcomes[p] == errRefused
		}
	}
	m.standAt(layout.None)
	if len(asking) == 0 && !m.interrupted() {
		parked()
	}
	if len(asking) == 0 && !m.interrupted() {
		m.leave(site)
		return
	}
	m.standAt(site)
	m.put(layout.None, layout.StopError, uint64(count(failed)))
	m.stop(append(asking, layout.None)[0])
}

func (m *model) leave(site int) {
	for _, p := range m.layout.Sites[site].Probes {
		if m.layout.Probes[p].Kind == layout.Watch && m.armed(p) {
			m.put(p, layout.Old, low64(m.variable(p)))
		}
	}
}

func (m *model) interrupted() bool { return m.get(layout.None, layout.Interrupt) == 1 }

func (m *model) Stopped() bool { return m.get(layout.None, layout.State) == layout.Stopped }

func (m *model) stop(probe int) {
	m.put(layout.None, layout.State, layout.Stopped)
	m.put(layout.None, layout.StopProbe, uint64(1+probe))
	m.put(layout.None, layout.Interrupt, 0)
	if step := probeOf(m.layout, layout.Step); step != layout.None {
		m.put(step, layout.On, 0)
	}
}

func (m *model) resume() {
	if m.site != layout.None {
		m.leave(m.site)
	}
	m.standAt(layout.None)
	m.put(layout.None, layout.StopProbe, 0)
	m.put(layout.None, layout.StopError, 0)
	m.SetRunning(m.running)
}

func (m *model) SetRunning(running bool) {
	m.running = running
	m.put(layout.None, layout.State, uint64(count(running)))
}

func (m *model) Between() {
	if m.interrupted() && !m.Stopped() {
		m.stop(layout.None)
	}
}

func (m *model) Drop() { m.add(layout.None, layout.Dropped, 1) }

func (m *model) Finish(fault uint64) {
	m.add(layout.None, layout.Inputs, 1)
	if fault != 0 {
		m.add(layout.None, layout.Faults, 1)
		m.put(layout.None, layout.FaultPos, fault)
	}
	if p := probeOf(m.layout, layout.Deadline); p != layout.None && m.armed(p) && m.act(p) {
		m.stop(p)
	}
}

// check leaves to the software controller which of two errors comes first.
func (m *model) check(r request, _ bool, packet []byte) error {
	reply, err := wire.DecodeReply(packet)
	if err != nil || reply.Status == wire.Busy {
		return err
	}
	if r.program == nil {
		return m.checkReads(r.reads, reply)
	}
	want, err := m.eval(r.program)
	switch {
	case err == errBreak && !m.Stopped():
		m.put(layout.None, layout.Interrupt, 1)
	case err == errContinue && m.Stopped():
		m.resume()
	}
	if (err == errRefused) != (reply.Status != wire.OK) || err != errRefused && want.String() != reply.Value().String() {
		return fmt.Errorf("hardware: %v, %v\nmodel: %v, %v", reply.Value(), reply.Status, want, err)
	}
	return nil
}

func (m *model) checkReads(reads []element, reply wire.Reply) error {
	if reply.Status != wire.OK || len(reply.Values) != len(reads) {
		return fmt.Errorf("%d values, %v", len(reply.Values), reply.Status)
	}
	for i, e := range reads {
		c, got := m.byName[e.cell], reply.Values[i]
		if c.Role == layout.StopError {
			got = min(got, 1)
		}
		if want := low64(m.load(c, e.index)); got != want {
			return fmt.Errorf("%v is %d in hardware and %d in the model", e, got, want)
		}
	}
	return nil
}
