package analyzer

import (
	"go/types"
	"strings"
)

// observed is the fact that lists a package's exported variables whose reads or
// writes some probe observes.
type observed struct{ Vars []observedVar }

type observedVar struct {
	Name          string
	Path          []int
	Reads, Writes bool
}

func (*observed) AFact() {}

func (f *observed) String() string {
	var names []string
	for _, v := range f.Vars {
		names = append(names, v.Name)
	}
	return "observed(" + strings.Join(names, ", ") + ")"
}

func (c *checker) exportFact() {
	var fact observed
	for _, v := range c.plan.Vars {
		if v.Func == nil && v.Root.Exported() && (v.reads || v.writes) {
			fact.Vars = append(fact.Vars, observedVar{v.Name, v.Path, v.reads, v.writes})
		}
	}
	if len(fact.Vars) > 0 {
		c.ExportPackageFact(&fact)
	}
}

// importFacts adds the observed variables of the packages that this one imports directly. It
// cannot name the variables of any other package.
func (c *checker) importFacts() {
	for _, pkg := range c.Pkg.Imports() {
		var fact observed
		if !c.ImportPackageFact(pkg, &fact) {
			continue
		}
		for _, v := range fact.Vars {
			name, _, _ := strings.Cut(v.Name, ".")
			if root, ok := pkg.Scope().Lookup(name).(*types.Var); ok {
				_, t := follow(root.Type(), v.Path)
				c.vars[root] = append(c.vars[root], &Var{Name: v.Name, Root: root, Path: v.Path, Type: t, reads: v.Reads, writes: v.Writes})
			}
		}
	}
}
