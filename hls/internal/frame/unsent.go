package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// dropsFrame reports whether b is a Return that surely sends nothing.
func dropsFrame(b *ir.Block) bool {
	widths := b.Func.Results
	return b.Kind == ir.Return && len(widths) >= ir.PlainResults && slices.Equal(widths[:ir.PlainResults], plainWidths) && b.Controls[ir.ResultDst].IsConst(0)
}

// SplitDrops gives the paths that end with Dst zero a Return of their own. The patches
// at the other Returns then need no mux inputs for those paths.
func SplitDrops(f *ir.Func) {
	if !sendsFrame(f) {
		return
	}
	var drop *ir.Block
	for _, b := range f.Blocks {
		if b.Kind != ir.Return {
			continue
		}
		for _, empty := range detachDrops(b, b.Controls[ir.ResultDst]) {
			if drop == nil {
				drop = f.NewBlock(ir.Return, b.Pos)
				drop.Controls = []*ir.Value{drop.Append(b.Pos, ir.Const, ir.FrameBits), drop.Append(b.Pos, ir.Const, 8)}
			}
			empty.AddEdge(drop)
		}
	}
}

// detachDrops redirects the edges into b on which the phi dst is 0, and does so again in
// the predecessors that only pass a phi on. From the end of b, the function must return dst
// with no further effect. Each such edge gets a new empty block, and those are returned.
func detachDrops(b *ir.Block, dst *ir.Value) (ends []*ir.Block) {
	if dst.Op != ir.Phi || dst.Block != b || slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Op.Effect() }) {
		return nil
	}
	for edge := len(b.Preds) - 1; edge >= 0; edge-- {
		switch pred, arg := b.Preds[edge], dst.Args[edge]; {
		case arg.IsConst(0):
			end := b.Func.NewBlock(ir.Jump, b.Pos)
			b.RemovePred(pred)
			pred.Succs[slices.Index(pred.Succs, b)], end.Preds = end, []*ir.Block{pred}
			ends = append(ends, end)
		case pred.Kind == ir.Jump:
			ends = append(ends, detachDrops(pred, arg)...)
		}
	}
	return ends
}

// DropUnsentWrites removes the writes at or past the length that is returned, if
// nothing reads them: for instance, clearing the bytes that a pop has left behind.
func DropUnsentWrites(f *ir.Func) {
	if !sendsFrame(f) {
		return
	}
	candidates := slices.DeleteFunc(slices.Collect(f.Values()), func(v *ir.Value) bool { return !writes(v) || v.Args[0].Op == ir.Const })
	if len(candidates) == 0 {
		return
	}
	known, loops := analyze(f), ir.Loops(f)
	// The search takes time in proportion to the function, so only the last few writes are tried.
	// An earlier one that is never sent stays, and may cost the write port.
	const maxTried = 16
	for _, v := range slices.Backward(candidates[max(0, len(candidates)-maxTried):]) {
		if loops.Of(v.Block) == nil && isUnsent(v, known) {
			v.Block.Values = slices.DeleteFunc(v.Block.Values, func(x *ir.Value) bool { return x == v })
		}
	}
}

// isUnsent reports whether nothing sees what v writes. It must not be in a loop.
func isUnsent(v *ir.Value, known *bounds.Result) bool {
	e, later := extentWritten(v, known), laterCodeOf(v, known)
	sees := func(op *ir.Value) bool {
		return isExposedAt(op, v.Mem) || reads(op) && !extentRead(op, known).precedes(e)
	}
	return !later.has(sees) && later.allSentLengths(func(length bounds.Linear) bool {
		return atMost(length, e.start) || atMost(length, bounds.Linear{Offset: int64(e.first)})
	})
}
