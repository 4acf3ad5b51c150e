package ir

// Moving bits about costs nothing in hardware, so constant shifts, masks and
// byte shuffles all become Extract, Concat and extensions. Their normal form is
//
//	ZExt(Concat(Concat(Extract(a), Extract(b)), Extract(c)))
//
// with an extension outermost, each Concat nested in the high operand of the next,
// Extracts innermost, and no two neighbouring pieces that could be one.

// maxRuns is the most pieces into which a bitwise op is cut. It admits a mask of
// every other byte; more pieces would only make the IR and the Verilog longer.
const maxRuns = 9

// maxRunsWithGate is the limit if some piece still needs a gate. It admits one narrower
// op between two constants; more pieces could turn one op into several.
const maxRunsWithGate = 3

// shiftBy shifts by a constant of at most x's width.
func (b *Builder) shiftBy(op Op, x *Value, n int) *Value {
	w := x.Width
	switch {
	case n == 0:
		return x
	case op == Sar:
		n = min(n, w-1)
		return b.SExt(b.Extract(x, n, w-n), w)
	case n == w:
		return b.Const(w, 0)
	case op == Shr:
		return b.ZExt(b.Extract(x, n, w-n), w)
	}
	return b.Concat(b.Extract(x, 0, w-n), b.Const(n, 0))
}

func (b *Builder) foldExtract(x *Value, low, width int) *Value {
	if width == x.Width {
		return x
	}
	switch x.Op {
	case Extract:
		return b.Extract(x.Args[0], low+int(x.Aux), width)
	case ZExt, SExt:
		inner := x.Args[0]
		if x.Op == ZExt && low >= inner.Width {
			return b.Const(width, 0)
		}
		low = min(low, inner.Width-1)
		return b.resize(x.Op, b.Extract(inner, low, min(width, inner.Width-low)), width)
	case Concat:
		hi, lo := x.Args[0], x.Args[1]
		if low >= lo.Width {
			return b.Extract(hi, low-lo.Width, width)
		}
		if n := lo.Width - low; n < width {
			return b.Concat(b.Extract(hi, 0, width-n), b.Extract(lo, low, n))
		}
		return b.Extract(lo, low, width)
	}
	return nil
}

func (b *Builder) foldConcat(hi, lo *Value) *Value {
	width := hi.Width + lo.Width
	switch {
	case hi.IsConst(0):
		return b.ZExt(lo, width)
	case hi.Op == ZExt, hi.Op == SExt:
		return b.resize(hi.Op, b.Concat(hi.Args[0], lo), width)
	case lo.Op == Concat:
		return b.Concat(b.Concat(hi, lo.Args[0]), lo.Args[1])
	case lo.Op == ZExt:
		return b.Concat(b.Concat(hi, b.Const(lo.Width-lo.Args[0].Width, 0)), lo.Args[0])
	case hi.Op == Concat && adjacent(hi.Args[1], lo):
		return b.Concat(hi.Args[0], b.Concat(hi.Args[1], lo))
	case adjacent(hi, lo):
		return b.Extract(lo.Args[0], int(lo.Aux), width)
	}
	return nil
}

// adjacent reports whether hi and lo could be a single piece.
func adjacent(hi, lo *Value) bool {
	if hi.Op == Extract && lo.Op == Extract {
		return hi.Args[0] == lo.Args[0] && hi.Aux == lo.Aux+uint64(lo.Width)
	}
	return hi.Op == Const && lo.Op == Const
}

// FixedBits returns the bits of v that are wired to 0, and to 1.
func (v *Value) FixedBits() (zeros, ones uint64) {
	switch v.Op {
	case Const:
		return Mask(v.Width) &^ v.Aux, v.Aux
	case ZExt:
		zeros, ones = v.Args[0].FixedBits()
		return zeros | Mask(v.Width)&^Mask(v.Args[0].Width), ones
	case Concat:
		n := v.Args[1].Width
		hiZeros, hiOnes := v.Args[0].FixedBits()
		zeros, ones = v.Args[1].FixedBits()
		return hiZeros<<n | zeros, hiOnes<<n | ones
	}
	return 0, 0
}

// source says where a bit of a bitwise op's result comes from.
type source uint8

const (
	fromGate source = iota
	fromX
	fromY
	fromConst
	numSources
)

// run is a range of neighbouring bits with one source.
type run struct {
	source
	low, width int
}

// foldMasking cuts a bitwise op into runs, if that leaves only wires, or one
// narrower op among constants.
func (b *Builder) foldMasking(op Op, x, y *Value) *Value {
	from, value := bitSources(op, x, y)
	if from[fromGate] == Mask(x.Width) || from[fromGate] != 0 && from[fromX]|from[fromY] != 0 {
		return nil
	}
	var runs []run
	for i := range x.Width {
		s := fromGate
		for from[s]>>i&1 == 0 {
			s++
		}
		if i == 0 || runs[len(runs)-1].source != s {
			runs = append(runs, run{source: s, low: i})
		}
		runs[len(runs)-1].width++
	}
	if len(runs) > maxRuns || from[fromGate] != 0 && len(runs) > maxRunsWithGate {
		return nil
	}
	var result *Value
	for _, r := range runs {
		if piece := b.piece(r, op, x, y, value); result == nil {
			result = piece
		} else {
			result = b.Concat(piece, result)
		}
	}
	return result
}

func (b *Builder) piece(r run, op Op, x, y *Value, value uint64) *Value {
	switch r.source {
	case fromX:
		return b.Extract(x, r.low, r.width)
	case fromY:
		return b.Extract(y, r.low, r.width)
	case fromConst:
		return b.Const(r.width, value>>r.low)
	}
	return b.Binary(op, b.Extract(x, r.low, r.width), b.Extract(y, r.low, r.width))
}

// bitSources returns the bits of x op y that come from each source, and the
// value of those that are constant.
func bitSources(op Op, x, y *Value) (from [numSources]uint64, value uint64) {
	xZeros, xOnes := x.FixedBits()
	yZeros, yOnes := y.FixedBits()
	fixed := (xZeros | xOnes) & (yZeros | yOnes)
	xNeutral, yNeutral := xZeros, yZeros
	switch op {
	case And:
		fixed, value = fixed|xZeros|yZeros, xOnes&yOnes
		xNeutral, yNeutral = xOnes, yOnes
	case Or:
		fixed, value = fixed|xOnes|yOnes, xOnes|yOnes
	case Xor:
		value = xOnes ^ yOnes
	}
	from[fromConst], from[fromX], from[fromY] = fixed, yNeutral&^fixed, xNeutral&^fixed
	from[fromGate] = Mask(x.Width) &^ (fixed | xNeutral | yNeutral)
	return from, value
}
