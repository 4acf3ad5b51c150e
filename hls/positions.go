package hls

import (
	"fmt"
	"path"
	"path/filepath"

	"github.com/phd-hls/phd/hls/internal/ir"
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
