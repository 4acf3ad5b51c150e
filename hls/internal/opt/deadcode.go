package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// DeadCode removes the values that nothing observes. A write counts as observed
// if its memory is seen from outside, or read by a value that is observed.
func DeadCode(f *ir.Func) {
	live, read := make([]bool, f.NumValues()), make([]bool, len(f.Mems))
	writes := make([][]*ir.Value, len(f.Mems))
	var work []*ir.Value
	for v := range f.Values() {
		if isWrite(v) && isPrivate(v.Mem) {
			writes[v.Mem.ID] = append(writes[v.Mem.ID], v)
		} else if v.Op.Effect() {
			work = append(work, v)
		}
	}
	for _, b := range f.Blocks {
		work = append(work, b.Controls...)
	}
	for len(work) > 0 {
		v := work[len(work)-1]
		work = work[:len(work)-1]
		if live[v.ID] {
			continue
		}
		live[v.ID] = true
		work = append(work, v.Args...)
		if m := readsFrom(v); m != nil && !read[m.ID] {
			read[m.ID] = true
			work = append(work, writes[m.ID]...)
		}
	}
	for _, b := range f.Blocks {
		b.Values = slices.DeleteFunc(b.Values, func(v *ir.Value) bool { return !live[v.ID] })
	}
}

// deadMemories removes the memories that nothing uses, and numbers the rest anew.
func deadMemories(f *ir.Func) {
	uses, old := f.Accesses(), f.Mems
	f.Mems = nil
	for i, m := range old {
		if len(uses[i]) > 0 || m.Visible || m.Settable || m.Class == ir.Frame {
			f.AddMemory(m)
		}
	}
}
