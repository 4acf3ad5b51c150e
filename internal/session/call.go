package session

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Callables returns the functions that have //phd:call.
func (p *Program) Callables() []layout.Callable {
	if p.Mailbox == nil {
		return nil
	}
	return p.Mailbox.Funcs
}

// CallableNames returns the name of each top and of each function that has //phd:call.
func (p *Program) CallableNames() []string {
	names := p.TopNames()
	for _, f := range p.Callables() {
		if !slices.Contains(names, f.Name) {
			names = append(names, f.Name)
		}
	}
	return names
}

// FindCallable returns the index among the Callables of a function.
func (p *Program) FindCallable(name string) (int, error) {
	if i := slices.IndexFunc(p.Callables(), func(f layout.Callable) bool { return f.Name == name }); i >= 0 {
		return i, nil
	}
	where := ""
	if id, err := p.FindFunc(name); err == nil {
		where = " at " + p.Where(p.Funcs[id].Pos)
	}
	return 0, fmt.Errorf("%s cannot be called%s; to call a function, add //phd:call to its doc comment%s, and rebuild", name, spell.Hint(name, p.CallableNames()), where)
}

// Signature returns the name and the parameters of one of the Callables.
func (p *Program) Signature(callee int) layout.Top {
	f := p.Mailbox.Funcs[callee]
	top := layout.Top{Name: f.Name}
	for _, param := range f.Params {
		top.Params = append(top.Params, layout.Field{Name: param.Name, Type: p.Vars[param.Var].Type})
	}
	for _, id := range f.Results {
		top.Results = append(top.Results, p.Vars[id].Type)
	}
	return top
}

// Invocation is a call of a //phd:call function whose arguments have been checked.
type Invocation struct {
	callee int
	parts  [][]wire.Instr // each stores as many of the arguments as fit a request
}

// argumentsPerRequest leaves room for the instructions that guard and post a call.
const argumentsPerRequest = storesPerRequest - 5

// NewInvocation checks the arguments of a call, whose scalars are literals.
// The fields that a map leaves out are zero.
func (p *Program) NewInvocation(callee int, args []value.Value) (Invocation, error) {
	f := p.Mailbox.Funcs[callee]
	if len(args) != len(f.Params) {
		return Invocation{}, fmt.Errorf("%s has %d parameters, and was given %d", f.Name, len(f.Params), len(args))
	}
	var all []casp.Program
	for i, param := range f.Params {
		place := p.whole(param.Var, param.Name)
		stores, err := p.stores(place, withZeros(place.Type, args[i]))
		if err != nil {
			return Invocation{}, fmt.Errorf("calling %s: %w", f.Name, err)
		}
		all = append(all, stores...)
	}
	inv := Invocation{callee: callee}
	for stores := range slices.Chunk(all, argumentsPerRequest) {
		// The last instruction of a compiled program ends it, so one is added to be cut off.
		code, err := p.compile(append(casp.Seq(stores), casp.Uint(0)))
		if err != nil {
			return Invocation{}, err
		}
		inv.parts = append(inv.parts, code[:len(code)-1])
	}
	if inv.parts == nil {
		inv.parts = [][]wire.Instr{nil}
	}
	return inv, nil
}

// withZeros returns v with the fields of t that it leaves out.
func withZeros(t layout.Type, v value.Value) value.Value {
	switch v := v.(type) {
	case value.List:
		if t.Elem != nil {
			list := slices.Clone(v)
			for i := range list {
				list[i] = withZeros(*t.Elem, list[i])
			}
			return list
		}
	case value.Map:
		fields := slices.Clone(v)
		for _, f := range t.Fields {
			if i := slices.IndexFunc(fields, func(e value.Entry) bool { return e.Key == f.Name }); i >= 0 {
				fields[i].Value = withZeros(f.Type, fields[i].Value)
			} else if f.Name != "_" {
				fields = fields.With(f.Name, value.Zero(f.Type))
			}
		}
		return fields
	}
	return v
}

