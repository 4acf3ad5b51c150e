package sched

import "github.com/phd-hls/phd/hls/internal/ir"

// inJob reports whether only calls and timers reach b.
func (s *scheduler) inJob(b *ir.Block) bool { return s.job != nil && s.alias.Dom.Dominates(s.job, b) }
