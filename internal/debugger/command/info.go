package command

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

var infoTopics = []string{"variables", "locals", "args", "functions", "probes", "breakpoints", "watchpoints", "traces", "counts", "cells"}

// bareTopics maps those of Delve's commands that are short for an info topic to that topic.
var bareTopics = map[string]string{"vars": "variables", "locals": "locals", "args": "args", "funcs": "functions", "breakpoints": "breakpoints", "bp": "breakpoints"}

// topicKinds gives the probes that a topic lists.
var topicKinds = map[string][]layout.Kind{
	"probes":      layout.Kinds,
	"breakpoints": {layout.Assert, layout.Break, layout.Watch},
	"watchpoints": {layout.Watch},
	"traces":      {layout.Trace},
	"counts":      {layout.CountReads, layout.CountWrites, layout.CountCalls},
}

func parseInfo(p *parser) action {
	topics := []string{"variables", "probes"}
	if p.more() {
		topics = []string{p.topic()}
	}
	return func(ctx context.Context, sh *Shell) (Result, error) {
		var lines []string
		if len(topics) > 1 && sh.Top != nil {
			lines = append(lines, sh.paint(bold, "top"), "  "+signature(sh.Top)+"  "+sh.Where(sh.Top.Pos))
		}
		for _, topic := range topics {
			rows, err := sh.info(ctx, topic)
			if err != nil {
				return Result{}, err
			}
			if len(rows) == 0 {
				rows = []string{"none"}
			}
			lines = append(append(lines, sh.paint(bold, topic)), columns(rows)...)
		}
		r := text(lines...)
		r.Varies = true // a time limit is in the instance's own unit
		return r, nil
	}
}

// topic takes the start of a topic's name, as gdb does.
func (p *parser) topic() string {
	for _, topic := range infoTopics {
		if word := p.peek(); word != "" && strings.HasPrefix(topic, word) || bareTopics[word] == topic {
			p.match(operandPattern)
			return topic
		}
	}
	return p.choice(infoTopics...)
}

func (sh *Shell) info(ctx context.Context, topic string) (rows []string, err error) {
	switch topic {
	case "variables", "locals":
		if calls, err := sh.calls(ctx); err != nil || topic == "locals" && sh.HasDebug() {
			return sh.locals(ctx, calls, func(int) bool { return true }), err
		}
		return sh.variables(ctx, func(v layout.Var) bool { return topic == "variables" || v.Func != layout.None })
	case "args":
		calls, err := sh.Calls(ctx)
		return sh.locals(ctx, calls[min(sh.Selected, len(calls)):], sh.InSignature), err
	case "functions":
		for _, f := range sh.Funcs {
			rows = append(rows, f.Name+"\t"+sh.Where(f.Pos))
		}
		return rows, nil
	case "cells":
		return sh.cellRows(), nil
	}
	ids, err := sh.listedProbes(ctx, topicKinds[topic])
	if err != nil {
		return nil, err
	}
	for _, id := range ids {
		probe := sh.Probes[id]
		reading, err := sh.Inspect(ctx, id)
		if err != nil {
			return nil, err
		}
		name, on := title(sh.Program, id), onOff(reading[layout.On] != 0)
		switch probe.Kind {
		case layout.Extend:
			on = ""
		case layout.Assert:
			name = "assert " + strings.ReplaceAll(probe.Text, "\t", " ")
		}
		rows = append(rows, strings.Join([]string{name, on, sh.Where(sh.ProbePos(id)), sh.showSettings(id, reading)}, "\t"))
	}
	if slices.Contains(topicKinds[topic], layout.Watch) {
		for _, name := range sh.Watched() {
			rows = append(rows, "watch "+name+"\ton")
		}
	}
	if slices.Contains(topicKinds[topic], layout.Assert) && sh.Catcher() != layout.None {
		if armed, _ := sh.Armed(ctx, []int{sh.Catcher()}); armed != nil { // an older core has no such cell
			rows = append(rows, "catch fault\ton")
		}
	}
	return rows, nil
}

// listedProbes returns the probes of some kinds that a directive names, and the breakpoints of a debug build that are on.
func (sh *Shell) listedProbes(ctx context.Context, kinds []layout.Kind) ([]int, error) {
	var named, implied []int
	for id, probe := range sh.Probes {
		switch {
		case !sh.Named(id) || !slices.Contains(kinds, probe.Kind):
		case probe.Purpose == "":
			named = append(named, id)
		default:
			implied = append(implied, id)
		}
	}
	armed, err := sh.Armed(ctx, implied)
	return slices.Sorted(slices.Values(append(named, armed...))), err
}

