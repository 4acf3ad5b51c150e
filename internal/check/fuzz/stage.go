package fuzz

import (
	"bytes"
	"context"
	"encoding/json"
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

// directedPerPackage is small, since each top has the controller of its whole package.
const directedPerPackage = 4

// stage writes programs to a module in dir, and runs them natively.
func stage(ctx context.Context, checkout, dir string, programs []program.Program) (cases []*Case, err error) {
	if checkout, err = filepath.Abs(checkout); err != nil {
		return nil, err
	}
	// The module's path lets it import the oracle, which is internal.
	files := map[string]string{
		"go.mod": fmt.Sprintf("module %s/fuzzed\ngo 1.26.0\nrequire %[1]s v0.0.0\nreplace %[1]s => %q\n", gomod.Path, checkout),
	}
	var directors, table strings.Builder
	directed := 0
	for i, p := range programs {
		rename := strings.NewReplacer(program.Suffix, fmt.Sprint("_", i)).Replace
		pkg, file := "plain", fmt.Sprintf("p%d.go", i)
		if p.Directed() {
			pkg = fmt.Sprint("directed", directed/directedPerPackage)
			directed++
		}
		p.Source = rename(p.Source)
		if p.Library != "" {
			// Its file has the same name as the one that imports it.
			files[rename(path.Base(program.LibraryPath))+"/"+file] = rename(p.Library)
		}
		native, probes, err := program.Instrument(file, p.Source, rename("director"+program.Suffix))
		if err != nil {
			return nil, fmt.Errorf("seed %d: %w", p.Seed, err)
		}
		files[pkg+"/"+file], files[file] = p.Source, strings.Replace(native, "package p", "package main", 1)
		fmt.Fprintf(&directors, "var director_%d oracle.Director\n", i)
		fmt.Fprintf(&table, "{Top: reflect.ValueOf(%s), Director: &director_%d},\n", rename(program.Top), i)
		cases = append(cases, &Case{Program: p, Dir: filepath.Join(dir, pkg), Top: rename(program.Top), probes: probes})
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
	build := exec.CommandContext(ctx, "go", "build", "-ldflags=-s -w", "-o", exe)
	build.Dir = dir
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building the programs natively: %w\n%s", err, out)
	}
	requests := make([]oracle.Request, len(cases))
	for i, c := range cases {
		requests[i] = oracle.Request{Inputs: c.Inputs, Probes: c.probes}
	}
	plain, err := ask(ctx, exe, requests)
	if err != nil {
		return err
	}
	for i, c := range cases {
		if c.Want, requests[i] = plain[i], (oracle.Request{}); !c.Want.Endless {
			c.chooseSettings()
			requests[i] = oracle.Request{Inputs: c.Inputs, Probes: c.probes, Armed: true, Seed: c.Seed}
		}
	}
	armed, err := ask(ctx, exe, requests)
	for i, record := range armed {
		cases[i].armed = record
	}
	return err
}

func ask(ctx context.Context, exe string, requests []oracle.Request) (records []oracle.Record, err error) {
	request, err := json.Marshal(requests)
	if err != nil {
		return nil, err
	}
	var complaints bytes.Buffer
	cmd := exec.CommandContext(ctx, exe)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(request), &complaints
	reply, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("running the programs natively: %w\n%s", err, &complaints)
	}
	err = json.Unmarshal(reply, &records)
	return records, err
}
