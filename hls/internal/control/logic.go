package control

import (
	"math/bits"

	v "github.com/phd-hls/phd/verilog"
)

// always clocks body, and then the reset, which has the last word.
func (b *builder) always(reset []v.Stmt, body ...v.Stmt) {
	if len(reset) > 0 {
		body = append(body, v.If(v.Not(b.core.rstN), reset...))
	}
	b.Always(b.core.clk, body...)
}

// delay returns a register that takes value in every cycle.
func (b *builder) delay(name string, value v.Expr) *v.Signal { return b.sample(name, v.True, value) }

// sample returns a register that takes value while enable holds.
func (b *builder) sample(name string, enable, value v.Expr) *v.Signal {
	r := b.Reg(name, value.Width())
	update := v.Update(r, value)
	if always, ok := v.Constant(enable); !ok || always == 0 {
		update = v.If(enable, update)
	}
	b.always(nil, update)
	return r
}

// counter returns a register that counts from reset while step holds. Adding step, and
// not 1 under an enable, saves two logic cells at the foot of an iCE40's carry chain.
func (b *builder) counter(name string, width int, step v.Expr) *v.Signal {
	r := b.Reg(name, width)
	b.always([]v.Stmt{set(r, 0)}, v.Update(r, v.Add(r, v.Resize(step, width))))
	return r
}

// flags returns a flip-flop for each reset value. The one at address takes data when write holds.
func (b *builder) flags(name string, reset []v.Expr, write, address, data v.Expr) *v.Signal {
	all, width := b.Wire(name, len(reset)), v.BitsFor(len(reset))
	b.Instance("phd_flags", name+"_flags",
		v.Set("COUNT", v.Int(len(reset))), v.Set("ADDRESS_BITS", v.Int(width)), v.Set("RESET", vector(reset)),
		v.Feed("clk", b.core.clk), v.Feed("rst_n", b.core.rstN),
		v.Feed("write", write), v.Feed("address", v.Resize(address, width)), v.Feed("data", data), v.Take("flags", all))
	return all
}

func set(r v.Expr, value uint64) v.Stmt { return v.Update(r, v.Lit(r.Width(), value)) }

func successor(e v.Expr) v.Expr { return v.Add(e, v.Lit(e.Width(), 1)) }

func equals(e v.Expr, n int) v.Expr { return v.Eq(e, v.Lit(e.Width(), uint64(n))) }

func extend(e v.Expr, signed bool, width int) v.Expr {
	if signed {
		return v.SignExtend(e, width)
	}
	return v.Resize(e, width)
}

func truth(holds bool) v.Expr { return v.Lit(1, boolToInt(holds)) }

func boolToInt(holds bool) uint64 {
	if holds {
		return 1
	}
	return 0
}

// each returns f of each item.
func each[T any](items []T, f func(T) v.Expr) []v.Expr {
	all := make([]v.Expr, len(items))
	for i, item := range items {
		all[i] = f(item)
	}
	return all
}

// vector joins bits, the first lowest. Without any it is a single 0.
func vector(elements []v.Expr) v.Expr {
	if len(elements) == 0 {
		return v.False
	}
	reversed := make([]v.Expr, len(elements))
	for i, e := range elements {
		reversed[len(elements)-1-i] = e
	}
	return v.Concat(reversed...)
}

// encode returns code(i) for the one i at which oneHot is set, or else 0.
func encode(width int, oneHot []v.Expr, code func(i int) int) v.Expr {
	terms := make([][]v.Expr, width)
	for i, hot := range oneHot {
		for n := uint(code(i)); n != 0; n &= n - 1 {
			bit := bits.TrailingZeros(n)
			terms[bit] = append(terms[bit], hot)
		}
	}
	return vector(each(terms, func(terms []v.Expr) v.Expr { return v.Or(terms...) }))
}

// lookup is [v.Pick], but a value may be nil if it does not matter. So is the
// result, if none does.
func lookup(index v.Expr, values []v.Expr) v.Expr {
	if len(values) == 1 {
		return values[0]
	}
	bit := v.BitsFor(len(values)) - 1
	high, low := lookup(index, values[1<<bit:]), lookup(index, values[:1<<bit])
	switch {
	case high == nil:
		return low
	case low == nil:
		return high
	}
	x, constantX := v.Constant(high)
	if y, constantY := v.Constant(low); constantX && constantY && x == y {
		return low
	}
	return v.Mux(v.Bit(index, bit), high, low)
}
