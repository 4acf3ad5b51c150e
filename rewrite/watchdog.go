package rewrite

import (
	"go/ast"
	"go/token"
	"slices"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// addWatchdogPoints gives a watchdog a point in each loop, and before each backward
// goto, that a top can reach. The analyzer cannot find them, because it
// sees a package before the tops that use it.
func (p *program) addWatchdogPoints() {
	var watchdog *analyzer.Probe
	for _, u := range p.units {
		if i := slices.IndexFunc(u.plan.Probes, func(d *analyzer.Probe) bool { return probeKinds(d)[0] == layout.Watchdog }); i >= 0 {
			watchdog = u.plan.Probes[i]
		}
	}
	if watchdog == nil {
		return
	}
	reached := p.reachable()
	for _, u := range p.units {
		for _, src := range u.sources {
			ast.PreorderStack(src.File, nil, func(n ast.Node, stack []ast.Node) bool {
				if point := u.loopPoint(n); point != nil && slices.ContainsFunc(stack, func(n ast.Node) bool { return reached[n] }) {
					point.Func = innermostFunc(stack)
					src.addProbeAt(point, watchdog)
				}
				return true
			})
		}
	}
}

// loopPoint returns the point that each turn of n passes, if n can make a loop.
func (u *unit) loopPoint(n ast.Node) *analyzer.Point {
	switch n := n.(type) {
	case *ast.ForStmt:
		return &analyzer.Point{Place: analyzer.Entry, Node: n, Pos: n.Pos(), At: n.Body.Lbrace}
	case *ast.RangeStmt:
		return &analyzer.Point{Place: analyzer.Entry, Node: n, Pos: n.Pos(), At: n.Body.Lbrace}
	case *ast.BranchStmt:
		if n.Tok == token.GOTO && u.TypesInfo.Uses[n.Label].Pos() < n.Pos() {
			return &analyzer.Point{Place: analyzer.Before, Node: n, Pos: n.Pos(), At: n.Pos()}
		}
	}
	return nil
}

// addProbeAt adds probe to the point that the file already has at the place of point.
// If there is none, it adds point to the file first.
func (s *source) addProbeAt(point *analyzer.Point, probe *analyzer.Probe) {
	i := slices.IndexFunc(s.points, func(p *analyzer.Point) bool {
		return p.Place == point.Place && p.Node == point.Node && assertion(p) == nil && p.Only == nil
	})
	if i < 0 {
		i, s.points = len(s.points), append(s.points, point)
	}
	joined := *s.points[i] // the plan belongs to the caller
	joined.Probes = append(slices.Clip(joined.Probes), probe)
	s.points[i] = &joined
}

func innermostFunc(stack []ast.Node) ast.Node {
	for _, n := range slices.Backward(stack) {
		switch n.(type) {
		case *ast.FuncDecl, *ast.FuncLit:
			return n
		}
	}
	return nil
}
