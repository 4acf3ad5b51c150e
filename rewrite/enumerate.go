package rewrite

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"go/ast"
	"go/types"
	"math"
	"slices"
	"strings"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/directives"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// enumerate fills in the layout.
func (p *program) enumerate(o Options) error {
	p.findTypeArguments()
	p.admitGlobals()
	for _, u := range p.units {
		p.addFuncs(u)
		p.addTops(u)
		p.addVars(u)
		p.layout.Backtrace = max(p.layout.Backtrace, u.plan.Backtrace)
	}
	p.addJobs(o.Plain)
	p.addForeign()
	p.addHiddenVars()
	p.addProbes()
	p.addWatchdogPoints()
	for _, u := range p.units {
		p.addSites(u)
	}
	p.addExits()
	p.addStoreSite()
	text, err := json.Marshal(struct {
		Layout layout.Layout
		Tops   map[string][]layout.Top
	}{p.layout, p.tops})
	if err != nil {
		return err
	}
	sum := sha256.Sum256(text)
	p.layout.Hash = binary.BigEndian.Uint64(sum[:])
	// The hash leaves out what follows, so that a deployed core that lacks these parts still matches its source.
	p.addCatch()
	for _, tops := range p.tops {
		p.layout.Bursts = p.layout.Bursts || slices.ContainsFunc(tops, func(t layout.Top) bool { return t.Frame })
	}
	return errors.Join(p.addSymbols(), p.checkLimits())
}

func (p *program) checkLimits() error {
	l := &p.layout
	if n := max(len(l.Sites), len(l.Probes), len(l.Cells())+layout.WindowCells); n > layout.MaxSites {
		return fmt.Errorf("the program has %d sites, %d probes and %d cells, and may have %d, %[4]d and %d: "+
			"remove some directives, or put //phd:debug on single functions",
			len(l.Sites), len(l.Probes), len(l.Cells()), layout.MaxSites, layout.MaxSites-layout.WindowCells)
	}
	if !l.Directed() && len(p.tops) == 0 {
		return nil
	}
	for _, f := range l.Funcs {
		if end := (layout.Pos{File: f.Pos.File, Line: f.End}); layout.Unpack(end.Pack()) != end {
			last := layout.Unpack(math.MaxUint32)
			return fmt.Errorf("%s:%d: an instance reports positions in at most %d files of %d lines", l.Files[end.File], end.Line, last.File+1, last.Line)
		}
	}
	return nil
}

// varKey identifies a variable. Each variant of a package has its own objects,
// so one at package level goes by name.
type varKey struct {
	local *analyzer.Var
	name  string
}

func keyOf(v *analyzer.Var) varKey {
	if v.Func != nil {
		return varKey{local: v}
	}
	return varKey{name: v.Root.Pkg().Path() + " " + v.Name}
}

func (p *program) addVars(u *unit) {
	vars := slices.Clone(u.plan.Vars)
	slices.SortStableFunc(vars, func(a, b *analyzer.Var) int {
		return cmp.Or(cmp.Compare(u.sourceAt(a.Root.Pos()).id, u.sourceAt(b.Root.Pos()).id), cmp.Compare(a.Root.Pos(), b.Root.Pos()))
	})
	taken := map[ast.Node]names{}
	roots := map[*types.Var]string{}
	for _, v := range vars {
		entry := layout.Var{
			Name: u.qualifier + v.Name, Func: layout.None, Pos: u.pos(v.Root.Pos()),
			Type: p.prunedShape(u, v.Type, v.Through), Settable: v.Settable, Text: u.errorText(v),
		}
		if v.Unnamed {
			entry.Func, entry.End, entry.Purpose = p.funcs[v.Func], u.line(v.Func.End()), layout.Result
		} else if v.Func != nil {
			// One function may have several locals of one name.
			if taken[v.Func] == nil {
				taken[v.Func] = names{}
			}
			if roots[v.Root] == "" {
				roots[v.Root] = taken[v.Func].fresh(v.Root.Name())
			}
			entry.Name = roots[v.Root] + v.Name[len(v.Root.Name()):]
			entry.Func, entry.End = p.funcs[v.Func], u.line(v.Root.Parent().End())
			if entry.Name != v.Name && slices.Contains(u.plan.Debug, v.Func) {
				entry.Ident = v.Name
			}
		}
		p.vars[keyOf(v)] = len(p.layout.Vars)
		p.layout.Vars = append(p.layout.Vars, entry)
	}
}

// probeKey identifies a probe: by its variable, by its directive, or, where a
// program has only one, by its kind alone.
type probeKey struct {
	kind      layout.Kind
	v         varKey
	directive *analyzer.Probe
	word      int // from 1, in the traces of an array's or a struct's entries
}

// probeKind returns a layout's name for a kind of directive, which is its last word.
func probeKind(kind directives.Kind) layout.Kind {
	return layout.Kind(strings.TrimPrefix(string(kind), "count "))
}

// probeKinds returns the kinds of probe that a directive needs.
func probeKinds(d *analyzer.Probe) []layout.Kind {
	kind := probeKind(d.Kind)
	if kind == layout.Extend {
		return []layout.Kind{layout.Break, layout.Extend}
	}
	return []layout.Kind{kind}
}

