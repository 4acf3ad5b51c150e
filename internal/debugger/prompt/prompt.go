// Package prompt is the interactive side of phdctl. On a terminal it has line
// editing, history, completion and colour, and tells of a stop as it happens.
// From a pipe or a file it just runs each line.
package prompt

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"time"

	"golang.org/x/term"

	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/session"
)

// sharedPoll is how often the prompt polls the program while it waits for a line, unless
// [session.OwnPoll] applies. A shorter interval shows a stop sooner, and costs more requests.
const sharedPoll = 200 * time.Millisecond

// pointWait is how long an interrupt may take before the user is told why. A shorter wait
// would print the explanation for a simulator that is only slow.
const pointWait = time.Second

// leaveWait is how long quit waits to learn whether it leaves the program stopped. A longer
// wait gives the warning on slower links, but delays quitting when the link is dead.
const leaveWait = time.Second

var errInterrupted = errors.New("interrupted")

// console is where lines come from and output goes.
type console interface {
	io.Writer
	// readLine may go on in the background after the prompt has ended.
	readLine() (string, error)
	// restore gives the terminal its usual modes back.
	restore()
}

type prompt struct {
	*command.Shell
	console    console
	errs       io.Writer
	terminal   bool
	interrupts chan os.Signal
	running    bool // as far as the user was last told
	repeat     *command.Statement
}

// Run reads and runs commands until quit, the end of in, or the end of ctx. A
// command's error is shown, and does not end it.
func Run(ctx context.Context, s *session.Session, in, out, errs *os.File) error {
	p := &prompt{Shell: &command.Shell{Session: s, Brief: session.BriefElements}, interrupts: make(chan os.Signal, 1)}
	signal.Notify(p.interrupts, os.Interrupt)
	defer signal.Stop(p.interrupts)

	if p.terminal = term.IsTerminal(int(in.Fd())) && term.IsTerminal(int(out.Fd())); p.terminal {
		p.console = newEditor(in, out, s.Program, p.interrupts)
		p.errs, p.Colour = p.console, os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	} else {
		p.console, p.errs = newPipe(in, out), errs
	}
	defer p.console.restore()
	p.Out = p.console

	if p.terminal {
		fmt.Fprintln(p.Out, "Type help for the commands, and info for what this program offers.")
		p.execute(ctx, "status")
	}
	for {
		line, err := p.next(ctx)
		if err == io.EOF {
			break
		}
		if err != nil {
			return err
		}
		if p.execute(ctx, line) == command.ErrQuit {
			break
		}
	}
	p.warnOnLeaving(ctx)
	return nil
}

// next waits for a line, and meanwhile tells of what the program does.
func (p *prompt) next(ctx context.Context) (string, error) {
	type input struct {
		line string
		err  error
	}
	inputs := make(chan input, 1)
	go func() {
		line, err := p.console.readLine()
		inputs <- input{line, err}
	}()
	// What a pipe's commands print must not depend on when its lines come.
	for watching := p.terminal; ; {
		var due <-chan time.Time
		if watching && p.running && !p.Shared() {
			due = time.After(session.OwnPoll)
		} else if watching {
			due = time.After(sharedPoll)
		}
		select {
		case in := <-inputs:
			return in.line, in.err
		case <-ctx.Done():
			return "", context.Cause(ctx)
		case <-due:
			watching = p.showProgress(ctx)
		case <-p.interrupts:
			if !p.terminal {
				return "", errInterrupted
			}
			if p.running {
				p.showError(p.interrupt(ctx))
			}
		}
	}
}

// showProgress shows a stop or a result that has come while no command was running.
// It reports whether the instance still answers.
func (p *prompt) showProgress(ctx context.Context) bool {
	st, ok, err := p.PollChange(ctx)
	if ok {
		err = p.show(ctx, p.StateResult(st))
	}
	p.showError(err)
	return err == nil
}

// execute runs one line, and returns the error that it has shown.
func (p *prompt) execute(ctx context.Context, line string) error {
	s, err := p.repeat, error(nil)
	if !command.IsBlank(line) {
		s, err = p.Parse(line)
	} else if s == nil || line != "" || !p.terminal {
		return nil
	}
	if p.repeat = nil; err == nil {
		if s.Repeats {
			p.repeat = s
		}
		err = p.interruptibly(ctx, s)
	}
	if errors.Is(err, errInterrupted) && s.Waits {
		err = p.interrupt(ctx)
	}
	if errors.Is(err, command.ErrQuit) {
		return command.ErrQuit
	}
	p.showError(err)
	return err
}

// interrupt answers Ctrl-C while the program runs.
func (p *prompt) interrupt(ctx context.Context) error {
	stop, _ := p.Parse("interrupt")
	soon, cancel := context.WithTimeoutCause(ctx, pointWait, errInterrupted)
	defer cancel()
	err := p.interruptibly(soon, stop)
	if errors.Is(err, errInterrupted) && soon.Err() != nil {
		fmt.Fprintln(p.errs, "Waiting for the program to come to a point; --debug or //phd:watchdog puts one in every loop. Ctrl-C gives the prompt back.")
		err = p.interruptibly(ctx, stop)
	}
	if errors.Is(err, errInterrupted) {
		p.running, err = true, errors.New("the program has not come to a point yet, and will stop when it does; //phd:watchdog puts one in every loop")
	}
	return err
}

// interruptibly runs and shows a statement, unless Ctrl-C comes first.
func (p *prompt) interruptibly(ctx context.Context, s *command.Statement) error {
	ctx, cancel := context.WithCancelCause(ctx)
	listened := make(chan struct{})
	defer func() {
		cancel(nil)
		<-listened // so that the next Ctrl-C is not lost to this statement
	}()
	go func() {
		defer close(listened)
		select {
		case <-p.interrupts:
			cancel(errInterrupted)
		case <-ctx.Done():
		}
	}()

	limit := command.DefaultLimit
	if p.terminal {
		limit = 0
	}
	r, err := p.Shell.Run(ctx, s, limit)
	if err != nil {
		return err
	}
	return p.show(context.WithoutCancel(ctx), r)
}

func (p *prompt) show(ctx context.Context, r command.Result) error {
	if r.State != nil {
		p.running = r.State.Phase == session.Running
	}
	return p.Show(ctx, r)
}

func (p *prompt) showError(err error) {
	if err != nil {
		fmt.Fprintln(p.errs, p.ShowError(err))
	}
}

// warnOnLeaving warns if the end of the session disarms something in a shared program, or leaves it stopped.
func (p *prompt) warnOnLeaving(ctx context.Context) {
	if !p.Shared() {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, leaveWait)
	defer cancel()
	if p.NeedsDirector() {
		fmt.Fprintln(p.errs, "The watches and conditions that phdctl was testing are disarmed.")
	}
	if st, _ := p.Stop(ctx); st.Phase == session.Stopped {
		fmt.Fprintln(p.errs, "The program stays stopped. Attach again to continue it.")
	}
}
