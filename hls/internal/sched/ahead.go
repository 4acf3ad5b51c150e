package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/opt"
)

// runAhead makes the change that [pipelineLoops] describes, to loops that do not nest.
func runAhead(f *ir.Func, splits map[int]loopSplit, o Options) {
	delayed := renaming{}
	for _, l := range ir.Loops(f).Loops {
		if s, ok := splits[l.Header.ID]; ok {
			splitHeader(l, s.early, delayed, o)
		}
	}
	// The header now computes the early values one turn ahead. So each use of one, other than
	// by the header's own early work, is given the phi that holds the previous turn's value.
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			for i, arg := range v.Args {
				ownHeader := arg.Block == b && (v.Op != ir.Phi || delayed[v] != nil || delayed[arg] == v)
				if delayed[arg] != nil && !ownHeader {
					v.Args[i] = delayed[arg]
				}
			}
		}
		b.Controls = ir.Renamed(delayed, b.Controls)
	}
	opt.DeadCode(f)
}

// splitter leaves in a loop's header only its phis and its early values, and
// adds a phi that delays each of those.
type splitter struct {
	prologueBits int
	head         *ir.Block
	inside       map[*ir.Block]bool
	early        map[int]bool
	phis         []*ir.Value
	values       []*ir.Value // the early ones, wiring included, each after its operands
}

func splitHeader(l *ir.Loop, early map[int]bool, delayed renaming, o Options) {
	s := &splitter{prologueBits: maxPrologueBits, head: l.Header, inside: map[*ir.Block]bool{}, early: early, phis: slices.Clone(l.Header.Phis())}
	if o.Overlap && slices.ContainsFunc(l.Blocks, writesFrame) {
		s.prologueBits = maxWriterPrologueBits
	}
	body := splitAt(s.head, len(s.phis))
	s.inside[s.head], s.head.Values = true, nil
	s.gather(append([]*ir.Block{body}, l.Blocks[1:]...))
	s.values = s.head.Values
	s.head.Kind = ir.Jump
	s.head.AddEdge(body)

	var first renaming // the early values of the first iteration
	if s.prologueFits() {
		first = s.prologue(s.mergeEntries())
	} else {
		s.addPrimingTurn()
	}
	for _, v := range slices.Concat(s.phis, s.values) {
		if early[v.ID] {
			delayed[v] = s.delayPhi(v, first[v])
		}
	}
	s.head.Values = append(s.phis, s.values...)
}

func writesFrame(b *ir.Block) bool {
	return slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Op == ir.Store && v.Mem.Class == ir.Frame })
}

// gather moves the early values to the header. Wiring is copied instead, so that
// the ops that stay behind can still tell which of its bits are constant.
func (s *splitter) gather(blocks []*ir.Block) {
	copies := renaming{}
	for _, b := range blocks {
		s.inside[b] = true
		b.Values = slices.DeleteFunc(b.Values, func(v *ir.Value) bool {
			switch {
			case !s.early[v.ID]:
				return false
			case v.Op.Wiring():
				copies.clone(v, s.head)
				return false
			}
			v.Block, v.Args = s.head, ir.Renamed(copies, v.Args)
			s.head.Values = append(s.head.Values, v)
			return true
		})
	}
	for _, phi := range s.phis {
		if s.early[phi.ID] {
			phi.Args = ir.Renamed(copies, phi.Args)
		}
	}
}

// delayPhi adds a phi that holds the previous iteration's v. In the first iteration it
// holds first, or 0 if that is nil.
func (s *splitter) delayPhi(v, first *ir.Value) *ir.Value {
	if first == nil {
		first = s.head.Func.Entry().Append(v.Pos, ir.Const, v.Width)
	}
	phi := s.head.Make(v.Pos, ir.Phi, v.Width)
	phi.Name = v.Name
	for _, pred := range s.head.Preds {
		if s.inside[pred] {
			phi.Args = append(phi.Args, v)
		} else {
			phi.Args = append(phi.Args, first)
		}
	}
	s.phis = append(s.phis, phi)
	return phi
}

