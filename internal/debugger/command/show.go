package command

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// colour is the ANSI code for a colour or a weight of text.
type colour string

const (
	bold   colour = "1"
	faint  colour = "2"
	red    colour = "1;31"
	green  colour = "32"
	yellow colour = "1;33"
)

func (sh *Shell) paint(c colour, s string) string {
	if !sh.Colour {
		return s
	}
	return "\x1b[" + string(c) + "m" + s + "\x1b[0m"
}

// ShowError returns the line by which the prompt reports err.
func (sh *Shell) ShowError(err error) string { return sh.paint(red, "error:") + " " + err.Error() }

// Show writes a result for people. If it is a stop, Show also reads the stop's details
// and the displayed expressions from the instance.
func (sh *Shell) Show(ctx context.Context, r Result) (err error) {
	var lines []string
	switch {
	case r.State != nil:
		lines, err = sh.showState(ctx, r)
	case r.note != "":
		lines = []string{r.note}
	case r.name != "", r.Value != nil && r.Value != value.Text("") && !r.shown:
		lines = []string{sh.showValue(r)}
	}
	if len(lines) > 0 {
		fmt.Fprintln(sh.Out, strings.Join(lines, "\n"))
	}
	return err
}

func (sh *Shell) showValue(r Result) string {
	style := sh.style()
	style.Hex = style.Hex || r.Hex
	if r.name == "" {
		return style.Format(r.Value)
	}
	style.Quote = true
	shown := r.name + " = " + style.Lay(r.Value, lineWidth)
	if value.IsCut(r.Value) {
		shown += "\n" + sh.paint(faint, "print/a shows all, and a slice such as ["+fmt.Sprint(sh.Brief, ":", 2*sh.Brief)+"] shows a part")
	}
	return shown
}

// lineWidth is where a value is broken into lines.
const lineWidth = 100

func (sh *Shell) showState(ctx context.Context, r Result) ([]string, error) {
	st := *r.State
	lines := []string{sh.headline(st)}
	if st.Phase == session.Stopped && st.Probe != layout.None {
		details, err := sh.StopDetails(ctx, st)
		if lines = append(lines, details...); err != nil {
			return lines, err
		}
	}
	if st.Pos.Line > 0 {
		// Without the source there is still the headline.
		source, _ := sh.listing(st.Pos, stopContext, st.Pos)
		lines = append(lines, source...)
	}
	lines = append(lines, Traffic(st)...)
	if r.total && len(sh.Tops) > 0 {
		lines = append(lines, sh.showTotals(st.Totals))
	}
	if st.Phase == session.Running || st.Phase == session.Exited {
		return lines, nil
	}
	displayed, err := sh.displayed(ctx)
	return append(lines, displayed...), err
}

func (sh *Shell) headline(st session.State) string {
	switch st.Phase {
	case session.Stopped:
		reason := sh.Reason(st)
		if st.Change != nil {
			reason += " " + st.Change.Name
		} else if st.Probe != layout.None && sh.Probes[st.Probe].Purpose == "" && sh.Probes[st.Probe].Kind != layout.Assert && sh.Subject(st.Probe) != "" {
			reason = title(sh.Program, st.Probe)
		}
		return sh.paint(yellow, "stopped: "+reason) + sh.showPos(st.Pos, st.Func)
	case session.Faulted:
		return sh.paint(red, "faulted") + sh.showPos(st.Pos, sh.FuncAt(st.Pos)) + showCause(st.Cause)
	case session.Returned:
		return sh.showResults(st.Results)
	case session.Exited:
		return fmt.Sprint("exited with code ", st.Code)
	}
	return string(st.Phase)
}

func showCause(cause layout.Cause) string {
	if cause == layout.UnknownCause {
		return ""
	}
	return ": " + cause.String()
}

func (sh *Shell) showPos(pos layout.Pos, function int) string {
	switch {
	case pos.Line == 0 && len(sh.Tops) == 0:
		return ", before main"
	case pos.Line == 0:
		return ", between inputs"
	case function != layout.None:
		return " at " + sh.Where(pos) + " in " + sh.Funcs[function].Name
	}
	return " at " + sh.Where(pos)
}

