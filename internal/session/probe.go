package session

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// ProbesOf returns the probes of a kind.
func (p *Program) ProbesOf(kind layout.Kind) []int {
	var ids []int
	for id, probe := range p.Probes {
		if probe.Kind == kind {
			ids = append(ids, id)
		}
	}
	return ids
}

// Subject returns the label, variable or function that a probe is known by.
func (p *Program) Subject(id int) string {
	switch probe := p.Probes[id]; {
	case probe.Label != "":
		return probe.Label
	case probe.Var != layout.None:
		return p.VarName(probe.Var)
	case probe.Kind == layout.CountCalls:
		return p.Funcs[probe.Func].Name
	case probe.Kind == layout.Assert:
		return p.Where(probe.Pos)
	}
	return ""
}

// Subjects returns the names that [Program.FindProbe] takes for a kind.
func (p *Program) Subjects(kind layout.Kind) []string {
	var names []string
	vars := map[int]bool{}
	for _, id := range p.ProbesOf(kind) {
		if v := p.Probes[id].Var; v != layout.None {
			vars[v] = true
		} else {
			names = append(names, p.Subject(id))
		}
	}
	return append(names, p.VarNames(func(id int) bool { return vars[id] })...)
}

// FindProbe returns the probe of a kind that name stands for, or says which
// directive would bring one.
func (p *Program) FindProbe(kind layout.Kind, name string) (int, error) {
	switch kind {
	case layout.Break, layout.Assert:
		return p.labelProbe(kind, name)
	case layout.CountCalls:
		return p.callProbe(name)
	}
	return p.variableProbe(kind, name)
}

func (p *Program) variableProbe(kind layout.Kind, name string) (int, error) {
	use := UseOf(kind)
	place, err := p.FindPlace(name, use)
	if err != nil {
		return 0, err
	}
	for _, id := range p.ProbesOf(kind) {
		if p.Probes[id].Var == place.Var {
			return id, nil
		}
	}
	switch {
	case !place.Type.Scalar():
		return 0, fmt.Errorf("%s takes a boolean or an integer, and %s is a %s", use, name, value.TypeName(place.Type))
	case strings.Contains(name, "["):
		return 0, fmt.Errorf("%s takes a variable or a field, not an element of an array", use)
	default:
		_, short := p.splitLocal(name)
		return 0, fmt.Errorf("the program was not built for %s of %s; %s", use, name, p.advice(use, short, place.Var))
	}
}

// FindFunc returns the function that has name, in full or after its package or type.
func (p *Program) FindFunc(name string) (int, error) {
	var names, found []string
	for id, f := range p.Funcs {
		if f.Name == name {
			return id, nil
		}
		if names = append(names, f.Name); strings.HasSuffix(f.Name, "."+name) {
			found = append(found, f.Name)
		}
	}
	switch len(found) {
	case 0:
		return 0, fmt.Errorf("the program has no function %s%s", name, spell.Hint(name, names))
	case 1:
		return slices.Index(names, found[0]), nil
	}
	return 0, ambiguous(name, found)
}

func (p *Program) callProbe(name string) (int, error) {
	function, err := p.FindFunc(name)
	if err != nil {
		return 0, err
	}
	for _, id := range p.ProbesOf(layout.CountCalls) {
		if p.Probes[id].Func == function {
			return id, nil
		}
	}
	return 0, fmt.Errorf("the program was not built for count calls of %s; %s",
		name, adviceAt(UseOf(layout.CountCalls), name, p.Where(p.Funcs[function].Pos)))
}

func (p *Program) labelProbe(kind layout.Kind, name string) (int, error) {
	for _, id := range p.ProbesOf(kind) {
		if p.Subject(id) == name {
			return id, nil
		}
	}
	if pos, ok, err := p.FindLine(name); err != nil {
		return 0, err
	} else if ok {
		return p.probeAt(kind, pos)
	}
	if kind == layout.Assert {
		return 0, fmt.Errorf("an assert is named by its FILE:LINE, not %q%s", name, p.choices(kind))
	}
	return 0, fmt.Errorf("no label is called %s%s; add //phd:break %[1]s before the statement to stop at, and rebuild%[3]s",
		name, spell.Hint(name, p.Subjects(kind)), p.choices(kind))
}

// FindLine reads FILE:LINE, or a LINE in the file of the top. It reports false
// for text of another form.
func (p *Program) FindLine(text string) (pos layout.Pos, ok bool, err error) {
	colon := strings.LastIndexByte(text, ':')
	if pos.Line, err = strconv.Atoi(text[colon+1:]); err != nil || pos.Line < 1 {
		return layout.Pos{}, false, nil
	}
	if colon < 0 {
		pos.File = p.Entry().File
		return pos, true, nil
	}
	pos.File, err = p.FindFile(text[:colon])
	return pos, true, err
}

// Entry returns where the program starts.
func (p *Program) Entry() layout.Pos {
	if p.Top != nil {
		return p.Top.Pos
	}
	if id, err := p.FindFunc("main"); err == nil {
		return p.Funcs[id].Pos
	}
	return layout.Pos{Line: 1}
}

// probeAt returns the probe whose directive or statement is at pos.
func (p *Program) probeAt(kind layout.Kind, pos layout.Pos) (int, error) {
	for _, id := range p.ProbesOf(kind) {
		if p.Probes[id].Pos == pos || p.ProbePos(id) == pos {
			return id, nil
		}
	}
	directive := "break LABEL"
	if kind == layout.Assert {
		directive = "assert COND"
	}
	return 0, fmt.Errorf("the program has no %s point at %s; add //phd:%s before that line, and rebuild%s",
		kind, p.Where(pos), directive, p.choices(kind))
}

// ProbePos returns the statement of a label or an assert, and the directive of
// any other probe.
func (p *Program) ProbePos(id int) layout.Pos {
	if probe := p.Probes[id]; probe.Label != "" || probe.Kind == layout.Assert {
		if sites := p.sitesOf(id); len(sites) > 0 {
			return sites[0].Pos
		}
	}
	return p.Probes[id].Pos
}

func (p *Program) sitesOf(probe int) (sites []layout.Site) {
	for _, site := range p.Sites {
		if slices.Contains(site.Probes, probe) {
			sites = append(sites, site)
		}
	}
	return sites
}

// choices lists the first few labels or asserts that the program does have.
func (p *Program) choices(kind layout.Kind) string {
	const most = 8
	var points []string
	for _, id := range p.ProbesOf(kind) {
		points = append(points, strings.TrimPrefix(p.Probes[id].Label+" at "+p.Where(p.ProbePos(id)), " at "))
	}
	if len(points) == 0 {
		return ""
	}
	if len(points) > most {
		points = append(points[:most], "...")
	}
	return " (it has " + strings.Join(points, ", ") + ")"
}
