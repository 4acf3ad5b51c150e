package rewrite

import (
	"bytes"
	_ "embed"
	"fmt"
	"go/format"
	"go/types"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/template"
	"time"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

//go:embed entry.go.tmpl
var entryTemplate string

// entry is a function that stands in front of a top, and runs either the top or a job.
type entry struct {
	layout.Top
	In, Out []variable // the parameters and results of a function top
	Callee  int        // its own index among the calls, or layout.None
}

// addEntries adds the file that holds the entry of each top, if they have any.
// Both instances are built from it, so they cannot disagree on what a job does.
func (p *program) addEntries(files map[string][]byte) error {
	u := p.units[0]
	var entries []entry
	for i, top := range p.tops[u.PkgPath] {
		if decl := u.plan.Tops[i].Decl; top.Entry != "" && !u.isTest(decl.Pos()) {
			sig := u.TypesInfo.Defs[decl.Name].(*types.Func).Signature()
			callee := slices.IndexFunc(p.jobs.Calls, func(c call) bool { return c.Name == top.Name })
			entries = append(entries, entry{top, numbered("_phdIn", sig.Params()), numbered("_phdOut", sig.Results()), callee})
		}
	}
	if len(entries) == 0 {
		return nil
	}
	path := filepath.Join(filepath.Dir(u.sources[0].path), addedName+"-entry.go")
	if slices.Contains(u.GoFiles, path) {
		return fmt.Errorf("%s has the name of a generated file: rename it", path)
	}

	imported := &imports{own: u.Types}
	var body bytes.Buffer
	t := template.New("").Funcs(template.FuncMap{"type": imported.spell, "import": imported.name, "names": variableNames, "soonest": soonest})
	err := template.Must(t.Parse(entryTemplate)).Execute(&body, struct {
		jobs
		Entries []entry
	}{p.jobs, entries})
	if err != nil {
		return err
	}
	files[path], err = format.Source(fmt.Appendf(nil, "%spackage %s\n\n%s\n%s", generatedHeader, u.Name, imported, &body))
	return err
}

func numbered(prefix string, tuple *types.Tuple) (vars []variable) {
	for v := range tuple.Variables() {
		vars = append(vars, variable{prefix + strconv.Itoa(len(vars)), v.Type()})
	}
	return vars
}

func variableNames(vars []variable) string {
	names := make([]string, len(vars))
	for i, v := range vars {
		names[i] = v.Name
	}
	return strings.Join(names, ", ")
}

// soonest returns when the first timer is due.
func soonest(timers []layout.Timer) int64 {
	first := time.Duration(layout.MaxTime)
	for _, t := range timers {
		first = min(first, t.Period)
	}
	return int64(first)
}

// imports collects the packages that a generated file refers to, and gives each an alias.
type imports struct {
	own   *types.Package
	paths []string
}

func (im *imports) name(path string) string {
	if !slices.Contains(im.paths, path) {
		im.paths = append(im.paths, path)
	}
	return fmt.Sprint("_phdImport", slices.Index(im.paths, path))
}

// spell returns t as the generated file must write it.
func (im *imports) spell(t types.Type) string {
	return types.TypeString(t, func(pkg *types.Package) string {
		if pkg == im.own {
			return ""
		}
		return im.name(pkg.Path())
	})
}

// String returns the import declarations.
func (im *imports) String() string {
	var text strings.Builder
	for _, path := range im.paths {
		fmt.Fprintf(&text, "import %s %q\n", im.name(path), path)
	}
	return text.String()
}
