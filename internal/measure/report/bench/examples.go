package main

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/measure/report"
	"github.com/phd-hls/phd/internal/measure/synth"
)

// example is a program to which each variant's directives are added.
type example struct {
	dir      string // from the root of the repository
	variable string // the variable in which it counts its frames
	request  string // the command whose cycles are measured
}

var (
	dns    = example{"examples/dns", "queries", "send dns www.example.com A"}
	tagger = example{"testdata/src/rate/vlan", "frames", `send udp 7 "twenty-two bytes, here"`}
)

// variant is a set of directives, and the ways in which its hardware is armed.
// In the directives and the commands, X stands for the example's variable.
type variant struct {
	directives []string
	extend     bool // an extension point follows X++
	rows       []arming
}

// arming is a row of a table: its name, and the commands that run before the request.
type arming struct {
	name     string
	commands []string
}

var (
	readable = variant{[]string{"print X"}, false, []arming{{"+ `print`", nil}}}
	settable = variant{[]string{"set X"}, false, []arming{{"+ `set`", []string{"casp inc X"}}}}
	traced   = variant{[]string{"set X", "count writes X", "trace X depth=512"}, false, []arming{
		{"+ `set`, `count` and a 512-entry `trace`, idle", nil},
		{"… both armed", []string{"count writes X", "trace start X"}},
	}}
	extended = variant{[]string{"count writes X", "trace X depth=512"}, true, []arming{
		{"+ `count`, `trace` and an extension point, idle", nil},
		{"… running the paper's count in CASP", []string{"casp L_c1 := 1000", "casp @L:{if L_c0 > L_c1 then break else {inc L_c0; continue}}"}},
		{"… running the paper's trace in CASP", []string{"casp @L:{if L_c0 < 512 then {L_a[L_c0] := X; inc L_c0; continue} else {inc L_c1; break}}"}},
	}}
)

//go:embed analyser.v
var analyserSource []byte

// measureTagger gives what each kind of directive adds to a small core.
func measureTagger(ctx context.Context) (table, error) {
	plain, err := tagger.measure(ctx, variant{rows: []arming{{}}}, report.Options{})
	if err != nil {
		return nil, err
	}
	base := plain[0]
	t := table{append(headings("VLAN tagger"), "Duration", "Interval"), append(figures("Plain", base, base), cycles(base)...)}
	for _, v := range []variant{readable, settable, traced, extended} {
		builds, err := tagger.measure(ctx, v, report.Options{})
		if err != nil {
			return nil, err
		}
		for i, b := range builds {
			t = append(t, append(figures(v.rows[i].name, b, base), cycles(b)...))
		}
	}
	fixed, err := synth.Xilinx(ctx, synth.Design{Verilog: analyserSource, Top: "analyser"})
	if err != nil {
		return nil, err
	}
	analysed := &report.Build{
		Area:  &synth.Area{LUTs: base.LUTs + fixed.LUTs, FlipFlops: base.FlipFlops + fixed.FlipFlops, BlockRAMs: base.BlockRAMs + fixed.BlockRAMs},
		Delay: max(base.Delay, fixed.Delay),
	}
	return append(t, append(figures("Peer: plain + a fixed-function logic analyser", analysed, base), cycles(base)...)), nil
}

