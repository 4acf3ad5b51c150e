package control

import v "github.com/phd-hls/phd/verilog"

// This file has the wide comparisons and counters, in the forms that took the fewest LUTs in Yosys 0.23.

// lessThan returns x < y as the borrow of a subtraction. That is one carry chain, with
// y inverted, whereas synthesis may turn a comparison round and add a test for equality.
func (b *builder) lessThan(name string, x, y v.Expr) v.Expr {
	width := x.Width()
	return v.Bit(b.Let(name, v.Sub(v.Resize(x, width+1), v.Resize(y, width+1))), width)
}

// digits is the comparison of two numbers in octal: a LUT of six inputs compares one digit. A
// carry chain then finds the highest digit that differs. For 32 bits that is 22 LUTs, and not 32.
type digits struct {
	greater, notLess *v.Signal // with a bit for each digit
}

func (b *builder) compareDigits(name string, x, y v.Expr) digits {
	const digitBits = 3
	wins, same := b.Let(name+"_bit_greater", v.And(x, v.Not(y))), b.Let(name+"_bit_equal", v.Not(v.Xor(x, y)))
	var greater, notLess []v.Expr
	for low := 0; low < x.Width(); low += digitBits {
		ifEqual := func(result v.Expr) v.Expr {
			for i := low; i < min(low+digitBits, x.Width()); i++ {
				result = v.Or(v.Bit(wins, i), v.And(v.Bit(same, i), result))
			}
			return result
		}
		greater, notLess = append(greater, ifEqual(v.False)), append(notLess, ifEqual(v.True))
	}
	return digits{b.Let(name+"_digit_greater", vector(greater)), b.Let(name+"_digit_not_less", vector(notLess))}
}

// exceeds returns whether the first number is the greater, or else is equal while orEqual holds.
func (b *builder) exceeds(name string, d digits, orEqual v.Expr) v.Expr {
	sum := b.Let(name, v.Add(v.Concat(v.False, d.greater, orEqual), v.Concat(v.False, d.notLess, v.True)))
	return v.Bit(sum, sum.Bits-1)
}

// equal returns whether the numbers are equal.
func (d digits) equal() v.Expr { return v.Not(v.Any(v.Not(v.Xor(d.greater, d.notLess)))) }

// increment returns x+1, for a register that takes something else while unless holds. phd_counter explains the two forms.
func (b *builder) increment(x, unless v.Expr) v.Expr {
	if !b.SmallLUTs || x.Width() == 1 {
		return successor(x)
	}
	return v.Add(x, v.Concat(v.Repeat(x.Width()-1, unless), v.Not(unless)))
}
