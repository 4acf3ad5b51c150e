// Package session directs one instance. A [Program] resolves the names that
// users type against a manifest, and a [Session] turns each operation into CASP
// requests. What is armed or recorded lives in the instance, so any number of sessions
// may come and go. The exceptions are conditions that the instance cannot test (stop.go)
// and watches that have no directive (placewatch.go), which end with their session.
package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/auth"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Clock is the unit of an instance's stamps and time limits.
type Clock string

// The clocks. Only whoever started an instance knows which it has.
const (
	Ticks       Clock = "ticks" // cycles or nanoseconds: the instance is attached
	Cycles      Clock = "cycles"
	Nanoseconds Clock = "ns"
)

// OwnPoll is how often a debugger polls a running instance that it started, while no command waits
// for it. It is short because a simulator advances only while it is polled.
const OwnPoll = 2 * time.Millisecond

// Options describe an instance.
type Options struct {
	// Shared says that the instance is at the end of a link, and that others may
	// give it inputs and direct it.
	Shared bool
	// Serial says that the link is a serial line, on which replies are slow.
	Serial bool
	// Key, if set, signs each request and checks each reply.
	Key   *auth.Key
	Clock Clock
	// Period is the nanoseconds that a cycle stands for, or 0 for layout.DefaultPeriod.
	Period float64
	// Restart starts the instance anew. It is nil for one that is shared.
	Restart func(context.Context) (instance.Instance, error)
	// Program returns the description of the program, given the hash that the instance reports.
	Program func(hash uint64) (*Program, error)
}

// Session is a director's connection to one instance. Its methods are for one
// goroutine at a time, and give up when their context ends.
type Session struct {
	*Program
	Clock  Clock
	Period float64 // as in Options, but never 0
	// WhileWaiting, if set, is called again and again while a method waits for the program. It may use the session.
	WhileWaiting func(context.Context)

	restart  func(context.Context) (instance.Instance, error)
	client   client
	shared   bool
	subjects *bool // whether the instance has the cells of layout.Subject, once that is known
	exitCode int
	last     snapshot
	reported snapshot // the latest that the caller was given, unless the program has been resumed since
	traffic
	directorState
}

// Open takes over inst, which it closes if it fails.
func Open(ctx context.Context, inst instance.Instance, o Options) (*Session, error) {
	s := &Session{Clock: o.Clock, Period: cmp.Or(o.Period, layout.DefaultPeriod), shared: o.Shared, restart: o.Restart}
	s.reset(inst)
	if o.Serial {
		s.client.timeouts = serialTimeouts
	} else if o.Shared {
		s.client.timeouts = remoteTimeouts
	}
	if o.Key != nil {
		s.client.signer = auth.NewSigner(o.Key)
	}
	if err := s.open(ctx, o); err != nil {
		inst.Close()
		return nil, err
	}
	return s, nil
}

// reset forgets all about any instance, and takes over inst.
func (s *Session) reset(inst instance.Instance) {
	s.client = client{inst: inst, timeouts: localTimeouts, observe: s.observe}
	s.last, s.reported, s.traffic, s.directorState = snapshot{probe: layout.None, site: layout.None}, snapshot{}, traffic{}, newDirectorState()
}

func (s *Session) open(ctx context.Context, o Options) (err error) {
	if err := s.client.identify(ctx); errors.Is(err, errExited) {
		return fmt.Errorf("%w with code %d before it could be directed", err, s.exitCode)
	} else if err != nil {
		return err
	}
	if s.Program, err = o.Program(s.client.hash); err != nil {
		return err
	}
	if s.Hash != s.client.hash {
		return fmt.Errorf("the manifest does not match the instance: its hash is %016x and the instance's is %016x; "+
			"direct the instance with the source that it was built from, or rebuild it", s.Hash, s.client.hash)
	}
	if !s.shared && len(s.Tops) == 0 {
		_, err = s.Wait(ctx) // for initialisation to end, and the stop before main
		return err
	}
	_, err = s.snapshot(ctx)
	s.outcome = outcome{} // inputs that ended before this session are not reported
	return err
}

// releaseWait bounds the requests by which Close disarms probes. A longer wait cleans up over
// slower links, but delays the exit when the instance has gone.
const releaseWait = time.Second

// Close ends an instance that was started for the session. A shared instance goes on, but
// Close first frees its mailbox and disarms the probes that need this director.
func (s *Session) Close() error {
	if s.shared && s.pending != nil && s.pending.batch != nil {
		s.Abandon(s.pending.batch)
	}
	if s.shared && s.NeedsDirector() {
		ctx, cancel := context.WithTimeout(context.Background(), releaseWait)
		defer cancel()
		s.release(ctx)
	}
	return s.client.inst.Close()
}

// Shared reports whether the instance outlives the session.
func (s *Session) Shared() bool { return s.shared }

// Check reports what would keep a CASP program from being sent.
func (p *Program) Check(program casp.Program) error {
	_, err := p.compile(program)
	return err
}

