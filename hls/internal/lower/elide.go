package lower

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// elideCopies removes the copy of an array that is passed or ranged over by value, and reads the
// original instead.
//
//	copy = Move(table[at:]); ... Load copy[i]   =>   Load table[at+i]
//
// That is exact if the Move is the only write to the copy, it dominates every read of the copy,
// and the original cannot change between the Move and any of those reads.
func (b *builder) elideCopies() {
	reads, writes := map[*ir.Memory][]*ir.Value{}, map[*ir.Memory][]*ir.Value{}
	var moves []*ir.Value
	for _, block := range b.f.ReversePostorder() {
		for _, v := range block.Values {
			if m := readFrom(v); m != nil {
				reads[m] = append(reads[m], v)
			}
			if v.Mem != nil && v.Op != ir.Load {
				writes[v.Mem] = append(writes[v.Mem], v)
			}
			if v.Op == ir.Move {
				moves = append(moves, v)
			}
		}
	}
	if len(moves) == 0 {
		return
	}
	dom := ir.Dominators(b.f)
	for _, move := range moves {
		copied := move.Mem
		private := copied.Class == ir.Local && !copied.Visible && len(writes[copied]) == 1 && move.Src != copied
		if !private || !move.Args[0].IsConst(0) || copied.Wide() && !move.Src.Wide() || b.markers[copied] != nil {
			continue
		}
		elsewhere := func(read *ir.Value) bool { return !dom.Dominates(move.Block, read.Block) }
		if slices.ContainsFunc(reads[copied], elsewhere) || changesBefore(reads[copied], move) {
			continue
		}
		for _, read := range reads[copied] {
			b.redirect(read, move)
		}
		reads[move.Src] = append(slices.DeleteFunc(reads[move.Src], func(v *ir.Value) bool { return v == move }), reads[copied]...)
		move.Block.Values = slices.DeleteFunc(move.Block.Values, func(v *ir.Value) bool { return v == move })
	}
}

// changesBefore reports whether move's source may change between it and one of reads.
func changesBefore(reads []*ir.Value, move *ir.Value) (changes bool) {
	src := move.Src
	// scan looks backwards through values, and reports whether it reached their start.
	scan := func(values []*ir.Value) bool {
		for _, v := range slices.Backward(values) {
			if v == move {
				return false
			}
			changes = changes || v.Mem == src && v.Op != ir.Load || v.Op == ir.Point && src.Settable
		}
		return !changes
	}
	var starts []*ir.Block
	for _, read := range reads {
		if values := read.Block.Values; scan(values[:slices.Index(values, read)]) {
			starts = append(starts, read.Block.Preds...)
		}
	}
	walkBack(starts, ir.Preds, func(block *ir.Block) bool { return scan(block.Values) })
	return changes
}

// redirect makes a read of move's destination read its source.
func (b *builder) redirect(read, move *ir.Value) {
	index := &read.Args[0]
	if read.Op == ir.Move {
		index, read.Src = &read.Args[1], move.Src
	} else {
		read.Mem = move.Src
	}
	if !move.Args[1].IsConst(0) {
		block := read.Block
		*index = block.Make(read.Pos, ir.Add, move.Args[1].Width, move.Args[1], *index)
		block.Values = slices.Insert(block.Values, slices.Index(block.Values, read), *index)
	}
}