// Batch is calls that are made one after another, through the instance's
// [layout.Mailbox]. Each takes effect exactly once, because each request does.
//
// The request that posts a call also checks that the one before has returned,
// and brings back its result if that is one scalar. So a batch of such calls
// costs a request each, and one more at the end.
type Batch struct {
	Calls []Invocation
	// Results holds what each call returned, as far as they have.
	Results []value.List

	ticket  uint64 // what the mailbox's Owner holds while it is this batch's
	owns    bool   // the mailbox holds the ticket
	posted  int    // how many of Calls have been handed to the instance
	part    int    // which part of the next call's arguments is to be stored next
	waiting bool   // the mailbox was in use, so only look at it until that changes

	peeked value.List // the results of the running call, if a request cannot carry them

	otherTicket uint64    // another director's ticket, seen with no call pending
	otherSince  time.Time // when it was first seen so
}

// Done reports whether every call has returned.
func (b *Batch) Done() bool { return len(b.Results) == len(b.Calls) }

func (b *Batch) running() bool { return b.posted > len(b.Results) }

// abandonedAfter is how long a director may leave the results of its call in the mailbox.
// A longer time lets a director that has died hold the others up, and a shorter one lets a
// slow director lose its results.
const abandonedAfter = 3 * time.Second

// ErrCallFaulted is the error of a batch whose next call faulted.
var ErrCallFaulted = errors.New("the call faulted")

var errResultsLost = errors.New("the results of the call are lost: the instance was reset, or this director left them unread for too long; check whether the call took effect")

// refusal is why a request did not go ahead with its batch. The request returns it as its
// value, a negative number below the least int64, which cannot be mistaken for a call's result.
type refusal uint64

const (
	notOurs refusal = iota + 1
	stillPending
	faulted
)

// Proceed takes the next step of a batch that is not done, and never waits for
// the program. If it made no progress, the caller should pause before the next.
func (s *Session) Proceed(ctx context.Context, b *Batch) (progress bool, err error) {
	if b.ticket == 0 {
		b.ticket = 1 + uint64(rand.Uint32N(1<<32-1))
	}
	if b.waiting || b.running() && b.peeked == nil && !s.carriesResults(b) {
		if free, err := s.peek(ctx, b); !free || err != nil {
			return false, err
		}
		b.waiting = false
	}
	n, err := s.client.run(ctx, 0, s.request(b))
	if errors.Is(err, wire.Busy) { // a long call, with no site at which to park
		b.waiting = true
		return false, nil
	} else if err != nil {
		return false, err
	}
	if n.Neg && n.Bits <= uint64(faulted) {
		return false, b.refused(refusal(n.Bits))
	}
	if b.running() {
		results := append(value.List{}, b.peeked...)
		if ids := s.resultsOf(b); b.peeked == nil && len(ids) == 1 {
			results = append(results, value.Scalar(s.Vars[ids[0]].Type, n.Bits))
		}
		b.Results, b.peeked = append(b.Results, results), nil
	}
	if b.owns = !b.Done(); b.owns {
		if b.part++; b.part == len(b.Calls[b.posted].parts) {
			b.posted, b.part = b.posted+1, 0
		}
	}
	return true, nil
}

func (b *Batch) refused(why refusal) error {
	switch {
	case why == faulted:
		b.owns = false
		return ErrCallFaulted
	case why == notOurs && b.running():
		b.owns = false
		return errResultsLost
	case why == notOurs:
		b.owns, b.part = false, 0 // nothing has run, so the call can start over
	}
	b.waiting, b.peeked = true, nil
	return nil
}

func (p *Program) resultsOf(b *Batch) []int {
	return p.Mailbox.Funcs[b.Calls[b.posted-1].callee].Results
}

// carriesResults reports whether the results of the running call fit the value of a request.
func (p *Program) carriesResults(b *Batch) bool {
	ids := p.resultsOf(b)
	return len(ids) == 0 || len(ids) == 1 && p.Vars[ids[0]].Type.Scalar()
}

// scalarCell returns the operand for a scalar variable.
func (p *Program) scalarCell(id int) wire.Operand {
	return wire.ID(p.ids[cellKey{layout.Value, id, 0}])
}

