package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
)

// maxColumns is the most requests that a table of lines or stages shows. More would not fit a terminal.
const maxColumns = 6

// WriteText writes the report for people.
func (r *Report) WriteText(w io.Writer) error {
	t := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintf(t, "%s in %s, compiled for %g ns\n\n", r.Top, r.Package, r.Period)
	r.writeFigures(t)
	if r.Directed == nil {
		fmt.Fprintln(t, "\nThe program has no directive but top, so it has no directed build.")
	}
	if len(r.Plain.design.WritePorts) > 0 {
		fmt.Fprintln(t, "\nThe plain build keeps the settable variables as memories, so direction adds only the means to reach them.")
	}
	if len(r.Plain.Requests)+len(r.Plain.Mixes) == 0 {
		fmt.Fprintln(t, "\nFor cycles, give requests with --call, --send or --script, or put a report.yaml in the package.")
	}
	r.writeRequests(t)
	r.writeRates(t)
	for _, b := range r.builds() {
		b.writeProfile(t)
	}
	for _, b := range r.builds() {
		b.writePath(t)
	}
	fmt.Fprintln(t, "\nCycles are simulated. Area and delay are Yosys's estimates for a 7-series FPGA, with no routing.")
	return t.Flush()
}

func (r *Report) writeFigures(w io.Writer) {
	if r.Directed == nil {
		fmt.Fprintln(w, "\tplain")
	} else {
		fmt.Fprintln(w, "\tplain\tdirected\tadded")
	}
	row := func(name string, figure func(*Build) float64) {
		cells := []string{name}
		for _, b := range r.builds() {
			cells = append(cells, number(figure(b)))
		}
		if r.Directed != nil {
			cells = append(cells, added(figure(r.Plain), figure(r.Directed)))
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
	if r.Plain.Area != nil {
		row("LUTs", func(b *Build) float64 { return float64(b.LUTs) })
		row("flip-flops", func(b *Build) float64 { return float64(b.FlipFlops) })
		row("block RAMs", func(b *Build) float64 { return b.BlockRAMs })
		row("DSPs", func(b *Build) float64 { return float64(b.DSPs) })
		row("latches", func(b *Build) float64 { return float64(b.Latches) })
		row("logic delay, ns", func(b *Build) float64 { return b.Delay })
	}
	if r.Plain.ICE40 != nil {
		row("iCE40 logic cells", func(b *Build) float64 { return float64(b.ICE40.LogicCells) })
		row("iCE40 clock, MHz", func(b *Build) float64 { return b.ICE40.MHz })
	}
	for i := range min(len(r.Plain.Requests), maxIntervals) {
		if r.allBuilds(func(b *Build) bool { return b.Requests[i].Duration > 0 }) {
			row(fmt.Sprint("duration of #", i+1), func(b *Build) float64 { return float64(b.Requests[i].Duration) })
		}
		if r.allBuilds(func(b *Build) bool { return b.Requests[i].Interval > 0 }) {
			row(fmt.Sprint("interval of #", i+1), func(b *Build) float64 { return b.Requests[i].Interval })
		}
	}
	for i := range r.Plain.Mixes {
		if r.allBuilds(func(b *Build) bool { return b.Mixes[i].Interval > 0 }) {
			row("interval of "+mixLabel(i), func(b *Build) float64 { return b.Mixes[i].Interval })
		}
	}
}

func (r *Report) allBuilds(holds func(*Build) bool) bool {
	return !slices.ContainsFunc(r.builds(), func(b *Build) bool { return !holds(b) })
}

func number(x float64) string {
	return strings.TrimSuffix(strings.TrimRight(fmt.Sprintf("%.2f", x), "0"), ".")
}

func added(before, after float64) string {
	text := number(after - before)
	if after > before {
		text = "+" + text
	}
	if before != 0 && after != before {
		text += fmt.Sprintf(" (%+.0f%%)", 100*(after-before)/before)
	}
	return text
}

func (r *Report) writeRequests(w io.Writer) {
	if len(r.Plain.Requests)+len(r.Plain.Mixes) > 0 {
		fmt.Fprintln(w)
	}
	write := func(label string, of func(*Build) Request) {
		fmt.Fprintf(w, "%s\t%s", label, shorten(of(r.Plain).Command))
		for _, b := range r.builds() {
			if note := of(b).Note; note != "" {
				fmt.Fprintf(w, " (%s: %s)", b.name, note)
			}
		}
		fmt.Fprintln(w)
	}
	for i := range min(len(r.Plain.Requests), maxIntervals) {
		write(fmt.Sprint("#", i+1), func(b *Build) Request { return b.Requests[i] })
	}
	for i := range r.Plain.Mixes {
		write(mixLabel(i), func(b *Build) Request { return b.Mixes[i] })
	}
	if more := len(r.Plain.Requests) - maxIntervals; more > 0 {
		fmt.Fprintf(w, "--json has the durations of %d more requests.\n", more)
	}
}

// shorten fits a user's text into one cell.
func shorten(text string) string {
	const most = 72
	runes := []rune(strings.Join(strings.Fields(text), " "))
	if len(runes) > most {
		return string(runes[:most-3]) + "..."
	}
	return string(runes)
}

func (b *Build) writeProfile(w io.Writer) {
	requests := b.Requests[:min(len(b.Requests), maxColumns)]
	var lines []Line
	var columns [][]Line
	for _, r := range requests {
		columns = append(columns, r.Lines)
		for _, line := range r.Lines {
			lines = addLine(lines, line)
		}
	}
	if len(lines) == 0 {
		return
	}
	sortLines(lines)

	fmt.Fprintf(w, "\nCycles in the core by source line, %s:\n", b.name)
	for i := range requests {
		fmt.Fprintf(w, "#%d\t", i+1)
	}
	fmt.Fprintln(w, "line\tsource")
	writeLines(w, lines, columns, 0)
}

func writeLine(w io.Writer, l Line) { writeLines(w, []Line{l}, nil, 0) }

// writeLines writes each line after the cycles that each column gives it. Its callers follow
// one level deeper, with their cycles in parentheses, since the line has counted them already.
func writeLines(w io.Writer, lines []Line, columns [][]Line, depth int) {
	cycles, prefix := "%d", ""
	if depth > 0 {
		cycles, prefix = "(%d)", strings.Repeat("  ", depth)+"from "
	}
	for _, line := range lines {
		callers := make([][]Line, len(columns))
		for i, column := range columns {
			if at := indexOf(column, line); at >= 0 {
				fmt.Fprintf(w, cycles, column[at].Cycles)
				callers[i] = column[at].Callers
			}
			fmt.Fprint(w, "\t")
		}
		fmt.Fprintf(w, "%s%s:%d\t%s\n", prefix, line.File, line.Line, shorten(line.Text))
		writeLines(w, line.Callers, callers, depth+1)
	}
}

func (b *Build) writePath(w io.Writer) {
	p := b.CriticalPath
	if p == nil {
		return
	}
	fmt.Fprintf(w, "\nCritical path, %s, from %s to %s:\n", b.name, p.From, p.To)
	for _, line := range p.Lines {
		writeLine(w, line)
	}
	if len(p.Lines) == 0 {
		fmt.Fprintln(w, "It runs through no line of the program.")
	}
}
