// Package director is for control planes: Go programs that read and change a
// running PhD instance, be it software, a simulator or a core on a board.
//
// It can do only what the instance's directives allow, and names things as
// phdctl does. Every change takes effect exactly once, even on a link that loses
// or repeats packets. If a method fails or its context ends, a change that it had
// begun may or may not have been made.
//
// # Values
//
// A Go value stands for the instance's value of the same shape, and need not have
// its type: any integer for any integer that can hold it, an array or a slice for
// an array, and a struct for a struct, whose fields are matched by name in any
// case. A netip.Addr also stands for an array of bytes, or for an integer if it is
// IPv4, as does a net.HardwareAddr. A string is a value as phdctl writes it, such
// as "10.2.0.0/16" or the name of a constant.
package director

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/auth"
)

// Options are the choices of [Attach]. The zero value gives the defaults.
type Options struct {
	// Manifest is the instance's manifest file, or the directory of its package.
	// By default it is sought in ./_phd, and among all that this user has generated.
	Manifest string
	// KeyFile, from phdctl keygen, signs each request and checks each reply.
	KeyFile string
}

// Instance is a connection to a running program. It is safe for concurrent use,
// and other directors may use the same program at the same time.
type Instance struct {
	program *session.Program

	sessionLock lock // guards session
	session     *session.Session
	mailboxLock lock // held for a whole batch of calls, since the instance takes one call at a time

	closed context.Context
	close  func() error
}

// ErrClosed is returned by a method that is called after [Instance.Close], or is cut short by it.
var ErrClosed = errors.New("the connection to the instance has been closed")

// Attach connects to the instance at an address: unix:PATH, udp:HOST:PORT,
// eth:IFACE/MAC or serial:PATH[@BAUD]. The context bounds only the connecting.
func Attach(ctx context.Context, address string, o Options) (*Instance, error) {
	remote := session.Remote{Address: address, Manifest: o.Manifest, RepliesOnly: true}
	if o.KeyFile != "" {
		var err error
		if remote.Key, err = auth.ReadKey(o.KeyFile); err != nil {
			return nil, err
		}
	}
	s, err := session.Attach(ctx, remote)
	if err != nil {
		return nil, err
	}
	closed, cancel := context.WithCancelCause(context.Background())
	in := &Instance{program: s.Program, session: s, sessionLock: make(lock, 1), mailboxLock: make(lock, 1), closed: closed}
	in.close = sync.OnceValue(func() error {
		cancel(ErrClosed)
		in.mailboxLock <- struct{}{} // a call that was cut short first frees the mailbox
		in.sessionLock <- struct{}{}
		return s.Close()
	})
	return in, nil
}

// Close detaches. The program goes on as it is, stopped or not, with its probes armed.
func (in *Instance) Close() error { return in.close() }

// Get reads a variable that has a directive, or a part of one such as
// "routes[3].port", into what the pointer into points to. An array or a struct
// that the program is changing may be read partly old and partly new; a
// //phd:call function can return it whole.
func (in *Instance) Get(ctx context.Context, name string, into any) error {
	place, err := in.program.FindPlace(name, session.UsePrint)
	if err != nil {
		return err
	}
	return in.withSession(ctx, func(ctx context.Context) error {
		v, err := in.session.Read(ctx, place)
		if err != nil {
			return err
		}
		return scan(name, v, into)
	})
}

// Set changes a variable that has //phd:set, or a part of one. The program never
// sees half of the change. Fields that v lacks keep their values.
func (in *Instance) Set(ctx context.Context, name string, v any) error {
	place, err := in.program.FindPlace(name, session.UseSet)
	if err != nil {
		return err
	}
	literals, err := toLiterals(place.Type, v)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	write, err := in.program.NewWrite(name, literals)
	if err != nil {
		return err
	}
	return in.withSession(ctx, func(ctx context.Context) error { return in.session.Write(ctx, write) })
}

// lock is a lock whose waiters give up when their context ends.
type lock chan struct{}

// withLock runs f while it holds the lock t. The context that f gets also ends when in is closed.
func (in *Instance) withLock(ctx context.Context, t lock, f func(context.Context) error) error {
	if in.closed.Err() != nil {
		return ErrClosed
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(in.closed, func() { cancel(ErrClosed) })()
	select {
	case t <- struct{}{}:
		defer func() { <-t }()
		return f(ctx)
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// withSession runs f while no other goroutine uses the session.
func (in *Instance) withSession(ctx context.Context, f func(context.Context) error) error {
	return in.withLock(ctx, in.sessionLock, f)
}

// While it waits for the program, a director asks at intervals that double from
// the shortest to the longest, and lets other goroutines use the session between.
// Shorter pauses notice a result sooner, and longer ones put fewer requests on the link.
const (
	shortestPause = 100 * time.Microsecond
	longestPause  = 10 * time.Millisecond
)

// poll runs step until it reports that what it waits for has come.
func (in *Instance) poll(ctx context.Context, step func(context.Context) (bool, error)) error {
	for pause := shortestPause; ; pause = min(2*pause, longestPause) {
		var done bool
		err := in.withSession(ctx, func(ctx context.Context) (err error) {
			done, err = step(ctx)
			return err
		})
		if done || err != nil {
			return err
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}
