package generate

import (
	"context"
	"fmt"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/internal/build/manifest"
	"github.com/phd-hls/phd/rewrite"
)

// rewritten is the software half of a result.
type rewritten struct {
	Manifest *manifest.Manifest
	Files    map[string][]byte
}

func (p *program) rewrite(ctx context.Context, o rewrite.Options, isBaseline bool) (*rewritten, error) {
	pkgs, err := p.parse(ctx)
	if err != nil {
		return nil, err
	}
	graph, err := rewrite.Analyze(pkgs)
	if err == nil {
		err = diagnostics(graph)
	}
	if err != nil {
		return nil, err
	}
	plans := map[*packages.Package]*analyzer.Plan{}
	for _, action := range graph.Roots {
		if plans[action.Package] = action.Result.(*analyzer.Plan); isBaseline {
			plans[action.Package] = baseline(plans[action.Package])
		}
	}
	result, err := rewrite.Apply(pkgs, plans, o)
	if err != nil {
		return nil, err
	}
	m := &manifest.Manifest{
		Version: manifest.Version, Module: p.module.Path, Package: p.root.PkgPath, Main: p.root.Name == "main",
		Tops: result.Tops[p.root.PkgPath], Layout: result.Layout,
	}
	if err := m.Validate(); err != nil {
		return nil, fmt.Errorf("cannot describe %s in a manifest: %w", m.Package, err)
	}
	return &rewritten{m, result.Files}, nil
}

// parse type-checks the module's packages in the program, and returns them root
// first. The types of all others come from the go command's build cache.
func (p *program) parse(ctx context.Context) ([]*packages.Package, error) {
	const mode = packages.LoadSyntax | packages.NeedModule | packages.NeedExportFile
	var pkgs []*packages.Package
	var err error
	if p.files != nil || p.tests {
		// No list of import paths names these packages, so all are parsed.
		pkgs, err = p.load(ctx, mode|packages.NeedDeps, p.patterns())
	} else {
		pkgs, err = p.load(ctx, mode, append([]string{"."}, p.imports...))
	}
	if err != nil {
		return nil, err
	}

	ids := append([]string{p.root.ID}, slices.Sorted(slices.Values(p.imports))...)
	own := make([]*packages.Package, len(ids))
	for pkg := range packages.Postorder(pkgs) {
		if i := slices.Index(ids, pkg.ID); i >= 0 {
			own[i] = pkg
		}
	}
	if i := slices.Index(own, nil); i >= 0 {
		return nil, fmt.Errorf("%s changed while it was being read; try again", ids[i])
	}
	for _, pkg := range own {
		if pkg.Module == nil {
			pkg.Module = &packages.Module{Path: p.module.Path, Dir: p.module.Dir, Main: true}
		}
	}
	return own, nil
}
