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

// profile charges the cycles of each state to the line at its head.
func (b *Build) profile(a activity) []Line {
	cycles := map[layout.Pos]uint64{}
	for i, state := range b.design.States {
		if edges := a.inCore(state.Name); i > 0 && edges > 0 {
			cycles[b.head(i)] += edges
		}
	}
	var lines []Line
	for pos, n := range cycles {
		line := b.line(pos)
		line.Cycles = n
		lines = append(lines, line)
	}
	slices.SortFunc(lines, byPlace)
	return lines
}

func byPlace(a, b Line) int { return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line) }

func (b *Build) line(pos layout.Pos) Line {
	line := Line{File: b.program.File(pos), Line: pos.Line}
	source, _ := b.program.Source(pos.File) // without it, the line has no text
	if lines := strings.Split(source, "\n"); 0 < pos.Line && pos.Line <= len(lines) {
		line.Text = strings.TrimSpace(lines[pos.Line-1])
	}
	return line
}

// origin is the comment that ends a statement which came from a line of Go.
var origin = regexp.MustCompile(`; // (.+\.go):(\d+)$`)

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
		m := origin.FindStringSubmatch(text[n-1])
		if m == nil {
			continue
		}
		line := Line{File: m[1]}
		line.Line, _ = strconv.Atoi(m[2])
		named := func(file string) bool { return path.Base(file) == line.File }
		if file := slices.IndexFunc(b.program.Files, named); file >= 0 && !slices.ContainsFunc(b.program.Files[file+1:], named) {
			line = b.line(layout.Pos{File: file, Line: line.Line})
		}
		if !slices.Contains(p.Lines, line) {
			p.Lines = append(p.Lines, line)
		}
	}
	return p, nil
}
