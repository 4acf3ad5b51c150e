package hls

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/netlist"
	"github.com/phd-hls/phd/hls/internal/stages"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// positions relates the IR's positions to a layout's files.
type positions struct {
	layout *layout.Layout
	files  map[string]int // by absolute path
}

func newPositions(root string, l *layout.Layout) *positions {
	p := &positions{l, map[string]int{}}
	for id, file := range l.Files {
		p.files[filepath.Join(root, filepath.FromSlash(file))] = id
	}
	return p
}

// locate finds pos itself among the files.
func (p *positions) locate(pos *ir.Pos) (layout.Pos, bool) {
	id, ok := p.files[filepath.Clean(pos.File)]
	return layout.Pos{File: id, Line: pos.Line}, ok && pos.Line > 0
}

// own finds the innermost of pos and its callers among the user's files.
func (p *positions) own(pos *ir.Pos) (layout.Pos, bool) {
	for ; pos != nil; pos = pos.Caller {
		if at, ok := p.locate(pos); ok && !pos.InRuntime() {
			return at, true
		}
	}
	return layout.Pos{}, false
}

// where names the user's line that led to pos, the same on every machine.
func (p *positions) where(pos *ir.Pos) string {
	if at, ok := p.own(pos); ok {
		return fmt.Sprint(path.Base(p.layout.Files[at.File]), ":", at.Line)
	}
	if pos == nil || pos.File == "" {
		return ""
	}
	return fmt.Sprint(filepath.Base(pos.File), ":", pos.Line)
}

// describe gives a core's states, stages and recurrences by the user's lines.
func (p *positions) describe(pipeline *stages.Pipeline, core *netlist.Core) *Design {
	d := &Design{}
	for i, stage := range pipeline.Stages {
		names := core.Stages[i]
		d.Stages = append(d.Stages, Stage{Cycles: stage.Cycles, Idle: names.Idle, Advance: names.Advance, Leaving: names.Leaving, Stalled: names.Stalled})
	}
	for _, st := range pipeline.States {
		state := State{Name: core.States[st.ID], Delay: st.Delay}
		for _, pos := range st.Positions() {
			if at, ok := p.own(pos); ok && !slices.Contains(state.Lines, at) {
				state.Lines = append(state.Lines, at)
			}
		}
		d.States = append(d.States, state)
		if stage := pipeline.Node(st).Stage; stage >= 0 {
			d.Stages[stage].States = append(d.Stages[stage].States, st.ID)
		}
	}
	for _, r := range pipeline.Recurrences {
		first, _ := p.own(r.First.Pos)
		last, _ := p.own(r.Last.Pos)
		d.Recurrences = append(d.Recurrences, Recurrence{r.First.Mem.Name, first, last, pipeline.HomeNode(r.First).Stage, r.Cycles, r.ByIndex})
	}
	return d
}