// locals returns a line for each local of the first of calls that keep accepts.
func (sh *Shell) locals(ctx context.Context, calls []session.Call, keep func(id int) bool) (rows []string) {
	if len(calls) == 0 {
		return nil
	}
	for _, id := range sh.Visible(calls[0]) {
		if !keep(id) {
			continue
		}
		if shown := sh.brief(ctx, sh.Ident(id), calls); shown != "" {
			rows = append(rows, sh.Ident(id)+"\t"+value.TypeName(sh.Vars[id].Type)+"\t"+shown)
		}
	}
	return rows
}

// brief returns a variable's value on one line, or "" if it is not in scope.
func (sh *Shell) brief(ctx context.Context, name string, calls []session.Call) string {
	const elements = 8 // of each array, so that the value fits on a line of a table
	e, err := expr.Parse(name)
	if err != nil {
		return ""
	}
	switch v, err := sh.Eval(ctx, e, session.View{Calls: calls, Limit: elements}); {
	case errors.Is(err, session.ErrOutOfScope):
		return ""
	case err != nil:
		return err.Error()
	default:
		return "= " + value.Style{Hex: sh.hex, Names: true, Quote: true}.Format(v.Value)
	}
}

// variables returns a line for each variable that keep accepts, with its value
// if that can be read now.
func (sh *Shell) variables(ctx context.Context, keep func(layout.Var) bool) ([]string, error) {
	calls, err := sh.Calls(ctx)
	if err != nil {
		return nil, err
	}
	var lines []string
	for id, v := range sh.Vars {
		if !sh.Listed(id) || !keep(v) || v.Func != layout.None && sh.Funcs[v.Func].Debug != nil {
			continue
		}
		shown := ""
		if v.Func == layout.None || len(calls) > 0 {
			shown = sh.brief(ctx, sh.VarName(id), calls)
		}
		access := "print"
		if v.Settable {
			access = "print, set"
		}
		lines = append(lines, strings.Join([]string{sh.VarName(id), value.TypeName(v.Type), access, sh.Where(v.Pos), shown}, "\t"))
	}
	return lines, nil
}

func (sh *Shell) showSettings(id int, r session.Reading) string {
	var parts []string
	add := func(when bool, part string) {
		if when {
			parts = append(parts, part)
		}
	}
	probe, test := sh.Probes[id], sh.DescribeTest(id, r)
	add(test != "", "if "+test)
	add(probe.Kind == layout.Trace, fmt.Sprintf("holds %d of %d", r[layout.Count], r[layout.Max]))
	add(session.IsCount(probe.Kind), fmt.Sprint("counted ", r[layout.Count]))
	add(session.IsCount(probe.Kind) && r[layout.Max] < sh.Limit(id), fmt.Sprint("max ", r[layout.Max]))
	add(r[layout.Every] > 0, fmt.Sprint("every ", r[layout.Every]+1))
	add(r[layout.Ring] != 0, "ring")
	add(r[layout.Full] != 0, "full")
	add(probe.Counters > 0, plural(probe.Counters, "counter"))
	add(probe.Array > 0, fmt.Sprint("an array of ", probe.Array))
	add((probe.Kind == layout.Watchdog || probe.Kind == layout.Deadline) && r[layout.Max] < sh.Limit(id), fmt.Sprint("limit ", r[layout.Max], " ", sh.Clock))
	return strings.Join(parts, ", ")
}

// cellRows lists the names that a CASP program can use.
func (sh *Shell) cellRows() []string {
	var rows []string
	for _, c := range sh.Cells() {
		t := layout.Type{Bits: c.Bits, Signed: c.Signed}
		if element := t; c.Array {
			t = layout.Type{Len: c.Len, Elem: &element}
		}
		access := "read-only"
		if c.Writable {
			access = "writable"
		}
		rows = append(rows, c.Name+"\t"+value.TypeName(t)+"\t"+access)
	}
	return rows
}

// columns indents rows and lines up their tab-separated cells.
func columns(rows []string) []string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(w, "  "+row)
	}
	w.Flush()
	var lines []string
	for line := range strings.Lines(b.String()) {
		lines = append(lines, strings.TrimRight(line, " \n"))
	}
	return lines
}