// measureDNS sets the DNS example beside the paper's. Only the first two rows are
// synthesised, since each takes minutes.
func measureDNS(ctx context.Context) (table, error) {
	shipped, err := report.Measure(ctx, report.Options{Package: "./" + dns.dir, Progress: os.Stderr})
	if err != nil {
		return nil, err
	}
	t := table{append(headings("DNS"), "Duration", "Interval", "Paper: duration; interval; logic")}
	add := func(area []string, b *report.Build, paper string) {
		t = append(t, slices.Concat(area, cycles(b), []string{paper}))
	}
	add(figures("Plain", shipped.Plain, shipped.Plain), shipped.Plain, "57; 85")
	directed := figures("With the example's own directives", shipped.Directed, shipped.Plain)
	directed[1], directed[3], directed[4], directed[5] = "", "", "", "" // the table of cores has these
	add(directed, shipped.Directed, "57; 85; +10% to +15% for write and increment")

	builds, err := dns.measure(ctx, extended, report.Options{SkipSynthesis: true})
	if err != nil {
		return nil, err
	}
	for i, paper := range []string{"57; 85; +135%", "62; 94; +134%", "70; 99; +118%"} {
		area := make([]string, len(headings("")))
		area[0] = extended.rows[i].name
		add(area, builds[i], paper)
	}
	return t, nil
}

// cycles returns the duration and the interval of a build's last request.
func cycles(b *report.Build) []string {
	r := b.Requests[len(b.Requests)-1]
	return []string{fmt.Sprint(r.Duration), tenths(r.Interval)}
}

func headings(first string) []string {
	return []string{first, "LUTs", "Added", "Flip-flops", "Block RAMs", "Delay, ns"}
}

// figures returns the cells under [headings].
func figures(name string, b, base *report.Build) []string {
	added := ""
	if more := b.LUTs - base.LUTs; b != base {
		added = fmt.Sprintf("%+d (%+.0f%%)", more, 100*float64(more)/float64(base.LUTs))
	}
	return []string{name, fmt.Sprint(b.LUTs), added, fmt.Sprint(b.FlipFlops), fmt.Sprint(b.BlockRAMs), fmt.Sprintf("%.2f", b.Delay)}
}

// measure returns a build for each row of v.
func (e example) measure(ctx context.Context, v variant, o report.Options) ([]*report.Build, error) {
	root, err := os.MkdirTemp("", "phd-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(root)
	o.Dir = filepath.Join(root, e.dir)
	if err := e.copyTo(root); err != nil {
		return nil, err
	}
	if err := e.replaceDirectives(o.Dir, v); err != nil {
		return nil, err
	}

	var builds []*report.Build
	for _, row := range v.rows {
		o.Commands = nil
		for _, command := range row.commands {
			o.Commands = append(o.Commands, e.expand(command))
		}
		o.Commands = append(o.Commands, e.request)
		b, err := measureDirected(ctx, o)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", row.name, err)
		}
		builds = append(builds, b)
	}
	return builds, nil
}

func (e example) expand(text string) string { return strings.ReplaceAll(text, "X", e.variable) }

// copyTo makes root a copy of as much of the repository as the example needs.
func (e example) copyTo(root string) error {
	for _, dir := range []string{"runtime", e.dir} {
		if err := os.CopyFS(filepath.Join(root, dir), os.DirFS(dir)); err != nil {
			return err
		}
	}
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(name)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(root, name), text, 0o666); err != nil {
			return err
		}
	}
	return nil
}

var directive = regexp.MustCompile(`(?m)^\s*//phd:\w+.*`)

// replaceDirectives replaces the directives of the package in dir with those of v.
func (e example) replaceDirectives(dir string, v variant) error {
	files, err := filepath.Glob(filepath.Join(dir, "*.go"))
	if err != nil {
		return err
	}
	for _, file := range files {
		source, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		text := directive.ReplaceAllStringFunc(string(source), func(line string) string {
			if strings.HasSuffix(line, "//phd:top") {
				return line
			}
			return line[:strings.Index(line, "phd:")]
		})
		if increment := e.expand("\tX++\n"); v.extend {
			text = strings.Replace(text, increment, increment+"//phd:extend L counters=2 array=512\n", 1)
		}
		if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
			return err
		}
	}
	text := "package " + filepath.Base(e.dir) + "\n\n"
	for _, d := range v.directives {
		text += "//phd:" + d + "\n"
	}
	return os.WriteFile(filepath.Join(dir, "zz_directives.go"), []byte(e.expand(text)), 0o666)
}
