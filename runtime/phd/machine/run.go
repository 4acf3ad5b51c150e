package machine

import (
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// run is one execution of a request or a stored procedure.
type run struct {
	*Machine
	readOnly   bool // it is a condition
	acc, index wire.Int
	emitted    []uint64
	ending     wire.Op // Break or Continue, if it reached one
}

// execute runs a well-formed program.
func (r *run) execute(program []wire.Instr) wire.Status {
	for pc := 0; pc < len(program); pc++ {
		in := &program[pc]
		if in.Op == wire.Place {
			if status := r.place(in.Arg.Value, program[pc+1:][:in.N]); status != wire.OK {
				return status
			}
			pc += int(in.N)
			continue
		}
		skip, status := r.step(in)
		if status != wire.OK || in.End || r.ending != 0 {
			return status
		}
		pc += skip
	}
	return wire.OK
}

func (r *run) step(in *wire.Instr) (skip int, status wire.Status) {
	var c *cell
	var at int
	v := wire.Int{Bits: in.Arg.Value}
	if in.Arg.ID {
		if c, at, status = r.locate(in); status != wire.OK {
			return 0, status
		}
		v = r.read(c, at)
	}
	switch in.Op {
	case wire.Load:
		r.acc = v
	case wire.Negate:
		r.acc = wire.Int{}.Sub(v)
	case wire.Index:
		r.acc, r.index = v, v
	case wire.Seek:
		r.index = v
	case wire.Sub:
		r.acc = r.acc.Sub(v)
	case wire.Branch:
		if r.acc.Compare(v)&in.When != 0 {
			skip = int(in.N)
		}
		r.acc = wire.Int{}
	case wire.Emit:
		return 0, r.emit(v, c != nil && c.Array)
	case wire.Inc:
		r.acc = successor(v)
		r.write(c, at, r.acc)
	case wire.Store:
		r.write(c, at, r.acc)
	case wire.Break, wire.Continue:
		r.acc, r.ending = v, in.Op
	}
	return skip, wire.OK
}

func successor(v wire.Int) wire.Int { return v.Sub(wire.Int{Bits: 1<<64 - 1, Neg: true}) }

// locate finds the element that an instruction names, if it may use it.
func (r *run) locate(in *wire.Instr) (*cell, int, wire.Status) {
	switch c := r.cell(int(in.Arg.Value)); {
	case c == nil:
		return nil, 0, wire.NoCell
	case in.Op.Writes() && (r.readOnly || !c.Writable):
		return nil, 0, wire.ReadOnly
	case c.Role == layout.Value && !r.program.InScope(c.Owner):
		return nil, 0, wire.OutOfScope
	case !c.Array:
		return c, 0, wire.OK
	case r.index.Neg || r.index.Bits >= uint64(c.Len):
		return nil, 0, wire.OutOfRange
	default:
		return c, int(r.index.Bits), wire.OK
	}
}

func (r *run) emit(v wire.Int, advance bool) wire.Status {
	if len(r.emitted) == wire.MaxValues {
		return wire.TooLong
	}
	r.acc, r.emitted = v, append(r.emitted, v.Bits)
	if advance {
		r.index = successor(r.index)
	}
	return wire.OK
}

func (r *run) place(id uint64, body []wire.Instr) wire.Status {
	if id >= uint64(len(r.probes)) {
		return wire.NoCell
	}
	if p := r.layout.Probes[id]; p.Kind != layout.Extend && !p.Conditional() {
		return wire.NoCell
	}
	if len(body) > wire.MaxProcedure {
		return wire.TooLong
	}
	r.probes[id].procedure = body
	return wire.OK
}
