package netlist

import (
	"fmt"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/stages"
	v "github.com/phd-hls/phd/verilog"
)

// frame is a frame top's side of the shell, in whose ring each frame has a slot.
type frame struct {
	c      *core
	slot   *carried
	ports  readPorts
	writes []write
}

func newFrame(c *core) *frame {
	f, fn := &frame{c: c}, c.p.Func
	for value := range fn.Values() {
		switch {
		case value.Op == ir.Header:
			c.HeaderBytes = max(c.HeaderBytes, int(value.Aux)+1)
		case value.Op == ir.Store && value.Mem.Class == ir.Frame:
			c.Writes = true
		}
	}
	c.Input("in_valid", 1)
	c.Output("in_ready", 1)
	f.slot = carry("slot", c.p.Entry.Stage, c.Input("in_slot", f.slotBits()))
	c.Input("in_len", fn.Params[0])
	c.Input("in_src", fn.Params[1])
	c.Input("in_header", 8*max(1, c.HeaderBytes))
	if fn.TimeParam > 0 {
		c.Input("in_time", fn.Params[fn.TimeParam])
	}
	if fn.JobParam > 0 {
		c.Input("in_job", 1)
	}
	c.Output("out_valid", 1)
	c.Input("out_ready", 1)
	return f
}

func (f *frame) slotBits() int { return v.BitsFor(f.c.Slots) }

func (f *frame) input(value *ir.Value) v.Expr {
	c := f.c
	switch n := int(value.Aux); {
	case value.Op == ir.Header:
		return v.Slice(c.Port("in_header"), 8*n, 8)
	case n < 2:
		return c.Port([]string{"in_len", "in_src"}[n])
	case n == c.p.Func.TimeParam:
		return c.Port("in_time")
	}
	return c.Port("in_job")
}

// jobOffered is high while the next input is a call or a timer.
func (f *frame) jobOffered() v.Expr {
	if f.c.p.Func.JobParam == 0 {
		return v.False
	}
	return v.And(f.c.Port("in_valid"), f.c.Port("in_job"))
}

// buildResults offers the shell the results of the frame at the exit.
func (f *frame) buildResults(exit v.Expr) {
	c, fn := f.c, f.c.p.Func
	var updates []v.Stmt
	result := func(name string, i int) v.Expr {
		reg := c.Reg(name, fn.Results[i])
		updates = append(updates, c.loadOnEntry(reg, c.p.Exit, func(step stages.Step) v.Expr {
			if value := c.p.Result(step.Edge, i); value != nil {
				return c.read(value, step.From)
			}
			return nil
		}))
		return reg
	}
	output := func(name string, value v.Expr) { c.Assign(c.Output(name, value.Width()), value) }

	output("out_len", result("result_Len", ir.ResultLen))
	output("out_dst", result("result_Dst", ir.ResultDst))
	var values, enables []v.Expr
	for i, offset := range fn.Patches {
		name, at := fmt.Sprint("result_Data_", offset), ir.PlainResults+2*i
		values, enables = append(values, result(name, at)), append(enables, result(name+"_written", at+1))
	}
	if values != nil {
		output("out_patch", join(values))
		output("out_patch_enable", join(enables))
	}
	if len(fn.Shifts) > 0 {
		for i, name := range []string{"splice_at", "splice_count", "splice_shift"} {
			output("out_"+name, result("result_"+name, ir.PlainResults+2*len(fn.Patches)+i))
		}
	}
	faulted := c.Reg("result_faulted", 1)
	c.Always(c.clk, append(updates, c.loadOnEntry(faulted, c.p.Exit, func(step stages.Step) v.Expr { return truth(stages.Faults(step.Edge)) }))...)
	output("out_fault", faulted)
	c.Assign(c.Port("out_valid"), v.And(exit, c.run))
	done := v.And(exit, c.run, c.Port("out_ready"))
	c.Assign(c.Port("done"), done)
	c.Assign(c.Port("fault"), v.And(done, faulted))
}

func truth(holds bool) v.Expr {
	if holds {
		return v.True
	}
	return v.False
}

// addReadPort declares a port that reads some bytes, a power of two, and returns its name and its data.
func (f *frame) addReadPort(bytes int) (name string, data *v.Signal) {
	c := f.c
	name = fmt.Sprint("read", len(c.Reads))
	c.Reads = append(c.Reads, bytes)
	c.Output(name+"_enable", 1)
	c.Output(name+"_slot", f.slotBits())
	c.Output(name+"_address", ir.FrameBits)
	return name, c.Input(name+"_data", 8*bytes)
}