// addPrimingTurn adds an edge from the header to itself, which is taken once, before the body first runs.
func (s *splitter) addPrimingTurn() {
	for _, phi := range s.phis {
		step := phi
		if s.early[phi.ID] {
			step = stepsOf(phi, s.inside)[0]
		}
		phi.Args = append(phi.Args, step)
	}
	s.head.Kind = ir.If
	s.head.AddEdge(s.head)
	one := s.head.Func.Entry().Append(s.head.Pos, ir.Const, 1)
	one.Aux, one.Name = 1, "primed"
	s.head.Controls = []*ir.Value{s.delayPhi(one, nil)}
}

// Bounds on the logic that a prologue may add, at about a LUT a bit.
const (
	// maxPrologueBits trades that logic for one cycle each time that the loop is entered. The
	// benchmark kernels gain nothing above 64, and loops that parse frames nothing above 128.
	maxPrologueBits = 128
	// maxWriterPrologueBits applies instead to a loop that writes the frame, where frames overlap.
	// An extra turn of that loop keeps the write port from the shell's loader, so it costs rate too.
	maxWriterPrologueBits = 1024
)

// prologueFits reports whether the early work is small enough to be copied before the loop.
func (s *splitter) prologueFits() bool {
	bits := 0
	for _, v := range s.values {
		switch {
		case v.Op == ir.Mul:
			bits += v.Width * v.Width
		case !v.Op.Wiring():
			bits += max(v.Width, v.Args[0].Width)
		}
	}
	return bits <= s.prologueBits
}

// mergeEntries makes all the edges that enter the loop meet in one block before its header.
// It returns the index, among the header's predecessors, of the one entry that is left.
func (s *splitter) mergeEntries() (entry int) {
	entries := slices.DeleteFunc(slices.Clone(s.head.Preds), func(b *ir.Block) bool { return s.inside[b] })
	if len(entries) == 1 {
		return slices.Index(s.head.Preds, entries[0])
	}
	join := s.head.Func.NewBlock(ir.Jump, s.head.Pos)
	for _, phi := range s.phis {
		join.Append(phi.Pos, ir.Phi, phi.Width).Name = phi.Name
	}
	for _, pred := range entries {
		edge := slices.Index(s.head.Preds, pred)
		for i, phi := range s.phis {
			join.Values[i].Args = append(join.Values[i].Args, phi.Args[edge])
			phi.Args = slices.Delete(phi.Args, edge, edge+1)
		}
		s.head.Preds = slices.Delete(s.head.Preds, edge, edge+1)
		pred.Succs[slices.Index(pred.Succs, s.head)], join.Preds = join, append(join.Preds, pred)
	}
	join.AddEdge(s.head)
	for i, phi := range s.phis {
		phi.Args = append(phi.Args, join.Values[i])
	}
	return len(s.head.Preds) - 1
}

// prologue copies the first iteration's early work onto the loop's entry edge, where it can
// overlap what comes before the loop. It returns the copy of each early value.
func (s *splitter) prologue(entry int) renaming {
	pred := s.head.Preds[entry]
	b := ir.Builder{Block: s.head.Func.NewBlock(ir.Jump, s.head.Pos)}
	pred.Succs[slices.Index(pred.Succs, s.head)], s.head.Preds[entry] = b.Block, b.Block
	b.Block.Preds, b.Block.Succs = []*ir.Block{pred}, []*ir.Block{s.head}

	first := renaming{}
	for _, phi := range s.phis {
		first[phi] = phi.Args[entry]
	}
	for _, v := range s.values {
		if b.Pos = v.Pos; v.Op == ir.Load {
			first.clone(v, b.Block)
		} else {
			first[v] = b.Pure(v.Op, v.Width, v.Aux, ir.Renamed(first, v.Args)...)
		}
	}
	for _, phi := range s.phis {
		if s.early[phi.ID] {
			phi.Args[entry] = ir.Renamed(first, stepsOf(phi, s.inside))[0]
		}
	}
	return first
}
