// Package frame takes a handler's accesses out of the frame's memory, whose
// ports would limit its rate.
//
// Afterwards the frame that the program sees is made of three layers:
//
//	patches   bytes at constant offsets, each an SSA value with an enable
//	splice    one run of bytes that has been copied by a constant distance
//	slot      the memory, whose first bytes arrive as Header ops
//
// Byte i is its patch if that is enabled; else slot[i-shift] if i lies in the
// splice; else slot[i]. A Return hands the two upper layers to the sender. Every
// Load, Store and Sum that remains refers to the slot alone.
//
// The exported functions are steps of package opt, which runs them in this order
// among its own: [FlattenCarries], [RecognizeLoops], [MergeOddBytes], [ExpandShortSums],
// [ShortenBuffers], [SplitDrops], [DropUnsentWrites], [ExpandShortSums] again, [Lower] and [Finish].
package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

var plainWidths = []int{ir.ResultLen: ir.FrameBits, ir.ResultDst: 8}

// memoryOf returns the frame of f, or nil if it has none.
func memoryOf(f *ir.Func) *ir.Memory {
	for _, m := range f.Mems {
		if m.Class == ir.Frame {
			return m
		}
	}
	return nil
}

// sendsFrame reports whether the results of f are a frame top's Len and Dst.
func sendsFrame(f *ir.Func) bool {
	return memoryOf(f) != nil && slices.Equal(f.Results, plainWidths)
}

func isFrame(m *ir.Memory) bool { return m != nil && m.Class == ir.Frame }

// writes reports whether v is a Store, Move or Fill that changes the frame.
func writes(v *ir.Value) bool { return isFrame(v.Mem) && v.Op.Effect() }

// reads reports whether v is a Load, Sum or Move that reads the frame.
func reads(v *ir.Value) bool { return isFrame(v.Src) || isFrame(v.Mem) && !v.Op.Effect() }

// isExposedAt reports whether the controller may look at the memory m at v.
func isExposedAt(v *ir.Value, m *ir.Memory) bool { return v.Op == ir.Point && m.Visible }

func isBareFault(b *ir.Block) bool { return b.Kind == ir.Fault && len(b.Values) == 0 }

func analyze(f *ir.Func) *bounds.Result { return bounds.Analyze(f, bounds.Options{}) }
