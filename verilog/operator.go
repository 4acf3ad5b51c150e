package verilog

func arithmetic(op string, x, y Expr) Expr {
	same(x, y)
	return binary{op: op, x: x, y: y, bits: x.Width()}
}

func comparison(op string, x, y Expr, signed bool) Expr {
	same(x, y)
	return binary{op: op, x: x, y: y, bits: 1, signed: signed}
}

// Add returns x + y, at their common width.
func Add(x, y Expr) Expr { return arithmetic("+", x, y) }

// Sub returns x - y.
func Sub(x, y Expr) Expr { return arithmetic("-", x, y) }

// Mul returns the low half of x * y.
func Mul(x, y Expr) Expr { return arithmetic("*", x, y) }

// Xor returns x ^ y.
func Xor(x, y Expr) Expr { return arithmetic("^", x, y) }

// And joins its terms bit by bit. With none it is True.
func And(terms ...Expr) Expr { return fold("&", terms, True) }

// Or joins its terms bit by bit. With none it is False.
func Or(terms ...Expr) Expr { return fold("|", terms, False) }

// fold joins terms with op, whose identity is given. A one-bit constant is left out, or decides the result.
func fold(op string, terms []Expr, identity Expr) Expr {
	var kept []Expr
	for _, term := range terms {
		c, constant := Constant(term)
		switch {
		case !constant || term.Width() > 1:
			kept = append(kept, term)
		case !is(identity, c):
			return term
		}
	}
	if len(kept) == 0 {
		return identity
	}
	return balance(op, kept)
}

// maxChain is the most terms that are joined as a chain. It trades easy reading against the
// depth to which tools recurse, and does not change the logic.
const maxChain = 16

// balance joins a short list as a chain, which prints without parentheses, and a long one
// as a balanced tree, since tools recurse once for each level.
func balance(op string, terms []Expr) Expr {
	if len(terms) == 1 {
		return terms[0]
	}
	half := len(terms) - 1
	if len(terms) > maxChain {
		half = len(terms) / 2
	}
	return arithmetic(op, balance(op, terms[:half]), balance(op, terms[half:]))
}

// Not inverts each bit.
func Not(x Expr) Expr {
	if c, ok := Constant(x); ok && x.Width() <= 64 {
		return Lit(x.Width(), ^c)
	}
	if u, ok := x.(unary); ok && u.op == "~" {
		return u.of
	}
	return unary{"~", x, x.Width()}
}

// Any is 1 if any bit of x is.
func Any(x Expr) Expr {
	if x.Width() == 1 {
		return x
	}
	return unary{"|", x, 1}
}

// Shl shifts x left. A count past its width gives 0.
func Shl(x, count Expr) Expr { return binary{op: "<<", x: x, y: count, bits: x.Width()} }

// Shr shifts x right, filling with zeros.
func Shr(x, count Expr) Expr { return binary{op: ">>", x: x, y: count, bits: x.Width()} }

// Sar shifts x right, filling with its top bit.
func Sar(x, count Expr) Expr {
	return binary{op: ">>>", x: x, y: count, bits: x.Width(), signed: true}
}

// Eq returns x == y.
func Eq(x, y Expr) Expr { return comparison("==", x, y, false) }

// Less returns x < y, without signs.
func Less(x, y Expr) Expr { return comparison("<", x, y, false) }

// SignedLess returns x < y in two's complement.
func SignedLess(x, y Expr) Expr { return comparison("<", x, y, true) }

// Mux returns test ? yes : no.
func Mux(test, yes, no Expr) Expr {
	same(test, True)
	same(yes, no)
	switch {
	case is(test, 1):
		return yes
	case is(test, 0):
		return no
	}
	return choice{test, yes, no}
}

// Option is one input of [OneHot].
type Option struct{ When, Value Expr }

// OneHot returns the value of the option that holds, or 0. At most one may.
func OneHot(width int, options ...Option) Expr {
	var terms []Expr
	for _, o := range options {
		switch {
		case is(o.When, 1):
			return o.Value
		case !is(o.When, 0) && !is(o.Value, 0):
			terms = append(terms, And(Repeat(width, o.When), o.Value))
		}
	}
	if len(terms) == 0 {
		return Lit(width, 0)
	}
	return Or(terms...)
}

// Pick returns values[index] as a tree of muxes on the bits of index, which
// must be sliceable. Past the end it returns one of the values.
func Pick(index Expr, values []Expr) Expr {
	if index.Width() < BitsFor(len(values)) {
		values = values[:1<<index.Width()]
	}
	if len(values) == 1 {
		return values[0]
	}
	bit := BitsFor(len(values)) - 1
	high, low := Pick(index, values[1<<bit:]), Pick(index, values[:1<<bit])
	if c, ok := Constant(high); ok && is(low, c) {
		return low
	}
	return Mux(Bit(index, bit), high, low)
}
