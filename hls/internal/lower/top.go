package lower

import (
	"go/types"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

const (
	sumePath  = "github.com/phd-hls/phd/runtime/sume"
	frameType = sumePath + ".Frame"
	portBits  = 8
)

// The leaves of a sume.Frame.
const (
	frameData region = iota
	frameLen
	frameSrc
	frameDst
	frameTime
)

// enterTop builds the whole design, except for the code that waits for the targets of pointers,
// which solve adds.
func (b *builder) enterTop() error {
	sig := b.top.Signature
	frame := b.takesFrame()
	if frame {
		b.f.Params, b.f.Results = []int{ir.FrameBits, portBits}, []int{ir.FrameBits, portBits}
		b.addEntryParams()
	} else {
		b.f.Params, b.f.Results = widths(sig.Params()), widths(sig.Results())
	}
	if slices.Contains(b.f.Params, 0) || slices.Contains(b.f.Results, 0) || sig.TypeParams().Len() > 0 {
		if b.image.Assumed && b.takesData() {
			b.callWithAnyArguments()
			return nil
		}
		return Refusals{b.refusal(badTop)}
	}
	var args []value
	for i, width := range b.f.Params {
		param := b.Block.Append(b.Pos, ir.Param, width)
		param.Aux = uint64(i)
		args = append(args, value{param})
	}
	b.Block = b.next()
	for _, bind := range b.binders {
		b.call(bind, []value{nil}, nil)
	}
	var results value
	if frame {
		results = b.callFrameTop(args[0][0], args[1][0], args[2:])
	} else {
		results = b.call(b.top, args, nil)
	}
	b.Block.Kind, b.Block.Controls = ir.Return, results
	return nil
}

func widths(vars *types.Tuple) (bits []int) {
	for v := range vars.Variables() {
		bits = append(bits, shape.Width(v.Type()))
	}
	return bits
}

func (b *builder) callFrameTop(length, src *ir.Value, more []value) value {
	o := b.newObject("f", ir.Local, b.shapes.Of(shape.Elem(b.top.Params[0].Type())))
	b.sumeFrame = o
	b.beginLifetime(o)
	at := o.region()
	data := b.memory(at + frameData)
	data.Class = ir.Frame
	b.f.Limits = []uint64{uint64(data.Len)}
	b.Store(b.memory(at+frameLen), b.int(0), b.ZExt(length, shape.IntBits))
	b.Store(b.memory(at+frameSrc), b.int(0), src)
	b.Store(b.memory(at+frameDst), b.int(0), b.Const(portBits, 0))
	b.Store(b.memory(at+frameTime), b.int(0), b.int(0))

	b.call(b.top, append([]value{b.pointerTo(o)}, more...), nil)

	length = b.Load(b.memory(at+frameLen), b.int(0))
	b.require(b.atMost(length, b.int(data.Len)), layout.BadFrameLength)
	return value{b.ZExt(length, ir.FrameBits), b.Load(b.memory(at+frameDst), b.int(0))}
}
