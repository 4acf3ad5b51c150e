package generate

import (
	"cmp"
	"errors"
	"fmt"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"
)

// ErrFindings matches an error that lists mistakes in the source, one a line,
// each after its position.
var ErrFindings = errors.New("mistakes in the source")

type findings []string

func (f findings) Error() string        { return strings.Join(f, "\n") }
func (f findings) Is(target error) bool { return target == ErrFindings }

func (f findings) orNil() error {
	if len(f) == 0 {
		return nil
	}
	return f
}

// loadErrors returns what keeps pkgs from compiling.
func loadErrors(pkgs []*packages.Package) error {
	var all findings
	for pkg := range packages.Postorder(pkgs) {
		// The go command repeats, in its own words, what the parser and the type checker found.
		fromGo := func(e packages.Error) bool { return e.Kind == packages.ListError }
		errs := slices.DeleteFunc(slices.Clone(pkg.Errors), fromGo)
		if len(errs) == 0 {
			errs = pkg.Errors
		}
		for _, e := range errs {
			if e.Pos == "" || e.Pos == "-" {
				all = append(all, e.Msg)
			} else {
				all = append(all, Shorten(e.Pos)+": "+e.Msg)
			}
		}
	}
	return all.orNil()
}

// diagnostics returns what an analysis reported, in source order.
func diagnostics(graph *checker.Graph) error {
	type finding struct {
		token.Position
		message string
	}
	var found []finding
	for _, action := range graph.Roots {
		if action.Err != nil {
			return fmt.Errorf("checking %s: %w", action.Package.PkgPath, action.Err)
		}
		for _, d := range action.Diagnostics {
			found = append(found, finding{action.Package.Fset.Position(d.Pos), d.Message})
		}
	}
	slices.SortStableFunc(found, func(a, b finding) int {
		return cmp.Or(cmp.Compare(a.Filename, b.Filename), cmp.Compare(a.Offset, b.Offset))
	})
	var all findings
	for _, f := range found {
		all = append(all, Shorten(f.Position.String())+": "+f.message)
	}
	return all.orNil()
}

var position = regexp.MustCompile(`(?m)^.+?\.go:\d+`)

// asFindings returns the compiler's error as findings, if it begins with a position.
func asFindings(err error) error {
	if at := position.FindStringIndex(err.Error()); at == nil || at[0] > 0 {
		return err
	}
	return findings{position.ReplaceAllStringFunc(err.Error(), Shorten)}
}

// Shorten returns path relative to the current directory, if it lies below that.
func Shorten(path string) string {
	if cwd, err := os.Getwd(); err == nil {
		if rel, err := filepath.Rel(cwd, path); err == nil && filepath.IsLocal(rel) {
			return rel
		}
	}
	return path
}
