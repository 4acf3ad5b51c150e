package netlist

import (
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
	v "github.com/phd-hls/phd/verilog"
)

// frame drives the shell's frame buffer.
type frame struct {
	c      *core
	loads  []*ir.Value
	writes []write
	head   [storage.HeadBytes][]source
}

func (c *core) declareFrame() *frame {
	if !c.Frame {
		return nil
	}
	c.Input("head_q", 8*storage.HeadBytes)
	c.Output("head_we", storage.HeadBytes)
	c.Output("head_d", 8*storage.HeadBytes)
	c.Output("rd_addr", storage.FrameBits)
	c.Input("rd_data", 8*ir.MaxLanes)
	c.Output("wr_addr", storage.FrameBits)
	c.Output("wr_data", 8*ir.MaxLanes)
	c.Output("wr_mask", ir.MaxLanes)
	return &frame{c: c}
}

func (f *frame) load(op *ir.Value) v.Expr {
	if !f.c.s.Plan.Ported(op) {
		return v.Slice(f.c.Port("head_q"), 8*int(op.Args[0].Aux), op.Width)
	}
	f.loads = append(f.loads, op)
	return v.Slice(f.c.Port("rd_data"), 0, op.Width)
}

func (f *frame) store(w write) {
	if f.c.s.Plan.Ported(w.op) {
		f.writes = append(f.writes, w)
		return
	}
	for i := range w.op.Lanes() {
		at := int(w.op.Args[0].Aux) + i
		f.head[at] = append(f.head[at], w.lane(i))
	}
}

func (f *frame) finish() {
	c := f.c
	c.Heading("The frame's ports.")
	address := c.Reg("frame_read", storage.FrameBits)
	c.Always(c.clk, v.If(c.advance, v.Update(address, c.address(address.Bits, f.loads))))
	c.Assign(c.Port("rd_addr"), address)

	index, data, mask := c.writePort(f.writes, storage.FrameBits, ir.MaxLanes, 8)
	c.Assign(c.Port("wr_addr"), index)
	c.Assign(c.Port("wr_data"), data)
	c.Assign(c.Port("wr_mask"), mask)

	// Each run of bytes that nothing writes is one constant.
	for i := 0; i < len(f.head); {
		n, enable, value := 1, v.And(c.advance, anyOf(f.head[i])), c.lastOf(8, f.head[i])
		for len(f.head[i]) == 0 && i+n < len(f.head) && len(f.head[i+n]) == 0 {
			n++
		}
		c.Assign(v.Slice(c.Port("head_we"), i, n), v.Repeat(n, enable))
		c.Assign(v.Slice(c.Port("head_d"), 8*i, 8*n), v.Repeat(n, value))
		i += n
	}
}
