package rewrite

import (
	"bytes"
	"fmt"
	"go/token"
	"go/types"
	"os"
	"regexp"
	"slices"
	"strconv"

	"golang.org/x/tools/go/packages"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

const sumePath = "github.com/phd-hls/phd/runtime/sume"

// jobs is what the program's own package needs to take calls, run timers and
// tell the time. See layout.Mailbox and layout.Clock for how they work.
type jobs struct {
	Calls  []call
	Timers []layout.Timer
	Timed  bool // some top reads the time

	cells []global // the generated variables that the controller is given
}

// call is a function with //phd:call, and the variables through which it is called.
type call struct {
	Name          string
	Args, Results []variable
}

type variable struct {
	Name string
	Type types.Type
}

// addJobs describes the jobs of the program's own package in the layout. Those
// of another package belong to that package's tops.
func (p *program) addJobs(plain bool) {
	u := p.units[0]
	tops := p.tops[u.PkgPath]
	if len(u.plan.Calls) > 0 {
		p.addMailbox(u)
	}
	for _, j := range u.plan.Timers {
		p.jobs.Timers = append(p.jobs.Timers, layout.Timer{Name: j.Decl.Name.Name, Period: j.Period})
	}
	frames := slices.IndexFunc(u.plan.Tops, func(t *analyzer.Top) bool { return t.Frame })
	p.jobs.Timed = frames >= 0 && (len(p.jobs.Timers) > 0 || p.readsTime())
	if p.jobs.Timed && !plain {
		at, nanoseconds := u.plan.Tops[frames].Decl.Pos(), types.Typ[types.Int64]
		p.layout.Clock = &layout.Clock{Skew: p.addCell("_phdSkew", "skew", nanoseconds, at, true), Alarm: layout.None, Timers: p.jobs.Timers}
		if len(p.jobs.Timers) > 0 {
			p.layout.Clock.Alarm = p.addCell(layout.AlarmName, "alarm", nanoseconds, at, true)
		}
	}
	for i, top := range tops {
		if len(p.jobs.Calls) > 0 || top.Frame && p.jobs.Timed {
			tops[i].Entry = "_phdEnter" + top.Name
		}
	}
}

func (p *program) addMailbox(u *unit) {
	at := u.plan.Calls[0].Pos
	m := &layout.Mailbox{
		Owner:    p.addCell("_phdOwner", "owner", types.Typ[types.Uint32], at, true),
		Callee:   p.addCell("_phdCallee", "callee", types.Typ[types.Uint16], at, true),
		Pending:  p.addCell(layout.PendingName, "pending", types.Typ[types.Bool], at, true),
		Returned: p.addCell("_phdReturned", "returned", types.Typ[types.Bool], at, true),
	}
	for n, j := range u.plan.Calls {
		c := call{Name: j.Decl.Name.Name}
		f := layout.Callable{Name: c.Name, Pos: u.pos(j.Decl.Pos())}
		sig := u.TypesInfo.Defs[j.Decl.Name].(*types.Func).Signature()
		for i, param := range slices.Collect(sig.Params().Variables()) {
			v, name := variable{fmt.Sprintf("_phdArg%d_%d", n, i), param.Type()}, param.Name()
			if name == "" || name == "_" {
				name = strconv.Itoa(i)
			}
			c.Args = append(c.Args, v)
			f.Params = append(f.Params, layout.Param{Name: name, Var: p.addCell(v.Name, fmt.Sprint(c.Name, "_arg", i), v.Type, j.Pos, true)})
		}
		for i, result := range slices.Collect(sig.Results().Variables()) {
			v := variable{fmt.Sprintf("_phdResult%d_%d", n, i), result.Type()}
			c.Results = append(c.Results, v)
			f.Results = append(f.Results, p.addCell(v.Name, fmt.Sprint(c.Name, "_result", i), v.Type, j.Pos, false))
		}
		p.jobs.Calls, m.Funcs = append(p.jobs.Calls, c), append(m.Funcs, f)
	}
	p.layout.Mailbox = m
}

// addCell adds a generated variable to the layout, and returns its ID.
func (p *program) addCell(goName, name string, t types.Type, pos token.Pos, settable bool) int {
	u, id := p.units[0], len(p.layout.Vars)
	p.layout.Vars = append(p.layout.Vars, layout.Var{
		Name: "phd_" + name, Func: layout.None, Pos: u.pos(pos), Type: p.shape(u, t), Settable: settable, Generated: true,
	})
	p.jobs.cells = append(p.jobs.cells, global{ID: id, Name: goName})
	return id
}

// callTops lets directors call each function top, as if it had //phd:call.
func (u *unit) callTops() {
	for _, t := range u.plan.Tops {
		if !t.Frame && !slices.ContainsFunc(u.plan.Calls, func(j *analyzer.Job) bool { return j.Decl == t.Decl }) {
			u.plan.Calls = append(slices.Clip(u.plan.Calls), &analyzer.Job{Decl: t.Decl, Pos: t.Decl.Pos()})
		}
	}
}

// readsTime reports whether the program may name the field Time of a frame.
// Packages of other modules have no syntax here, so their text is searched.
func (p *program) readsTime() bool {
	own := map[string]bool{}
	for _, u := range p.units {
		own[u.PkgPath] = true
		for id, obj := range u.TypesInfo.Uses {
			if v, ok := obj.(*types.Var); ok && v.IsField() && v.Name() == "Time" && v.Pkg().Path() == sumePath && !u.isTest(id.Pos()) {
				return true
			}
		}
	}
	for pkg := range packages.Postorder([]*packages.Package{p.units[0].Package}) {
		if !own[pkg.PkgPath] && pkg.Imports[sumePath] != nil && slices.ContainsFunc(pkg.GoFiles, mentionsTime) {
			return true
		}
	}
	return false
}

func (u *unit) isTest(pos token.Pos) bool {
	return slices.ContainsFunc(u.sources, func(s *source) bool { return s.isTest() && s.FileStart <= pos && pos <= s.FileEnd })
}

// timeSelector matches x.Time in code, but not in a comment or in time.Time.
var timeSelector = regexp.MustCompile(`(?m)^(?:[^/\n]|/[^/\n])*\.Time\b`)

func mentionsTime(file string) bool {
	text, err := os.ReadFile(file)
	return err != nil || timeSelector.Match(bytes.ReplaceAll(text, []byte("time.Time"), nil))
}