func keyFor(kind layout.Kind, d *analyzer.Probe) probeKey {
	switch {
	case d.Var != nil:
		return probeKey{kind: kind, v: keyOf(d.Var)}
	case kind == layout.Step || kind == layout.Watchdog || kind == layout.Deadline:
		return probeKey{kind: kind}
	}
	return probeKey{kind: kind, directive: d}
}

func (p *program) addProbes() {
	labels := p.nameLabels()
	for _, kind := range layout.Kinds {
		for _, u := range p.units {
			for _, d := range u.plan.Probes {
				if slices.Contains(probeKinds(d), kind) {
					p.addProbe(u, kind, d, labels[d])
				}
			}
		}
		if kind == layout.Break {
			p.addDebugProbes()
		}
	}
}

// nameLabels qualifies a label by its package where an earlier package has the same.
func (p *program) nameLabels() map[*analyzer.Probe]string {
	labels, taken := map[*analyzer.Probe]string{}, names{}
	for _, u := range p.units {
		for _, d := range u.plan.Probes {
			if !slices.Contains(probeKinds(d), layout.Break) || d.Operand == "" {
				continue
			}
			if labels[d] = d.Operand; taken[d.Operand] {
				labels[d] = u.qualifier + d.Operand
			}
			taken[d.Operand] = true
		}
	}
	return labels
}

func (p *program) addProbe(u *unit, kind layout.Kind, d *analyzer.Probe, label string) {
	key := keyFor(kind, d)
	if id, ok := p.probes[key]; ok {
		if kind == layout.Step && d.On {
			p.layout.Probes[id].On = true
		}
		return
	}
	probe := layout.Probe{
		Kind: kind, Pos: u.pos(d.Pos), Var: layout.None, Func: layout.None, Label: label,
		On: d.On, Depth: d.Depth, Stamp: d.Stamp, Limit: d.Limit,
	}
	if d.Var != nil {
		probe.Var = p.probedScalar(p.vars[key.v], kind)
	}
	switch kind {
	case layout.Break:
		if d.Entry {
			probe.Purpose = layout.Entry
		} else if label == "" {
			probe.Purpose = layout.Line
		}
	case layout.Assert:
		probe.Text = d.Operand
	case layout.CountCalls:
		probe.Func = p.funcs[d.Func]
	case layout.Extend:
		probe.On, probe.Counters, probe.Array = false, d.Counters, d.Array
	}
	p.probes[key] = len(p.layout.Probes)
	p.layout.Probes = append(p.layout.Probes, probe)
	if kind == layout.Trace {
		p.addWordTraces(key, probe)
	}
}

func (p *program) addSites(u *unit) {
	locals := map[ast.Node][]*analyzer.Var{}
	for _, v := range u.plan.Vars {
		locals[v.Func] = append(locals[v.Func], v)
		for _, lit := range v.Closures {
			locals[lit] = append(locals[lit], v)
		}
	}
	for _, src := range u.sources {
		slices.SortStableFunc(src.points, func(a, b *analyzer.Point) int { return cmp.Compare(a.At, b.At) })
		for i, point := range src.points {
			site := layout.Site{Pos: u.pos(point.Pos), Func: p.funcs[point.Func], Probes: p.probesAt(point), Paths: p.pathsAt(point)}
			if i+1 < len(src.points) && runsLabelsOf(point, src.points[i+1]) {
				site.Probes = append(site.Probes, p.probesAt(src.points[i+1])...) // asserts have the lowest IDs
			}
			if len(site.Probes) == 0 {
				continue
			}
			for _, v := range locals[point.Func] {
				if v.InScope(point) {
					site.Scope = append(site.Scope, p.vars[keyOf(v)])
				}
			}
			site.Scope = append(site.Scope, p.hiddenLocals(point.Func)...)
			slices.Sort(site.Scope)
			p.addEach(point, site.Probes[0])
			p.sites[point] = len(p.layout.Sites)
			p.layout.Sites = append(p.layout.Sites, site)
		}
	}
}

// probesAt returns the IDs of the probes that act at a point, in ascending order. It leaves
// out those on variables of other modules, whose directives are not applied.
func (p *program) probesAt(point *analyzer.Point) []int {
	ids := p.debugProbesAt(point)
	add := func(key probeKey) {
		if id, ok := p.probes[key]; ok {
			ids = append(ids, id)
		}
	}
	for _, d := range point.Probes {
		for _, kind := range probeKinds(d) {
			add(keyFor(kind, d))
		}
	}
	for _, v := range point.Reads {
		add(probeKey{kind: layout.CountReads, v: keyOf(v)})
	}
	for _, v := range point.Writes {
		for _, kind := range []directives.Kind{directives.Watch, directives.CountWrites, directives.Trace} {
			if point.Only != nil && !slices.Contains(point.Only, kind) {
				continue
			}
			for word := range 1 + p.words(p.vars[keyOf(v)]) { // only a trace has probes for the words
				add(probeKey{kind: probeKind(kind), v: keyOf(v), word: word})
			}
		}
	}
	slices.Sort(ids)
	return ids
}
