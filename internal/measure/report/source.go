package report

import (
	"cmp"
	"context"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/phd-hls/phd/internal/measure/synth"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Path is the longest path through the logic.
type Path struct {
	From  string `json:"from"` // a signal
	To    string `json:"to"`
	Lines []Line `json:"lines"` // none if the path lies in the shell or the controller
}

// profile charges the cycles of each state, except the idle state, to the first of its lines.
func (b *Build) profile(a activity) (lines []Line) {
	for i, state := range b.design.States {
		if edges := a.inCore(state.Name); i > 0 && edges > 0 {
			lines = addLine(lines, b.lineOfState(i, edges))
		}
	}
	sortLines(lines)
	return lines
}

// addLine appends line to lines. If it is there already, its cycles and callers are added to that entry.
func addLine(lines []Line, line Line) []Line {
	i := indexOf(lines, line)
	if i < 0 {
		i, lines = len(lines), append(lines, Line{File: line.File, Line: line.Line, Text: line.Text})
	}
	lines[i].Cycles += line.Cycles
	for _, caller := range line.Callers {
		lines[i].Callers = addLine(lines[i].Callers, caller)
	}
	return lines
}

func indexOf(lines []Line, line Line) int {
	return slices.IndexFunc(lines, func(l Line) bool { return byPosition(l, line) == 0 })
}

func sortLines(lines []Line) {
	slices.SortFunc(lines, byPosition)
	for _, line := range lines {
		sortLines(line.Callers)
	}
}

func byPosition(a, b Line) int { return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line) }

// line describes pos, which was inlined through callers, innermost first.
func (b *Build) line(pos layout.Pos, callers []layout.Pos, cycles uint64) Line {
	line := Line{File: b.program.File(pos), Line: pos.Line, Cycles: cycles}
	source, _ := b.program.Source(pos.File) // without it, the line has no text
	if lines := strings.Split(source, "\n"); 0 < pos.Line && pos.Line <= len(lines) {
		line.Text = strings.TrimSpace(lines[pos.Line-1])
	}
	if len(callers) > 0 {
		line.Callers = []Line{b.line(callers[0], callers[1:], cycles)}
	}
	return line
}

// origin is the comment that ends a statement which came from a line of Go, as in
// "sum.go:9", or "sum.go:9, from main.go:30" if that line was inlined.
var origin = regexp.MustCompile(`; // (.+?\.go):(\d+)(?:, from (.+))?$`)

// originOf returns the line that a statement of Verilog came from, if it has such a comment.
func (b *Build) originOf(statement string) (Line, bool) {
	m := origin.FindStringSubmatch(statement)
	if m == nil {
		return Line{}, false
	}
	line := Line{File: m[1]}
	line.Line, _ = strconv.Atoi(m[2])
	named := func(file string) bool { return path.Base(file) == line.File }
	if file := slices.IndexFunc(b.program.Files, named); file >= 0 && !slices.ContainsFunc(b.program.Files[file+1:], named) {
		line = b.line(layout.Pos{File: file, Line: line.Line}, nil, 0)
	}
	if caller, ok := b.originOf("; // " + m[3]); ok {
		line.Callers = []Line{caller}
	}
	return line, true
}

func (b *Build) criticalPath(ctx context.Context, d synth.Design, nets []string) (*Path, error) {
	if len(nets) == 0 {
		return nil, nil
	}
	numbers, err := synth.Trace(ctx, d, nets)
	if err != nil {
		return nil, err
	}
	p := &Path{From: nets[0], To: nets[len(nets)-1], Lines: []Line{}}
	text := strings.Split(string(d.Verilog), "\n")
	for _, n := range numbers {
		for n < len(text) && !strings.Contains(text[n-1], ";") {
			n++
		}
		if line, ok := b.originOf(text[n-1]); ok {
			p.Lines = addLine(p.Lines, line)
		}
	}
	return p, nil
}