func (p *Program) compile(program casp.Program) ([]wire.Instr, error) {
	code, err := casp.Compile(program, p.Layout)
	if unknown, ok := errors.AsType[*casp.NameError](err); ok {
		err = fmt.Errorf("%w%s", err, spell.Hint(unknown.Name, append(p.CellNames(), p.VarNames(func(int) bool { return true })...)))
	}
	var packet []byte
	if err == nil {
		packet, err = wire.Request{Kind: wire.Run, Program: code}.Encode()
	}
	if err == nil && wire.LongestProcedure(packet) > layout.SmallProcedure && p.SmallProcedures() {
		err = fmt.Errorf("the procedure is %w, which holds %d bytes; use smaller constants", wire.TooLong, layout.SmallProcedure)
	}
	return code, err
}

// Run runs a CASP program on the controller, and returns its value.
func (s *Session) Run(ctx context.Context, program casp.Program) (value.Int, error) {
	code, err := s.compile(program)
	if err != nil {
		return value.Int{}, err
	}
	return s.runCode(ctx, code)
}

func (s *Session) runCode(ctx context.Context, code []wire.Instr) (value.Int, error) {
	n, err := s.client.run(ctx, s.flagsFor(code), code)
	s.noteRun(code, err == nil)
	if errors.Is(err, wire.ReadOnly) {
		err = fmt.Errorf("%w%s", err, s.readOnlyAdvice(code))
	}
	if n.Neg {
		return value.Int{Negative: true, Abs: -n.Bits}, err
	}
	return value.Unsigned(n.Bits), err
}

// noteRun remembers the procedures that a request placed, and that it may have ended a stop.
func (s *Session) noteRun(code []wire.Instr, succeeded bool) {
	for i := 0; i < len(code); i++ {
		switch in := code[i]; {
		case in.Op == wire.Continue:
			s.lastRaw = snapshot{}
		case in.Op == wire.Place:
			if succeeded {
				s.procedures[int(in.Arg.Value)] = code[i+1:][:in.N]
			}
			i += int(in.N)
		}
	}
}

// flagsFor parks the program for a request that names a local, whose scope has
// no meaning while it runs.
func (s *Session) flagsFor(code []wire.Instr) wire.Flags {
	for i := 0; i < len(code); i++ {
		switch in := code[i]; {
		case in.Op == wire.Place:
			i += int(in.N)
		case in.Arg.ID && in.Arg.Value < uint64(len(s.cells)):
			if c := s.cells[in.Arg.Value]; c.Role == layout.Value && s.Vars[c.Owner].Func != layout.None {
				return wire.Park
			}
		}
	}
	return 0
}

func (s *Session) do(ctx context.Context, programs ...casp.Program) error {
	_, err := s.Run(ctx, casp.Seq(programs))
	return err
}

func (p *Program) assign(probe int, role layout.Role, n uint64) casp.Program {
	return casp.Assign{To: p.ref(probe, role), From: casp.Uint(n)}
}

// counters reads cells of one probe, or of the controller, as of one moment.
func (s *Session) counters(ctx context.Context, probe int, roles ...layout.Role) ([]uint64, error) {
	code := make([]wire.Instr, len(roles))
	for i, role := range roles {
		code[i] = wire.Instr{Op: wire.Emit, Arg: wire.ID(s.cell(probe, role))}
	}
	flags := wire.Steady
	if probe == layout.None || len(roles) == 1 {
		flags = 0
	}
	return s.client.query(ctx, flags, code)
}

// Counter reads one cell of a probe.
func (s *Session) Counter(ctx context.Context, probe int, role layout.Role) (uint64, error) {
	values, err := s.counters(ctx, probe, role)
	if err != nil {
		return 0, err
	}
	return values[0], nil
}

// span is a run of elements of one cell.
type span struct {
	element
	n int
}

// elements reads spans, with as many elements to a request as a reply holds.
func (s *Session) elements(ctx context.Context, flags wire.Flags, spans ...span) ([]uint64, error) {
	// No Index or Emit takes more than 6 bytes.
	const maxInstrs = wire.MaxProgram / 6
	var values []uint64
	for {
		var code []wire.Instr
		for room := wire.MaxValues; len(spans) > 0 && room > 0 && len(code)+1 < maxInstrs; {
			next := &spans[0]
			n := min(next.n, room, maxInstrs-len(code)-1)
			if n > 0 && s.isArray(next.cell) {
				code = append(code, wire.Instr{Op: wire.Index, Arg: wire.Const(uint64(next.index))})
			}
			for range n {
				code = append(code, wire.Instr{Op: wire.Emit, Arg: wire.ID(next.cell)})
			}
			if room, next.index, next.n = room-n, next.index+n, next.n-n; next.n == 0 {
				spans = spans[1:]
			}
		}
		if len(code) == 0 {
			return values, nil
		}
		got, err := s.client.query(ctx, flags, code)
		if err != nil {
			return nil, err
		}
		values = append(values, got...)
	}
}
