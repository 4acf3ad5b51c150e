package fuzz

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"

	"github.com/phd-hls/phd/internal/build/gomod"
	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
	"github.com/phd-hls/phd/internal/check/fuzz/program"
)

// stage writes programs to a module in dir, and runs them natively.
func stage(ctx context.Context, checkout, dir string, programs []program.Program) (cases []*Case, err error) {
	if checkout, err = filepath.Abs(checkout); err != nil {
		return nil, err
	}
	files := map[string]string{
		"go.mod": fmt.Sprintf("module %s\ngo 1.26.0\nrequire %s v0.0.0\nreplace %[2]s => %q\n", program.Module, gomod.Path, checkout),
	}
	var directors, table strings.Builder
	withJobs := 0
	for i, p := range programs {
		suffix := fmt.Sprint("_", i)
		staged, pkg, file, director := p.WithSuffix(suffix), "programs0", fmt.Sprintf("p%d.go", i), "director"+suffix
		switch {
		case p.Library != "":
			// The compiler builds these twice, so they are kept apart. A library's file has the same name as the one that imports it.
			pkg, files[path.Base(staged.LibraryPath())+"/"+file] = "linked", staged.Library
		case p.HasCall() || p.HasTimer():
			// A package has only one mailbox and one clock.
			pkg = fmt.Sprint("programs", withJobs)
			withJobs++
		}
		native, probes, err := program.Instrument(file, staged.Source, director)
		if err != nil {
			return nil, fmt.Errorf("seed %d: %w", p.Seed, err)
		}
		files[pkg+"/"+file], files[file] = staged.Source, strings.Replace(native, "package p", "package main", 1)
		name := strings.NewReplacer(program.Suffix, suffix).Replace
		fmt.Fprintf(&directors, "var %s oracle.Director\n", director)
		fmt.Fprintf(&table, "{Top: reflect.ValueOf(%s), Director: &%s", name(program.Top), director)
		if p.HasCall() {
			fmt.Fprintf(&table, ", Call: reflect.ValueOf(%s)", name(program.Call))
		}
		if p.HasTimer() {
			fmt.Fprintf(&table, ", Timer: %s", name(program.Timer))
		}
		table.WriteString("},\n")
		cases = append(cases, &Case{
			Program: p, Dir: filepath.Join(dir, pkg), Top: name(program.Top), file: filepath.Join(dir, pkg, file), staged: staged, probes: probes,
		})
	}
	files["main.go"] = fmt.Sprintf("package main\nimport (\"reflect\"; %q)\n%sfunc main() { oracle.Main([]oracle.Program{\n%s}) }\n",
		gomod.Path+"/internal/check/fuzz/oracle", &directors, &table)
	if err := writeAll(dir, files); err != nil {
		return nil, err
	}
	return cases, runNatively(ctx, dir, cases)
}

func writeAll(dir string, files map[string]string) error {
	for name, text := range files {
		name = filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			return err
		}
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			return err
		}
	}
	return nil
}

// runNatively runs each case twice: first to see its events, and then with
// probes that are armed to fire at some of them.
func runNatively(ctx context.Context, dir string, cases []*Case) error {
	exe := filepath.Join(dir, "native.exe")
	build := exec.CommandContext(ctx, "go", "build", "-gcflags=-dwarf=false", "-ldflags=-s -w", "-o", exe)
	build.Dir = dir
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building the programs natively: %w\n%s", err, out)
	}
	requests := make([]oracle.Request, len(cases))
	for i, c := range cases {
		requests[i] = oracle.Request{Inputs: c.Inputs, Probes: c.probes, Everywhere: c.staged.LocalAtEverySite()}
	}
	plain, err := ask(ctx, exe, requests)
	if err != nil {
		return err
	}
	for i, c := range cases {
		if c.Want, requests[i] = plain[i], (oracle.Request{}); len(c.probes) > 0 && !c.Want.Endless {
			c.chooseSettings()
			requests[i] = oracle.Request{Inputs: c.Inputs, Probes: c.probes, Armed: true, Seed: c.Seed}
		}
	}
	armed, err := ask(ctx, exe, requests)
	for i, record := range armed {
		if cases[i].armed = record; !requests[i].Armed {
			cases[i].armed = cases[i].Want
		}
	}
	return err
}

func ask(ctx context.Context, exe string, requests []oracle.Request) (records []oracle.Record, err error) {
	var request, stderr bytes.Buffer
	if err := gob.NewEncoder(&request).Encode(requests); err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(ctx, exe)
	cmd.Stdin, cmd.Stderr = &request, &stderr
	reply, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("running the programs natively: %w\n%s", err, &stderr)
	}
	err = gob.NewDecoder(bytes.NewReader(reply)).Decode(&records)
	return records, err
}
