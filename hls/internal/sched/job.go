package sched

import "github.com/phd-hls/phd/hls/internal/ir"

// jobEntry returns the block at which calls and timers part from frames, or nil if
// there are none, or the optimiser has left them no block of their own.
func jobEntry(f *ir.Func) *ir.Block {
	for _, b := range f.Blocks {
		if b.Kind != ir.If || f.JobParam == 0 {
			continue
		}
		test, taken := b.Controls[0], 0
		if test.Op == ir.Not {
			test, taken = test.Args[0], 1
		}
		if test.Op == ir.Param && test.Aux == uint64(f.JobParam) && len(b.Succs[taken].Preds) == 1 {
			return b.Succs[taken]
		}
	}
	return nil
}

// inJob reports whether only calls and timers reach b.
func (s *scheduler) inJob(b *ir.Block) bool { return s.job != nil && s.alias.Dom.Dominates(s.job, b) }
