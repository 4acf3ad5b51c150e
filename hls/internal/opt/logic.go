package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxConeGates bounds the gates that simplifyLogic looks at together, and how often it
// simplifies one gate. It is enough for the condition of one step of a search. A larger
// cone would find more redundancy, but is examined for every gate of the design.
const maxConeGates = 6

// coneInputs holds the truth table of each input of a cone: bit r is its value in row r.
var coneInputs = [...]uint64{0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000}

// simplifyLogic removes redundant terms, such as c in p&c | p&!c, from the conditions that
// predicate builds. For each gate it takes the cone of a few gates that feed it, and finds
// the cone's truth table. An input that does not affect the table is dropped. One that is
// used twice, and for one of its values decides the result alone, is factored out.
func simplifyLogic(f *ir.Func) {
	times := arrivals{}
	rewrite(f, func(b *ir.Builder, v *ir.Value) (simplest *ir.Value) {
		for range maxConeGates {
			if v = simplifyGate(b, v, times); v == nil {
				break
			}
			simplest = v
		}
		return simplest
	})
}

// simplifyGate returns a simpler value that equals v, or nil.
func simplifyGate(b *ir.Builder, v *ir.Value, times arrivals) *ir.Value {
	if v.Width > 1 {
		return nil
	}
	for _, simplify := range []func(*logicCone, *ir.Builder, *ir.Value) *ir.Value{(*logicCone).dropInput, (*logicCone).factorInput} {
		c := &logicCone{inputs: []*ir.Value{literalOf(v).Value}}
		for i := 0; i < maxConeGates && c.grow(times); i++ {
			if simpler := simplify(c, b, v); simpler != nil {
				return simpler
			}
		}
	}
	return nil
}

// logicCone is some gates of one bit, and the values that feed them.
type logicCone struct {
	inputs   []*ir.Value
	repeated []*ir.Value // those that feed more than one
}

// grow adds to the cone the gate among its inputs that is ready last. It reports whether
// there was such a gate, and the inputs still fit a truth table.
func (c *logicCone) grow(times arrivals) bool {
	var latest *ir.Value
	for _, x := range c.inputs {
		if armsOf(x) != nil && (latest == nil || times.of(x) > times.of(latest)) {
			latest = x
		}
	}
	if latest == nil {
		return false
	}
	c.inputs = slices.DeleteFunc(c.inputs, func(x *ir.Value) bool { return x == latest })
	for _, arg := range latest.Args {
		if x := literalOf(arg).Value; slices.Contains(c.inputs, x) {
			c.repeated = append(c.repeated, x)
		} else {
			c.inputs = append(c.inputs, x)
		}
	}
	return len(c.inputs) <= len(coneInputs)
}

func (c *logicCone) table(v *ir.Value) uint64 {
	if i := slices.Index(c.inputs, v); i >= 0 {
		return coneInputs[i]
	}
	x := c.table(v.Args[0])
	switch v.Op {
	case ir.Not:
		return ^x
	case ir.And:
		return x & c.table(v.Args[1])
	case ir.Or:
		return x | c.table(v.Args[1])
	}
	return x&c.table(v.Args[1]) | ^x&c.table(v.Args[2])
}

// given builds v for one value of an input.
func (c *logicCone) given(b *ir.Builder, v, input *ir.Value, value bool) *ir.Value {
	if v == input {
		return b.Bool(value)
	}
	if slices.Contains(c.inputs, v) {
		return v
	}
	args := make([]*ir.Value, len(v.Args))
	for i, arg := range v.Args {
		args[i] = c.given(b, arg, input, value)
	}
	return b.Pure(v.Op, 1, 0, args...)
}

// cofactors returns the truth tables of v with input i clear and set, and the rows that they fill.
func (c *logicCone) cofactors(v *ir.Value, i int) (ifClear, ifSet, rows uint64) {
	table, rows := c.table(v), ^coneInputs[i]
	return table & rows, table >> (1 << i) & rows, rows
}

func (c *logicCone) dropInput(b *ir.Builder, v *ir.Value) *ir.Value {
	if c.repeated == nil {
		return nil // Every input of a tree matters.
	}
	for i, x := range c.inputs {
		if ifClear, ifSet, _ := c.cofactors(v, i); ifClear == ifSet {
			return c.given(b, v, x, false)
		}
	}
	return nil
}

func (c *logicCone) factorInput(b *ir.Builder, v *ir.Value) *ir.Value {
	for i, x := range c.inputs {
		if !slices.Contains(c.repeated, x) {
			continue
		}
		switch ifClear, ifSet, rows := c.cofactors(v, i); {
		case ifSet == 0 || ifSet == rows:
			return b.Select(x, b.Bool(ifSet != 0), c.given(b, v, x, false))
		case ifClear == 0 || ifClear == rows:
			return b.Select(x, c.given(b, v, x, true), b.Bool(ifClear != 0))
		}
	}
	return nil
}
