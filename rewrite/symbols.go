package rewrite

import (
	"go/ast"
	"go/constant"
	"go/types"
	"os"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// maxConstantText is the length of the longest constant that a manifest records. Longer ones
// are left out to keep the manifest small, so a director cannot name them.
const maxConstantText = 1 << 10

// addSymbols records the sums of the files, and the constants that the program declares or names.
func (p *program) addSymbols() error {
	symbols, seen := &p.layout.Symbols, map[string]bool{}
	add := func(u *unit, c *types.Const, name string, file int) {
		switch kind := c.Val().Kind(); {
		case seen[name], kind != constant.Bool && kind != constant.Int && kind != constant.String, len(c.Val().ExactString()) > maxConstantText:
			return
		}
		entry := layout.Constant{Name: name, File: file, Value: c.Val().ExactString()}
		if basic := c.Type().Underlying().(*types.Basic); basic.Info()&types.IsUntyped == 0 && basic.Info()&(types.IsInteger|types.IsBoolean) != 0 {
			entry.Type = new(p.shape(u, c.Type()))
			entry.Type.Consts = nil // each is listed itself
		}
		seen[name], symbols.Consts = true, append(symbols.Consts, entry)
	}
	for _, u := range p.units {
		for _, name := range u.Types.Scope().Names() {
			if c, ok := u.Types.Scope().Lookup(name).(*types.Const); ok {
				add(u, c, u.qualifier+name, u.pos(c.Pos()).File)
			}
		}
	}
	for _, u := range p.units {
		for _, src := range u.sources {
			text, err := os.ReadFile(src.path)
			if err != nil {
				return err
			}
			symbols.Sums = append(symbols.Sums, layout.SourceSum(text))
			for n := range ast.Preorder(src.File) {
				id, _ := n.(*ast.Ident)
				if c, ok := u.TypesInfo.Uses[id].(*types.Const); ok && c.Pkg() != nil && p.unitOf(c.Pkg()) == nil {
					add(u, c, c.Pkg().Name()+"."+c.Name(), layout.None)
				}
			}
		}
	}
	return nil
}
