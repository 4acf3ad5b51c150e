package rewrite

import (
	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"

	"github.com/phd-hls/phd/analyzer"
)

// Analyze runs the analyzer on the packages of a program, and returns a graph
// with a root for each. Unlike [checker.Analyze], it looks for facts in no other
// package, so the others need no syntax.
func Analyze(pkgs []*packages.Package) (*checker.Graph, error) {
	return analyze(analyzer.Analyzer, pkgs)
}

func analyze(a *analysis.Analyzer, pkgs []*packages.Package) (*checker.Graph, error) {
	pruned := make([]*packages.Package, len(pkgs))
	byID := map[string]*packages.Package{}
	for i, pkg := range pkgs {
		pruned[i] = new(*pkg)
		byID[pkg.ID] = pruned[i]
	}
	for i, pkg := range pkgs {
		pruned[i].Imports = map[string]*packages.Package{}
		for path, imported := range pkg.Imports {
			if own := byID[imported.ID]; own != nil {
				pruned[i].Imports[path] = own
			}
		}
	}
	graph, err := checker.Analyze([]*analysis.Analyzer{a}, pruned, nil)
	if err != nil {
		return nil, err
	}
	for i, root := range graph.Roots {
		root.Package = pkgs[i]
	}
	return graph, nil
}
