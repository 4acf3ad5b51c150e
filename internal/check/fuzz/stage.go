package fuzz

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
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
	var notes, table strings.Builder
	directed := 0
	for i, p := range programs {
		rename := strings.NewReplacer(program.Suffix, fmt.Sprint("_", i)).Replace
		pkg, file := "plain", fmt.Sprintf("p%d.go", i)
		if p.Directed() {
			pkg = fmt.Sprint("directed", directed/directedPerPackage)
			directed++
		}
		native, err := p.Instrumented()
		if err != nil {
			return nil, fmt.Errorf("seed %d: %w", p.Seed, err)
		}
		p.Source = rename(p.Source)
		files[pkg+"/"+file], files[file] = p.Source, strings.Replace(rename(native), "package p", "package main", 1)
		notes.WriteString(rename("var " + program.Note + " oracle.Note\n"))
		table.WriteString(rename("{Top: reflect.ValueOf(" + program.Top + "), Note: &" + program.Note + "},\n"))
		cases = append(cases, &Case{Program: p, Dir: filepath.Join(dir, pkg), Top: rename(program.Top)})
	}
	files["main.go"] = fmt.Sprintf("package main\nimport (\"reflect\"; %q)\n%sfunc main() { oracle.Main([]oracle.Program{\n%s}) }\n",
		gomod.Path+"/internal/check/fuzz/oracle", &notes, &table)
	if err := writeAll(dir, files); err != nil {
		return nil, err
	}
	return cases, runNatively(ctx, dir, cases)
}

func writeAll(dir string, files map[string]string) error {
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return err
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			return err
		}
	}
	return nil
}

func runNatively(ctx context.Context, dir string, cases []*Case) error {
	var inputs [][]oracle.Input
	for _, c := range cases {
		inputs = append(inputs, c.Inputs)
	}
	request, err := json.Marshal(inputs)
	if err != nil {
		return err
	}
	var complaints bytes.Buffer
	cmd := exec.CommandContext(ctx, "go", "run", ".")
	cmd.Dir, cmd.Stdin, cmd.Stderr = dir, bytes.NewReader(request), &complaints
	reply, err := cmd.Output()
	if err != nil {
		return fmt.Errorf("running the programs natively: %w\n%s", err, &complaints)
	}
	var records []oracle.Record
	if err := json.Unmarshal(reply, &records); err != nil {
		return err
	}
	for i, c := range cases {
		c.Want = records[i]
	}
	return nil
}
