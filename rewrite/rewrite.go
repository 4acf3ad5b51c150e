// Package rewrite applies the analyzer's plans to a program's source.
//
// It numbers the variables, probes and sites of the whole program into a
// [layout.Layout], then inserts calls to package phd: a guard at each site,
//
//	if _phd.Armed(7) { _phd.Pass(7) }
//
// and, for directed locals, calls that tell the controller their values. Where
// a site lies inside a header or a return, the statement is restructured into
// plain Go, because hardware is compiled from the result. //line comments keep
// every original token on its original line.
//
// The sources are never changed: the result is meant for a build overlay.
package rewrite

import (
	"errors"
	"fmt"

	"golang.org/x/tools/go/packages"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Options controls [Apply].
type Options struct {
	// Plain ignores every directive but top and every.
	Plain bool
	// CallTops treats each function top as if it had //phd:call.
	CallTops bool
	// Debug acts as if //phd:debug stood on every function that can run under a director.
	Debug bool
}

// Result is a rewritten program.
type Result struct {
	Layout layout.Layout
	Tops   map[string][]layout.Top // by package path
	// Files holds the files that were rewritten or added, by absolute path. It
	// is empty if the program has no directive besides top, and reads no time.
	Files map[string][]byte
}

// Apply rewrites a program. Its packages, of which the first is the program's
// own, must be free of errors and loaded with syntax, types and module. To keep
// the order of initialisation it needs all that they import, with export files.
// They may include test variants, whose test files are then rewritten too.
func Apply(pkgs []*packages.Package, plans map[*packages.Package]*analyzer.Plan, o Options) (*Result, error) {
	if len(pkgs) == 0 {
		return nil, errors.New("no package to rewrite")
	}
	p, err := newProgram(pkgs, plans, analyzer.Analyzer, o)
	if err == nil && o.Debug && !o.Plain {
		p, err = p.withDebug(pkgs, o)
	}
	if err != nil {
		return nil, err
	}
	if err := p.enumerate(o); err != nil {
		return nil, err
	}
	result := &Result{Layout: p.layout, Tops: p.tops, Files: map[string][]byte{}}
	if err := p.addEntries(result.Files); err != nil {
		return nil, err
	}
	if !p.layout.Directed() && p.layout.Clock == nil {
		return result, nil
	}
	for _, u := range p.units {
		for _, src := range u.sources {
			text, err := p.rewriteFile(u, src)
			if err != nil {
				return nil, fmt.Errorf("rewriting %s: %w", src.path, err)
			}
			if text != nil {
				result.Files[src.path] = text
				u.rewritten = true
			}
		}
	}
	return result, p.addFiles(result.Files)
}
