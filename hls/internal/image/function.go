package image

import (
	"cmp"
	"go/ast"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"

	"github.com/phd-hls/phd/hls/internal/image/probe"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/hls/internal/source"
)

const unusableClosure = "a closure, a method value, or an instance of a generic function"

// literalSymbol matches the end of the linker's name for a function literal.
var literalSymbol = regexp.MustCompile(`\.(func)?\d+$`)

// function finds the source of the code that a func value calls.
func (r *reader) function(code probe.Code, sig *types.Signature) Ref {
	fn := r.declared(code.Symbol)
	if fn == nil && !code.Wrapper && literalSymbol.MatchString(code.Symbol) {
		fn = r.literal(code, sig)
	}
	return refTo(r.program, fn)
}

// refTo returns a reference to fn. It is unusable if fn may stand for several different func values.
func refTo(p *source.Program, fn *ssa.Function) Ref {
	// Only the compiler knows where a closure keeps what it captured.
	if fn == nil || len(fn.FreeVars) > 0 || len(fn.TypeArgs()) > 0 && !witnessed(p, fn) {
		return Ref{Unusable: unusableClosure}
	}
	return Ref{Func: fn}
}

// witnessed reports whether fn, which has type arguments, is recorded in a witness list (mark.go).
// Only then can it be told from the other instances of the same generic code.
func witnessed(p *source.Program, fn *ssa.Function) bool {
	outer := fn
	for outer.Parent() != nil {
		outer = outer.Parent()
	}
	decl, ok := outer.Syntax().(*ast.FuncDecl)
	return ok && outer != fn && p.Own(outer.Origin().Pkg.Pkg.Path()) &&
		!slices.Contains(typeParameters(decl), "_") && !slices.Contains(typeArguments(fn), "")
}

func typeArguments(fn *ssa.Function) (names []string) {
	for _, t := range fn.TypeArgs() {
		names = append(names, shape.TagName(t))
	}
	return names
}

// declared returns the function that the linker calls path.F, path.T.M or path.(*T).M, or nil.
func (r *reader) declared(symbol string) *ssa.Function {
	slash := strings.LastIndex(symbol, "/") + 1
	last, name, _ := strings.Cut(symbol[slash:], ".")
	listed := r.program.Linked(symbol[:slash] + strings.ReplaceAll(last, "%2e", "."))
	if listed == nil {
		return nil
	}
	pkg := r.program.SSA.ImportedPackage(listed.PkgPath)
	if pkg == nil {
		return nil
	}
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

// literalStart is where the probe's build of the program says that a literal begins.
type literalStart struct {
	file string
	line int
}

// literal returns the function literal that code was compiled from, or nil if that is in doubt.
// The symbol does not say: it names the function that the literal was inlined into.
func (r *reader) literal(code probe.Code, sig *types.Signature) *ssa.Function {
	if r.literals == nil {
		r.indexLiterals()
	}
	var arguments []string
	for _, t := range code.TypeArguments {
		arguments = append(arguments, r.tag(t).Tag)
	}
	var found []*ssa.Function
	for _, fn := range r.literals[literalStart{code.File, code.StartLine}] {
		if fn.TypeParams().Len() == len(arguments) && slices.Equal(typeArguments(fn), arguments) {
			found = append(found, fn)
		} else if arguments == nil {
			return nil // the code may be that of an unmarked generic literal
		}
	}
	if len(found) != 1 || !types.Identical(found[0].Signature, sig) {
		return nil
	}
	return found[0]
}

func (r *reader) indexLiterals() {
	r.literals = map[literalStart][]*ssa.Function{}
	for fn := range ssautil.AllFunctions(r.program.SSA) {
		if literal, ok := fn.Syntax().(*ast.FuncLit); ok {
			at := r.program.Fset.Position(literal.Pos())
			start := literalStart{filepath.ToSlash(at.Filename), cmp.Or(r.child.marks.lines[literal.Pos()], at.Line)}
			r.literals[start] = append(r.literals[start], fn)
		}
	}
}