// peek looks at the mailbox without holding the program up, and reports whether
// a request is worth sending. It reads the results that a request cannot carry;
// the request then confirms that they were this batch's.
func (s *Session) peek(ctx context.Context, b *Batch) (bool, error) {
	m := s.Mailbox
	cells, err := s.client.query(ctx, 0, []wire.Instr{{Op: wire.Emit, Arg: s.scalarCell(m.Owner)}, {Op: wire.Emit, Arg: s.scalarCell(m.Pending)}})
	if err != nil {
		return false, err
	}
	switch owner, pending := cells[0], cells[1] != 0; {
	case b.owns && owner != b.ticket:
		return true, nil // the request will be refused, which tells the batch that it has lost the mailbox
	case pending:
		b.otherTicket = 0
		return false, nil
	case !b.owns && owner != 0:
		if owner != b.otherTicket {
			b.otherTicket, b.otherSince = owner, time.Now()
		}
		return time.Since(b.otherSince) > abandonedAfter, nil
	case !b.running() || s.carriesResults(b):
		return true, nil
	}
	var results value.List
	for _, id := range s.resultsOf(b) {
		v, err := s.ReadVar(ctx, id)
		if err != nil {
			return false, err
		}
		results = append(results, v)
	}
	b.peeked = results
	return true, nil
}

// request returns the program that ends the running call of b, if there is one,
// and then stores the next part of the next call or else frees the mailbox.
func (p *Program) request(b *Batch) (code []wire.Instr) {
	m := p.Mailbox
	store := func(id int, n uint64) []wire.Instr {
		return []wire.Instr{{Op: wire.Load, Arg: wire.Const(n)}, {Op: wire.Store, Arg: p.scalarCell(id)}}
	}
	require := func(id int, n uint64, otherwise refusal, first ...wire.Instr) {
		code = append(code, wire.Instr{Op: wire.Load, Arg: p.scalarCell(id)}, wire.Instr{Op: wire.Branch, Arg: wire.Const(n), When: wire.Equal, N: uint8(len(first) + 1)})
		code = append(append(code, first...), wire.Instr{Op: wire.Negate, Arg: wire.Const(-uint64(otherwise)), End: true})
	}

	owner := uint64(0)
	if b.owns {
		owner = b.ticket
	} else if b.otherTicket != 0 && time.Since(b.otherSince) > abandonedAfter {
		owner, b.otherTicket = b.otherTicket, 0
	}
	require(m.Owner, owner, notOurs)
	require(m.Pending, 0, stillPending)
	if b.running() {
		require(m.Returned, 1, faulted, store(m.Owner, 0)...)
	}

	if b.posted == len(b.Calls) {
		code = append(code, store(m.Owner, 0)...)
	} else {
		next := b.Calls[b.posted]
		code = slices.Concat(code, store(m.Owner, b.ticket), next.parts[b.part])
		if b.part == len(next.parts)-1 {
			code = slices.Concat(code, store(m.Callee, uint64(next.callee)), store(m.Returned, 0), store(m.Pending, 1))
		}
	}

	last := wire.Const(0)
	if b.running() && p.carriesResults(b) && len(p.resultsOf(b)) == 1 {
		last = p.scalarCell(p.resultsOf(b)[0])
	}
	return append(code, wire.Instr{Op: wire.Load, Arg: last})
}

// abandonWait bounds the one request by which a director gives the mailbox up. A longer wait
// delays a cancelled call, and a shorter one more often leaves others to wait for abandonedAfter.
const abandonWait = 500 * time.Millisecond

// Abandon frees the mailbox if b may hold it. A call that has been posted still
// runs. If the request fails, other directors take the mailbox after a while.
func (s *Session) Abandon(b *Batch) {
	if b.ticket == 0 || b.Done() {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), abandonWait)
	defer cancel()
	owner := s.elementRef(s.whole(s.Mailbox.Owner, "").starts[0])
	s.do(ctx, casp.If{Cond: casp.Compare{Op: casp.Eq, X: owner, Y: casp.Uint(b.ticket)}, Then: casp.Assign{To: owner, From: casp.Uint(0)}})
	b.owns = false
}