func (f *frame) load(op *ir.Value) v.Expr {
	p := f.ports.byLoad[op]
	if p.word == nil {
		p.lanes = 1
		for _, load := range p.loads {
			for p.lanes < load.Lanes() {
				p.lanes *= 2
			}
		}
		p.name, p.word = f.addReadPort(p.lanes)
	}
	return p.result(f.c, op)
}

func (f *frame) store(w write) { f.writes = append(f.writes, w) }

func (f *frame) finish() {
	c := f.c
	c.Heading("The frame's ports.")
	for _, p := range f.ports.all {
		enable, address := p.driveAddress(c, ir.FrameBits)
		c.Assign(c.Port(p.name+"_enable"), enable)
		c.Assign(c.Port(p.name+"_address"), address)
		c.Assign(c.Port(p.name+"_slot"), p.onEntry(c, f.slotBits(), func(_ *ir.Value, step stages.Step) v.Expr { return c.copyIn(f.slot, step.From.Stage) }))
	}
	if c.Writes {
		f.finishWrites()
	}
}

// finishWrites shares the ring's write port among the stages. The oldest frame has it first.
func (f *frame) finishWrites() {
	c := f.c
	c.pauses = append(c.pauses, c.Input("write_busy", 1))
	// A core that the controller holds must not ask for the port, or the loader could not use it.
	asking, ready := v.True, c.Input("write_ready", 1)
	if c.Directed {
		asking = v.Not(c.delayed("held", c.direct.hold))
	}
	var slots []source
	var wanted []v.Expr
	byStage := make([][]*stages.Node, len(c.stages))
	for _, w := range f.writes {
		byStage[w.node.Stage] = append(byStage[w.node.Stage], w.node)
		slots, wanted = append(slots, source{w.node, w.when, c.copyIn(f.slot, w.node.Stage)}), append(wanted, c.mayPass(w.segment))
	}
	requested := v.False
	for i, nodes := range slices.Backward(byStage) {
		if nodes != nil {
			s, writing := c.stages[i], c.inAny(nodes)
			s.stalls = append(s.stalls, v.And(writing, v.Or(requested, v.Not(v.And(asking, ready)))))
			requested = c.name(s.name+"writes_frame", v.Or(requested, writing))
		}
	}
	c.Assign(c.Output("write_request", 1), v.And(asking, v.Or(wanted...)))
	c.Assign(c.Output("write_enable", 1), c.fires(slots))
	c.Assign(c.Output("write_slot", f.slotBits()), c.choose(f.slotBits(), slots))

	index, data := c.writePort(f.writes, ir.FrameBits, ir.MaxLanes, 8)
	var masks []source
	for _, w := range f.writes {
		masks = append(masks, source{w.node, w.when, v.Resize(w.mask, ir.MaxLanes)})
	}
	address := c.Let("frame_write", index)
	column := v.Resize(address, v.BitsFor(ir.MaxLanes))
	rotated := func(name string, e v.Expr) v.Expr {
		return join(c.scatter(name, split(c.Let(name, e), ir.MaxLanes), column))
	}
	c.Assign(c.Output("write_address", ir.FrameBits), address)
	c.Assign(c.Output("write_data", 8*ir.MaxLanes), rotated("frame_data", data))
	c.Assign(c.Output("write_mask", ir.MaxLanes), rotated("frame_mask", c.choose(ir.MaxLanes, masks)))
}

// peek reads the slot of the latest frame to enter. At a stop that is the only one.
func (f *frame) peek(index v.Expr) v.Expr {
	c := f.c
	slot := c.Reg("latest_slot", f.slotBits())
	c.Always(c.clk, v.If(v.And(c.run, c.admit), v.Update(slot, c.Port("in_slot"))))
	name, data := f.addReadPort(1)
	c.Assign(c.Port(name+"_enable"), v.True)
	c.Assign(c.Port(name+"_slot"), slot)
	c.Assign(c.Port(name+"_address"), v.Resize(index, ir.FrameBits))
	return data
}

// poke is never called, since the analyzer refuses to make the frame settable.
func (f *frame) poke(_, _, _ v.Expr) { panic("netlist: the frame is settable") }
