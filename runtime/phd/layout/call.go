package layout

import (
	"math"
	"slices"
	"strings"
)

// Call is a live call: its function, and the line that it is running.
type Call struct {
	Pos  Pos
	Func int // or None
}

// FuncAt returns the innermost function that holds p, or None.
func (l *Layout) FuncAt(p Pos) int { return l.funcAt(p, math.MaxInt) }

// CallAt returns the call that runs line p, given the compiler's name for its function.
// The name matters on the first and the last line of a function literal, which the literal
// shares with the function around it.
func (l *Layout) CallAt(p Pos, name string) Call {
	if function := l.funcAt(p, literalDepth(name)); function != None {
		return Call{p, function}
	}
	return Call{p, l.FuncAt(p)}
}

// funcAt is FuncAt, but passes over the literals that are nested deeper than depth.
func (l *Layout) funcAt(p Pos, depth int) int {
	best := None
	for id, f := range l.Funcs {
		if f.Pos.File != p.File || p.Line < f.Pos.Line || p.Line > f.End || literalDepth(f.Name) > depth {
			continue
		}
		if best == None || f.End-f.Pos.Line < l.Funcs[best].End-l.Funcs[best].Pos.Line || strings.HasPrefix(f.Name, l.Funcs[best].Name+".") {
			best = id
		}
	}
	return best
}

// literalDepth returns how deep in function literals a name lies: 1 for F.func1, and 2 for F.func1.2 or F.func1.func2.
func literalDepth(name string) (depth int) {
	for part := range strings.SplitSeq(name[strings.LastIndexByte(name, '/')+1:], ".") {
		part, _, _ = strings.Cut(part, "-") // F.func1-range1 is the body of a loop in F.func1
		if number := strings.TrimPrefix(part, "func"); number != "" && strings.Trim(number, "0123456789") == "" {
			depth++
		}
	}
	return depth
}

// Live reports whether a variable can be read while the program stands at site,
// having been called from callers, innermost first.
func (l *Layout) Live(id, site int, callers []Call) bool {
	v := l.Vars[id]
	if v.Func == None || slices.Contains(l.Sites[site].Scope, id) {
		return true
	}
	i := slices.IndexFunc(callers, func(c Call) bool { return c.Func == v.Func })
	switch {
	case l.Sites[site].Func == v.Func || i < 0:
		return false
	case l.Funcs[v.Func].Debug != nil:
		return true // the director knows the caller's statement, and so its scope
	}
	// A call on the declaring line may be computing the first value.
	line := callers[i].Pos.Line
	return line <= v.End && (line > v.Pos.Line || v.Pos.Line == l.Funcs[v.Func].Pos.Line)
}

// InScope is [Layout.Live] for callers of which only the lines are known.
//
// Deprecated: use [Layout.Live], which can tell apart functions that share a line.
func (l *Layout) InScope(id, site int, callers []Pos) bool {
	calls := make([]Call, len(callers))
	for i, at := range callers {
		calls[i] = Call{at, l.FuncAt(at)}
	}
	return l.Live(id, site, calls)
}
