package command

import (
	"context"
	"fmt"
	"strings"
	"unicode"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// How many lines are shown on each side of the one that matters.
const (
	stopContext = 2
	listContext = 5
)

func parseList(p *parser) action {
	var at layout.Pos
	if p.more() {
		at = p.location(p.rest("a place"))
	}
	return func(ctx context.Context, sh *Shell) (Result, error) {
		stop, err := sh.Stop(ctx)
		if err != nil {
			return Result{}, err
		}
		if sh.Selected > 0 {
			stop.Pos = sh.here
		}
		centre := sh.Entry()
		for _, pos := range []layout.Pos{stop.Pos, sh.cursor, at} {
			if pos.Line > 0 {
				centre = pos
			}
		}
		lines, err := sh.listing(centre, listContext, stop.Pos)
		if sh.cursor = (layout.Pos{}); err == nil {
			sh.cursor = layout.Pos{File: centre.File, Line: max(centre.Line, listContext+1) + 2*listContext + 1}
		}
		return text(lines...), err
	}
}

// location resolves FILE:LINE, LINE, a label, a function or a file.
func (p *parser) location(name string) layout.Pos {
	if pos, ok, err := p.FindLine(name); ok {
		p.fail(err)
		return pos
	}
	if id, err := p.FindProbe(layout.Break, name); err == nil {
		return p.ProbePos(id)
	}
	if strings.HasSuffix(name, ".go") {
		file, err := p.FindFile(name)
		p.fail(err)
		return layout.Pos{File: file, Line: 1}
	}
	id, err := p.FindFunc(name)
	if p.fail(err) {
		return layout.Pos{}
	}
	return p.Funcs[id].Pos
}

// listing returns the numbered lines around centre, with an arrow at mark.
func (sh *Shell) listing(centre layout.Pos, around int, mark layout.Pos) ([]string, error) {
	sh.cursor = layout.Pos{}
	source, err := sh.Source(centre.File)
	if err != nil {
		return nil, err
	}
	all := strings.Split(strings.TrimSuffix(source, "\n"), "\n")
	first := max(centre.Line-around, 1)
	if first > len(all) {
		return nil, fmt.Errorf("%s has only %s", sh.File(centre), plural(len(all), "line"))
	}
	var lines []string
	if sh.Edited(centre.File, source) {
		lines, mark = []string{sh.paint(yellow, "warning:") + " " + sh.File(centre) + " has changed since it was built, so these may be other lines"}, layout.Pos{}
	}
	for n := first; n <= min(first+2*around, len(all)); n++ {
		number, code := fmt.Sprintf("%4d", n), printable(all[n-1])
		if (layout.Pos{File: centre.File, Line: n}) == mark {
			lines = append(lines, sh.paint(bold, "=>"+number+code))
		} else {
			lines = append(lines, "  "+sh.paint(faint, number)+code)
		}
	}
	return lines, nil
}

// printable indents a line of source, and keeps it from driving the terminal.
func printable(line string) string {
	line = strings.TrimRight("  "+strings.ReplaceAll(line, "\t", "    "), " ")
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, line)
}
