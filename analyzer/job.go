package analyzer

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"time"

	"github.com/phd-hls/phd/directives"
)

// Job is a function that runs between the inputs of its package's tops.
type Job struct {
	Decl   *ast.FuncDecl
	Period time.Duration // of a timer
	Pos    token.Pos     // of the directive
}

// maxCallScalars bounds the booleans and integers in one argument or result. A director moves each
// with an instruction of its own, so a higher limit allows slower calls.
const maxCallScalars = 1 << 16

// addJob checks a //phd:call or a //phd:every.
func (c *checker) addJob(d *located, decl *ast.FuncDecl) {
	jobs := &c.plan.Calls
	if d.Kind == directives.Every {
		jobs = &c.plan.Timers
	}
	name := decl.Name.Name
	switch i := slices.IndexFunc(*jobs, func(j *Job) bool { return j.Decl == decl }); {
	case i >= 0:
		if first := (*jobs)[i]; first.Period != d.Period {
			c.report(d.comment, "", "%v repeats the one at %s with another time: keep one of them", d.Kind, c.where(first.Pos))
		}
	case decl.Recv != nil:
		c.report(d.comment, "", "%v cannot be on a method: mark a function that calls %s", d.Kind, name)
	case decl.Type.TypeParams != nil:
		c.report(d.comment, "", "%v cannot be on a generic function: mark a function that calls an instance of %s", d.Kind, name)
	case name == "_" || name == "init" || name == "main" && c.Pkg.Name() == "main":
		c.report(d.comment, "", "%v cannot be on %s, because nothing may call it: mark another function", d.Kind, name)
	case strings.HasSuffix(c.Fset.File(decl.Pos()).Name(), "_test.go"):
		c.report(d.comment, "", "%v cannot be in a test file, which is no part of an instance: move %s", d.Kind, name)
	case d.Kind == directives.Every && !c.takesFrame(decl):
		c.report(d.comment, "", "%v belongs on a func(*sume.Frame), which %s is not", d.Kind, name)
	case d.Kind == directives.Every || c.plainFields(decl.Type.Params) && c.plainFields(decl.Type.Results):
		*jobs = append(*jobs, &Job{Decl: decl, Period: d.Period, Pos: d.comment.Pos()})
	}
}

// plainFields reports whether a director can pass values of all these types.
func (c *checker) plainFields(list *ast.FieldList) bool {
	if list == nil {
		return true
	}
	for _, field := range list.List {
		name := types.ExprString(field.Type)
		_, variadic := field.Type.(*ast.Ellipsis)
		switch n, bad := CountLeaves(c.TypesInfo.TypeOf(field.Type), isScalar); {
		case variadic || bad != nil:
			c.report(field.Type, "", "unsupported type %s: a %v function takes and returns booleans, integers, netip addresses, and arrays and structs of those",
				name, directives.Call)
		case n == 0 || n > maxCallScalars:
			c.report(field.Type, "", "unsupported type %s: an argument or a result must hold from 1 to %d booleans and integers", name, maxCallScalars)
		default:
			continue
		}
		return false
	}
	return true
}

// requireTops reports the jobs that no instance could run.
func (c *checker) requireTops() {
	if len(c.plan.Tops) == 0 {
		for _, j := range c.plan.Calls {
			c.report(span{j.Pos, j.Pos}, "", "%v needs a %v in the same package: move %s there, or mark a function there that calls it",
				directives.Call, directives.Top, j.Decl.Name.Name)
		}
		c.plan.Calls = nil
	}
	if !slices.ContainsFunc(c.plan.Tops, func(t *Top) bool { return t.Frame }) {
		for _, j := range c.plan.Timers {
			c.report(span{j.Pos, j.Pos}, "", "%v needs a %v on a func(*sume.Frame) in the same package: move %s there, or mark a function there that calls it",
				directives.Every, directives.Top, j.Decl.Name.Name)
		}
		c.plan.Timers = nil
	}
}

// IsAddressFamily reports whether t is the type of the pointer inside a
// netip.Addr, which instances show a director as the number 0, 4 or 6.
func IsAddressFamily(t types.Type) bool {
	named, ok := t.(*types.Named)
	return ok && named.Obj().Name() == "Handle" && named.String() == "unique.Handle[net/netip.addrDetail]"
}