// StopDetails says what the probe that stopped the program saw.
func (sh *Shell) StopDetails(ctx context.Context, st session.State) ([]string, error) {
	probe := sh.Probes[st.Probe]
	switch {
	case st.Problem != "":
		return []string{"  its condition failed: " + st.Problem}, nil
	case st.Error != wire.OK:
		return []string{"  its stored procedure failed: " + st.Error.Error()}, nil
	case probe.Purpose == layout.Catch:
		message, err := sh.FaultMessage(ctx)
		return []string{"  " + message}, err
	case st.Change != nil:
		return sh.showChange(*st.Change), nil
	case st.Results != nil:
		return []string{"  " + sh.showResults(st.Results)}, nil
	case probe.Kind == layout.Break || probe.Kind == layout.Step:
		return nil, nil
	case probe.Kind == layout.Watch && st.Written.Name != "":
		return sh.showWritten(ctx, st.Written)
	}
	reading, err := sh.Inspect(ctx, st.Probe)
	switch {
	case err != nil:
		return nil, err
	case probe.Kind == layout.Assert:
		return []string{"  " + probe.Text + " is false"}, nil
	case probe.Kind == layout.Watch:
		now, err := sh.ReadVar(ctx, probe.Var)
		if errors.Is(err, session.ErrOutOfScope) {
			return nil, nil // another director has let the program go on
		}
		old := value.Scalar(sh.Vars[probe.Var].Type, reading[layout.Old])
		return []string{"  old = " + sh.style().Format(old), "  new = " + sh.style().Format(now)}, err
	case probe.Kind == layout.Trace, session.IsCount(probe.Kind):
		return []string{fmt.Sprintf("  full at %d; clear it or stop it to go on without stopping again", reading[layout.Count])}, nil
	case probe.Kind == layout.Watchdog, probe.Kind == layout.Deadline:
		return []string{fmt.Sprintf("  the input ran for %d %s, and the limit is %d", reading[layout.Elapsed], sh.Clock, reading[layout.Max])}, nil
	}
	return nil, nil
}

func (sh *Shell) showChange(c session.Change) (lines []string) {
	style := sh.style()
	style.Quote = true
	for _, e := range c.Entries {
		indent := "  "
		if e.Name != c.Name || len(c.Entries) > 1 {
			lines, indent = append(lines, "  "+e.Name), "    "
		}
		if e.HasOld {
			lines = append(lines, indent+"old = "+style.Format(e.Old))
		}
		lines = append(lines, indent+"new = "+style.Format(e.New))
	}
	if c.More {
		lines = append(lines, "  and more")
	}
	if c.Ended {
		lines = append(lines, "  it has gone out of scope, and is no longer watched")
	} else if c.By.Pos.Line > 0 {
		lines = append(lines, "  written"+sh.showPos(c.By.Pos, c.By.Func))
	}
	for _, other := range c.Others {
		lines = append(append(lines, "and watch "+other.Name), sh.showChange(*other)...)
	}
	return lines
}

// showResults lists what a call has returned.
func (sh *Shell) showResults(results value.List) string {
	style := sh.style()
	style.Quote = true
	list := style.Format(results)
	return strings.TrimSpace(sh.paint(green, "returned") + " " + list[1:len(list)-1])
}

func (sh *Shell) showWritten(ctx context.Context, w session.Written) ([]string, error) {
	written, err := expr.Parse(w.Name)
	if err != nil {
		return nil, err
	}
	r, err := display{Expr: written}.print(ctx, sh)
	if errors.Is(err, session.ErrOutOfScope) {
		return nil, nil // another director has let the program go on
	}
	return []string{"  " + strings.ReplaceAll(sh.showValue(r), "\n", "\n  ")}, err
}

func (sh *Shell) showTotals(t session.Totals) string {
	line := fmt.Sprintf("%s, %d dropped, %s", plural(t.Inputs, "input"), t.Dropped, plural(t.Faults, "fault"))
	if t.LastFault.Pos.Line > 0 {
		line += ", the last at " + sh.Where(t.LastFault.Pos) + showCause(t.LastFault.Cause)
	}
	return line
}
