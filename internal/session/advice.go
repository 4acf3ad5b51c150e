package session

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Use is something that a command does to a variable, spelt as the directive
// that makes it possible.
type Use string

// The uses that need no probe.
const (
	UsePrint Use = "print"
	UseSet   Use = "set"
)

// UseOf returns the use that a kind of probe serves.
func UseOf(kind layout.Kind) Use {
	if IsCount(kind) {
		return Use("count " + kind)
	}
	return Use(kind)
}

// IsCount reports whether kind counts reads, writes or calls.
func IsCount(kind layout.Kind) bool {
	return kind == layout.CountReads || kind == layout.CountWrites || kind == layout.CountCalls
}

// orDebug ends the advice for something that a debug build can do too.
const orDebug = "; or build with --debug"

// advice says which directive to add for variable id, and where.
func (p *Program) advice(use Use, name string, id int) string {
	v := p.Vars[id]
	if v.Func == layout.None && p.inPackage(v.Pos, strings.Split(name, ".")[0]) && name == v.Name {
		_, name, _ = strings.Cut(name, ".") // the directive stands in the variable's own package
	}
	if use == UseSet && slices.ContainsFunc(v.Type.Leaves(), func(leaf layout.Leaf) bool { return leaf.Of != nil }) {
		return fmt.Sprintf("only booleans, integers, and arrays and structs of them can be set, and %s is a %s", name, value.TypeName(v.Type))
	}
	d := sourceVar{pos: v.Pos, end: v.End}
	root, _, _ := strings.Cut(name, ".")
	for _, other := range p.declarations(v.Pos.File, root) {
		if other.pos == d.pos && other.end == d.end {
			d = other
		}
	}
	text := p.directiveAdvice(use, name, d)
	if !p.HasDebug() && (use == UseOf(layout.Watch) || use == UseSet && v.Func != layout.None && v.Type.Scalar() && !strings.Contains(name, ".")) {
		text += orDebug
	}
	return text
}

// directiveAdvice says which directive to add for a variable, or what would make vet refuse it.
func (p *Program) directiveAdvice(use Use, name string, d sourceVar) string {
	text := adviceAt(use, name, p.Where(d.pos))
	if d.body != "" {
		text = fmt.Sprintf("add //phd:%s %s as the first line of %s at %s, and rebuild", use, name, d.body, p.Where(d.pos))
	}
	if at, taken := p.addressTaken(name, d); taken && use != UsePrint && use != UseSet {
		return fmt.Sprintf("%s takes its address, where a directive would miss what is done to it; assign to it directly, %s", p.Where(at), text)
	}
	return text
}

func adviceAt(use Use, name, where string) string {
	return fmt.Sprintf("add //phd:%s %s by its declaration at %s, and rebuild", use, name, where)
}

// declaredIn returns the declared function that encloses a function literal. For any other
// function it returns the function itself.
func (p *Program) declaredIn(function int) layout.Func {
	outer := p.Funcs[function]
	for _, f := range p.Funcs {
		if f.Pos.File == outer.Pos.File && strings.HasPrefix(outer.Name, f.Name+".") && f.Pos.Line <= outer.Pos.Line && outer.End <= f.End {
			outer = f
		}
	}
	return outer
}

// debugAdvice says how to make a function a debug function.
func (p *Program) debugAdvice(function int) string {
	f := p.declaredIn(function)
	text := fmt.Sprintf("add //phd:debug to the doc comment of %s at %s, and rebuild", f.Name, p.Where(f.Pos))
	if p.HasDebug() && len(p.Tops) > 0 {
		return text + "; --debug does that for the functions that a top can reach"
	}
	return text + orDebug
}

func (p *Program) countCallsAdvice(function int) string {
	f := p.Funcs[function]
	if p.declaredIn(function).Name != f.Name {
		return "a function literal cannot be counted: declare the function, and put //phd:count calls on it"
	}
	name := f.Name
	if qualifier, rest, _ := strings.Cut(name, "."); rest != "" && p.inPackage(f.Pos, qualifier) {
		name = rest
	}
	return adviceAt(UseOf(layout.CountCalls), name, p.Where(f.Pos))
}

// readOnlyAdvice says how to make settable the first read-only variable that code writes, if there is one.
func (p *Program) readOnlyAdvice(code []wire.Instr) string {
	for _, in := range code {
		if !in.Op.Writes() {
			continue
		}
		if c := p.cells[in.Arg.Value]; c.Role == layout.Value && !c.Writable && p.Listed(c.Owner) {
			return "; " + p.advice(UseSet, p.Ident(c.Owner), c.Owner)
		}
	}
	return ""
}

// describeScope says where a local is in scope, and what its function's other locals
// of that name are called.
func (p *Program) describeScope(id int) string {
	v := p.Vars[id]
	text := fmt.Sprintf("between %s and line %d", p.Where(v.Pos), v.End)
	for _, other := range p.Vars {
		suffix, ok := strings.CutPrefix(other.Name, v.Name+"_")
		if _, err := strconv.Atoi(suffix); ok && err == nil && other.Func == v.Func {
			text += fmt.Sprintf("; the one declared at line %d is %s", other.Pos.Line, other.Name)
		}
	}
	return text
}

// undirected returns the error for a name that no directive mentions, with the directive to add.
// If several declarations have the name, it prefers the one that is in scope at here.
func (p *Program) undirected(text string, use Use, here layout.Pos) error {
	function, name := p.splitLocal(text)
	root, rest, _ := strings.Cut(name, ".")
	d, found := p.declaration(root, function, here, "")
	if inner, _, _ := strings.Cut(rest, "."); !found && function == layout.None && rest != "" {
		if d, found = p.declaration(inner, function, layout.Pos{}, root); found {
			name = rest
		}
	}
	also := ""
	if !p.HasDebug() && (use == UsePrint || use == UseOf(layout.Watch) || use == UseSet && d.end > 0 && rest == "") {
		also = orDebug
	}
	if found {
		return fmt.Errorf("%s is not directed; %s%s", text, p.directiveAdvice(use, name, d), also)
	}
	hint := spell.Hint(text, p.VarNames(func(int) bool { return true }))
	return fmt.Errorf("no directed variable is called %s%s; a variable needs //phd:%s %s by its declaration%s", text, hint, use, name, also)
}

// splitLocal splits F.x into the function and x, and leaves other names whole.
func (p *Program) splitLocal(text string) (function int, name string) {
	function, name = layout.None, text
	for id, f := range p.Funcs {
		if rest, ok := strings.CutPrefix(text, f.Name+"."); ok && len(rest) < len(name) {
			function, name = id, rest
		}
	}
	return function, name
}

// NotBuiltFor returns the error for a command whose directive, which belongs on
// the top or on main, is missing.
func (p *Program) NotBuiltFor(command, directive string) error {
	where, also := "a function", orDebug
	if directive == string(layout.Watchdog) || directive == string(layout.Deadline) {
		also = ""
	}
	if p.Top != nil {
		where = fmt.Sprintf("%s at %s", p.Top.Name, p.Where(p.Top.Pos))
	} else if id, err := p.FindFunc("main"); err == nil {
		where = "main at " + p.Where(p.Funcs[id].Pos)
	}
	return fmt.Errorf("the program was not built for %s; add //phd:%s to the doc comment of %s, and rebuild%s", command, directive, where, also)
}
