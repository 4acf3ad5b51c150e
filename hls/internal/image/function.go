package image

import (
	"go/types"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"

	"github.com/phd-hls/phd/hls/internal/image/probe"
)

const closureTrouble = "a closure, or an instance of a generic function,"

// linked returns the package that a running program knows by path, or nil.
func (r *reader) linked(path string) *ssa.Package {
	if path == "main" {
		return r.program.Main()
	}
	return r.program.SSA.ImportedPackage(path)
}

// function finds the source of the code that a func value calls.
func (r *reader) function(code probe.Reply, sig *types.Signature) Ref {
	slash := strings.LastIndex(code.Name, "/") + 1
	last, name, _ := strings.Cut(code.Name[slash:], ".")
	if pkg := r.linked(code.Name[:slash] + strings.ReplaceAll(last, "%2e", ".")); pkg != nil {
		fn := declared(pkg, name)
		if fn == nil && strings.Contains(name, ".func") {
			fn = r.literal(pkg, name, code, sig)
		}
		// Only the compiler knows where a closure keeps what it captured.
		if fn != nil && len(fn.FreeVars) == 0 {
			return Ref{Func: fn}
		}
	}
	return Ref{Trouble: closureTrouble}
}

// declared returns the function that the linker calls F, T.M or (*T).M, or nil.
func declared(pkg *ssa.Package, name string) *ssa.Function {
	receiver, method, ok := strings.Cut(name, ".")
	if !ok {
		return pkg.Func(name)
	}
	named := pkg.Type(strings.Trim(receiver, "(*)"))
	if named == nil {
		return nil
	}
	t := named.Type()
	if strings.HasPrefix(receiver, "(*") {
		t = types.NewPointer(t)
	}
	if selection := pkg.Prog.MethodSets.MethodSet(t).Lookup(pkg.Pkg, method); selection != nil {
		return pkg.Prog.MethodValue(selection)
	}
	return nil
}

// literal returns the function literal at code's line, or nil if that is in doubt.
func (r *reader) literal(pkg *ssa.Package, name string, code probe.Reply, sig *types.Signature) *ssa.Function {
	if r.literals == nil {
		for fn := range ssautil.AllFunctions(pkg.Prog) {
			if fn.Parent() != nil && fn.Synthetic == "" {
				r.literals = append(r.literals, fn)
			}
		}
	}
	var found []*ssa.Function
	for _, fn := range r.literals {
		from, to := r.program.Fset.Position(fn.Syntax().Pos()), r.program.Fset.Position(fn.Syntax().End())
		if fn.Pkg == pkg && filepath.Base(from.Filename) == filepath.Base(code.File) && from.Line <= code.Line && code.Line <= to.Line && types.Identical(fn.Signature, sig) {
			found = append(found, fn)
		}
	}
	if len(found) == 1 {
		return found[0]
	}
	// The compiler and go/ssa both number the literals of initialisers in the order of initialisation.
	all := pkg.Func("init").AnonFuncs
	if n, err := strconv.Atoi(strings.TrimPrefix(name, "init.func")); err == nil && n <= len(all) && slices.Contains(found, all[n-1]) {
		return all[n-1]
	}
	return nil
}
