package image

import (
	"bytes"
	"context"
	"crypto/sha256"
	_ "embed" // for probeSource
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/hls/internal/source"
)

//go:embed probe/probe.go
var probeSource []byte

func symbol(g *ssa.Global) string {
	return source.Symbol(shape.LinkPath(g.Pkg.Pkg.Name(), g.Pkg.Pkg.Path()), g.Name())
}

// symbols returns the sorted linker names of globals. It adds every variable of the program's own
// packages, so that one build serves all its tops.
func symbols(p *source.Program, globals []*ssa.Global) []string {
	var names []string
	for _, g := range globals {
		names = append(names, symbol(g))
	}
	for _, pkg := range p.Sources {
		for _, member := range pkg.Members {
			if g, ok := member.(*ssa.Global); ok && g.Object() != nil && p.Own(pkg.Pkg.Path()) && !p.Renamed(g) {
				names = append(names, symbol(g))
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// additions returns the files that add a probe to p, and the directory of the main package.
func additions(p *source.Program, symbols, lists []string) (files map[string][]byte, mainDir string) {
	const probeDir = "phd_image_probe"
	var table strings.Builder
	addresses := func(prefix string, symbols []string) (list string) {
		for i, name := range symbols {
			// The linker keeps the larger of two definitions, which is the real one.
			fmt.Fprintf(&table, "//go:linkname %s%d %s\nvar %[1]s%[2]d [0]byte\n", prefix, i, name)
			list += fmt.Sprintf("unsafe.Pointer(&%s%d),\n", prefix, i)
		}
		return "[]unsafe.Pointer{\n" + list + "}"
	}
	arguments := addresses("v", symbols) + ", " + addresses("w", lists)
	imports, rest := fmt.Sprintf("import _phdProbe %q\n", p.Root.PkgPath+"/"+probeDir), ""
	mainDir = p.Root.Dir
	if p.Root.Name != "main" {
		mainDir = filepath.Join(mainDir, "phd_image_main")
		imports += fmt.Sprintf("import _ %q\n", p.Root.PkgPath)
		rest = "func main() {}\n"
	}
	return map[string][]byte{
		filepath.Join(p.Root.Dir, probeDir, "probe.go"): probeSource,
		filepath.Join(p.Root.Dir, probeDir, "table.go"): fmt.Appendf(nil,
			"package probe\nimport \"unsafe\"\n%sfunc Run() { Serve(%s) }\n", &table, arguments),
		// A package's init functions run in the order of their files' names, so this name sorts last.
		filepath.Join(mainDir, "\u9fa0phd_image.go"): fmt.Appendf(nil, "package main\n%sfunc init() { _phdProbe.Run() }\n%s", imports, rest),
	}, mainDir
}

// build returns the path of p linked with a probe, in dir. Only the binary is
// cached, never the values: initialisation may read files or the environment.
func build(ctx context.Context, p *source.Program, symbols []string, m *marks, dir string) (string, error) {
	flags, err := probeFlags(ctx, p)
	if err != nil {
		return "", err
	}
	files, mainDir := additions(p, symbols, m.lists)
	maps.Copy(files, m.files)
	contents := sha256.New()
	fmt.Fprintln(contents, files, flags)
	for _, pkg := range p.Listed {
		fmt.Fprintln(contents, pkg.ExportFile) // the go command names it by its contents
	}
	packageDir := filepath.Join(dir, fmt.Sprintf("init-%.8x", sha256.Sum256([]byte(p.Root.Dir))))
	binary := filepath.Join(packageDir, fmt.Sprintf("%.12x.exe", contents.Sum(nil)))
	if _, err := os.Stat(binary); err == nil {
		return binary, nil
	}
	if err := os.MkdirAll(packageDir, 0o700); err != nil {
		return "", err
	}
	evict(packageDir)
	work, err := os.MkdirTemp(packageDir, "build")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(work)
	built, err := link(ctx, p, files, flags, mainDir, work)
	if err != nil {
		return "", err
	}
	return binary, os.Rename(built, binary)
}

// evict keeps a package's newest few binaries, so that the cache does not grow with every edit.
func evict(packageDir string) {
	const keep = 3 // trades disk space for relinking: one each for the plain, directed and debug builds
	entries, _ := os.ReadDir(packageDir)
	var binaries []os.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && !info.IsDir() {
			binaries = append(binaries, info)
		}
	}
	slices.SortFunc(binaries, func(a, b os.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for _, old := range binaries[min(keep, len(binaries)):] {
		os.Remove(filepath.Join(packageDir, old.Name()))
	}
}

// link builds p, with files laid over its source, into the directory work.
func link(ctx context.Context, p *source.Program, files map[string][]byte, flags []string, mainDir, work string) (string, error) {
	all := map[string][]byte{}
	maps.Copy(all, p.Config.Overlay)
	maps.Copy(all, files)
	overlay, err := writeOverlay(all, work)
	if err != nil {
		return "", err
	}
	built := filepath.Join(work, "init.exe")
	args := slices.Concat([]string{"build"}, flags, []string{"-overlay", overlay, "-o", built, mainDir})
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Env, cmd.WaitDelay = p.Config.Dir, p.Config.Env, time.Second
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building %s to run its initialisation: %w\n%s", p.Root.PkgPath, err, bytes.TrimSpace(out))
	}
	return built, nil
}

func writeOverlay(files map[string][]byte, dir string) (string, error) {
	var overlay struct{ Replace map[string]string }
	overlay.Replace = map[string]string{}
	for path, text := range files {
		replacement := filepath.Join(dir, fmt.Sprint(len(overlay.Replace), ".go"))
		overlay.Replace[path] = replacement
		if err := os.WriteFile(replacement, text, 0o600); err != nil {
			return "", err
		}
	}
	text, err := json.Marshal(overlay)
	if err != nil {
		return "", err
	}
	path := filepath.Join(dir, "overlay.json")
	return path, os.WriteFile(path, text, 0o600)
}
