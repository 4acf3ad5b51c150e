package rewrite

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// addedName begins the name of each added file. Go initialises a package's files in the order of
// their names, so the controller is loaded before any initialiser can pass a site.
const addedName = "0-phd"

// addedFile is the template of the file that loads the controller and binds a package's variables.
// Bind is a method that is called through an interface. Go then does not count the variables
// that it names as dependencies, which would change the order of initialisation.
var addedFile = template.Must(template.New("").Parse(generatedHeader + `package {{.Package}}
{{with .After}}
import _ {{printf "%q" .}} // keeps the order of initialisation
{{end}}{{if .Layout}}
import {{.Runtime}} "` + runtimePath + `"
{{- range .Globals}}{{if .Import}}
import {{$.Runtime}}{{.ID}} {{printf "%q" .Import}}
{{- end}}{{end}}

var _ = {{.Runtime}}.Load({{.Layout}}, {{.Type}}{})

type {{.Type}} struct{}

func ({{.Type}}) Bind() {
{{- range .Globals}}
	{{$.Runtime}}.Global({{.ID}}, &{{if .Import}}{{$.Runtime}}{{.ID}}.{{end}}{{.Name}})
{{- end}}
}
{{end}}`))

// added describes a file that is added to a package.
type added struct {
	Package string
	After   string // a package to initialise first
	Runtime string // the name under which package phd is imported
	Layout  string // a string literal, or "" not to load the controller
	Type    string
	Globals []global
}

type global struct {
	ID     int
	Name   string
	Import string // the package that declares it, if that is in another module
}

// addFiles adds to each directed package a file that loads the controller.
func (p *program) addFiles(files map[string][]byte) error {
	embedded := p.layout
	embedded.Symbols = layout.Symbols{}
	text, err := json.Marshal(embedded)
	if err != nil {
		return err
	}
	literal := strconv.Quote(string(text))
	if strconv.CanBackquote(string(text)) {
		literal = "`" + string(text) + "`"
	}
	after := p.keepOrder()
	for _, u := range p.units {
		for _, test := range []bool{false, true} {
			path, file := p.added(u, test, literal, after[u])
			if file == nil {
				continue
			}
			if slices.Contains(u.GoFiles, path) {
				return fmt.Errorf("%s has the name of a generated file: rename it", path)
			}
			var out bytes.Buffer
			if err := addedFile.Execute(&out, file); err != nil {
				return err
			}
			files[path] = out.Bytes()
		}
	}
	return nil
}

// added returns the file to add beside u's ordinary files or its test files, if any.
func (p *program) added(u *unit, test bool, layout, after string) (path string, file *added) {
	first := slices.IndexFunc(u.sources, func(s *source) bool { return s.isTest() == test })
	if first < 0 {
		return "", nil
	}
	file = &added{Package: u.Name, Runtime: u.prefix, Type: u.prefix + "Globals"}
	for _, v := range u.plan.Vars {
		if v.Func == nil && u.sourceAt(v.Root.Pos()).isTest() == test {
			file.Globals = append(file.Globals, global{ID: p.vars[keyOf(v)], Name: v.Name})
		}
	}
	if u == p.units[0] && !test {
		file.Globals = append(file.Globals, p.jobs.cells...)
	}
	name, onlyTests := addedName+".go", !slices.ContainsFunc(u.sources, func(s *source) bool { return !s.isTest() })
	if test {
		name, file.Type = addedName+"-"+u.Name+"_test.go", u.prefix+"TestGlobals"
	} else {
		file.After, file.Globals = after, append(file.Globals, u.foreign...)
	}
	if len(file.Globals) > 0 || u.directed() && test == onlyTests {
		file.Layout = layout
	} else if file.After == "" {
		return "", nil
	}
	return filepath.Join(filepath.Dir(u.sources[first].path), name), file
}

// directed reports whether u needs the controller.
func (u *unit) directed() bool {
	return u.rewritten || len(u.plan.Vars)+len(u.plan.Probes)+u.plan.Backtrace > 0
}

func (s *source) isTest() bool { return strings.HasSuffix(s.path, "_test.go") }
