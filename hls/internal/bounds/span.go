package bounds

import (
	"math/bits"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// Span is a set of bit vectors: those that lie in an unsigned interval and in a
// signed one, and have certain bits fixed. The zero Span is empty.
type Span struct {
	Width       int
	UMin, UMax  uint64
	SMin, SMax  int64
	Zeros, Ones uint64
}

// Any returns every value of a width.
func Any(width int) Span {
	most := int64(ir.Mask(width) >> 1)
	return Span{Width: width, UMax: ir.Mask(width), SMin: -most - 1, SMax: most}
}

// Exactly returns a single value.
func Exactly(width int, x uint64) Span {
	n := ir.Signed(x, width)
	return Span{Width: width, UMin: x, UMax: x, SMin: n, SMax: n, Zeros: ir.Mask(width) &^ x, Ones: x}
}

func unsigned(width int, lo, hi uint64) Span {
	s := Any(width)
	s.UMin, s.UMax = lo, min(hi, s.UMax)
	return s.tighten()
}

func signed(width int, lo, hi int64) Span {
	s := Any(width)
	s.SMin, s.SMax = max(lo, s.SMin), min(hi, s.SMax)
	return s.tighten()
}

// wrappedInterval returns start, start+1, ... start+length, modulo 1<<width.
func wrappedInterval(width int, start, length uint64) Span {
	s := Any(width)
	if length > s.UMax {
		return s
	}
	lo, hi := start&s.UMax, (start+length)&s.UMax
	if lo <= hi {
		s.UMin, s.UMax = lo, hi
	}
	if lo, hi := ir.Signed(lo, width), ir.Signed(hi, width); lo <= hi {
		s.SMin, s.SMax = lo, hi
	}
	return s.tighten()
}

// shorterInterval returns the shorter of s's two intervals, as the arguments of wrappedInterval.
func (s Span) shorterInterval() (start, length uint64) {
	if length := uint64(s.SMax - s.SMin); length < s.UMax-s.UMin {
		return uint64(s.SMin), length
	}
	return s.UMin, s.UMax - s.UMin
}

// Empty reports whether s has no member, as in code that never runs.
func (s Span) Empty() bool { return s.Width == 0 }

// Const returns s's member, if it has just one.
func (s Span) Const() (x uint64, ok bool) { return s.UMin, !s.Empty() && s.UMin == s.UMax }

// Has reports whether x is a member.
func (s Span) Has(x uint64) bool { return !s.Empty() && s.covers(Exactly(s.Width, x)) }

// Unknown returns the bits in which members may differ.
func (s Span) Unknown() uint64 { return ir.Mask(s.Width) &^ (s.Zeros | s.Ones) }

// UnsignedBits returns how many low bits give every member by zero extension.
func (s Span) UnsignedBits() int { return max(1, bits.Len64(s.UMax)) }

// SignedBits returns how many low bits give every member by sign extension.
func (s Span) SignedBits() int { return bits.Len64(uint64(max(s.SMax, ^s.SMin))) + 1 }

// withBits fixes further bits.
func (s Span) withBits(zeros, ones uint64) Span {
	s.Zeros |= zeros & ir.Mask(s.Width)
	s.Ones |= ones & ir.Mask(s.Width)
	return s.tighten()
}

// tighten narrows the unsigned interval, the signed interval and the fixed bits by what the other two imply.
func (s Span) tighten() Span {
	if s.Empty() || s.Zeros&s.Ones != 0 {
		return Span{}
	}
	w, mask := s.Width, ir.Mask(s.Width)
	sign := uint64(1) << (w - 1)
	s.UMin, s.UMax = max(s.UMin, s.Ones), min(s.UMax, mask&^s.Zeros)
	s.SMin = max(s.SMin, ir.Signed(s.Ones|sign&^s.Zeros, w))
	s.SMax = min(s.SMax, ir.Signed(mask&^s.Zeros&^(sign&^s.Ones), w))
	// The members without a sign bit, and those with one.
	posMin, posMax := max(s.UMin, uint64(max(s.SMin, 0))), min(s.UMax, uint64(max(s.SMax, 0)))
	negMin, negMax := max(s.UMin, uint64(min(s.SMin, -1))&mask), min(s.UMax, uint64(min(s.SMax, -1))&mask)
	hasPos, hasNeg := s.SMax >= 0 && posMin <= posMax, s.SMin < 0 && negMin <= negMax
	switch {
	case !hasPos && !hasNeg:
		return Span{}
	case !hasNeg:
		negMin, negMax = posMin, posMax
	case !hasPos:
		posMin, posMax = negMin, negMax
	}
	s.UMin, s.UMax, s.SMin, s.SMax = posMin, negMax, ir.Signed(negMin, w), ir.Signed(posMax, w)
	common := mask &^ ir.Mask(bits.Len64(s.UMin^s.UMax))
	s.Zeros, s.Ones = s.Zeros|common&^s.UMin, s.Ones|common&s.UMin
	if s.Zeros&s.Ones != 0 {
		return Span{}
	}
	return s.roundInwards()
}

// roundInwards moves each end of a span that has no negative member inwards, to the
// nearest number that has the fixed low bits of the span.
func (s Span) roundInwards() Span {
	low := ir.Mask(bits.TrailingZeros64(s.Unknown()))
	up, down := (s.Ones-s.UMin)&low, (s.UMax-s.Ones)&low
	switch {
	case s.SMin < 0 || up == 0 && down == 0:
		return s
	case up > s.UMax-s.UMin:
		return Span{}
	}
	s.UMin, s.UMax = s.UMin+up, s.UMax-down
	return s.tighten()
}

// meet returns the values in both s and t.
func (s Span) meet(t Span) Span {
	if s.Empty() || t.Empty() {
		return Span{}
	}
	if t.covers(s) {
		return s
	}
	s.UMin, s.UMax = max(s.UMin, t.UMin), min(s.UMax, t.UMax)
	s.SMin, s.SMax = max(s.SMin, t.SMin), min(s.SMax, t.SMax)
	return s.withBits(t.Zeros, t.Ones)
}

// join returns a span that covers both s and t.
func (s Span) join(t Span) Span {
	if s.Empty() {
		return t
	}
	if t.Empty() {
		return s
	}
	s.UMin, s.UMax = min(s.UMin, t.UMin), max(s.UMax, t.UMax)
	s.SMin, s.SMax = min(s.SMin, t.SMin), max(s.SMax, t.SMax)
	s.Zeros, s.Ones = s.Zeros&t.Zeros, s.Ones&t.Ones
	return s
}

func (s Span) covers(t Span) bool {
	return t.Empty() || !s.Empty() && s.UMin <= t.UMin && t.UMax <= s.UMax && s.SMin <= t.SMin && t.SMax <= s.SMax &&
		s.Zeros&^t.Zeros == 0 && s.Ones&^t.Ones == 0
}

// wideningThreshold is the upper bound that is guessed for a counter whose real bound is
// not yet known. It is large, but leaves room to add to it without overflow.
func wideningThreshold(width int) uint64 { return ir.Mask(width) >> 2 }

// minCounterWidth is the narrowest value for which a counter's bound is guessed and tested.
// Narrower ones are mostly bytes of data, on which that compile time would be wasted.
const minCounterWidth = 9

// isNearThreshold reports whether the upper bound of s is so large that it probably comes from widening.
func (s Span) isNearThreshold() bool {
	return s.Width >= minCounterWidth && s.SMax > int64(wideningThreshold(s.Width)/2)
}

// joinIgnoringDecrements is like join, but ignores the upper bound of t if that lies just
// below wideningThreshold. Such a bound is only a guessed one from which a little was
// subtracted. The result is itself a guess, which the caller must confirm.
func (s Span) joinIgnoringDecrements(t Span) Span {
	if t.isNearThreshold() && t.SMax < int64(wideningThreshold(t.Width)) {
		t = signed(t.Width, t.SMin, t.SMin)
	}
	return s.join(t)
}

// widen returns a span that covers s and t. Each end that moved from s to t jumps to
// 0, wideningThreshold or the end of the type, so that a loop's guess soon stops growing.
func (s Span) widen(t Span) Span {
	t = s.join(t)
	wide, room := Any(s.Width), wideningThreshold(s.Width)
	switch {
	case t.SMin == s.SMin:
		wide.SMin = s.SMin
	case t.SMin >= 0:
		wide.SMin = 0
	case t.SMin >= -int64(room):
		wide.SMin = -int64(room)
	}
	switch {
	case t.SMax == s.SMax:
		wide.SMax = s.SMax
	case t.SMax <= int64(room):
		wide.SMax = int64(room)
	}
	if t.UMin == s.UMin {
		wide.UMin = s.UMin
	}
	if t.UMax == s.UMax {
		wide.UMax = s.UMax
	}
	low := ir.Mask(bits.TrailingZeros64(t.Unknown()))
	return wide.withBits(t.Zeros&low, t.Ones&low).join(t)
}

// without returns s less x, if x is at one of its ends.
func (s Span) without(x uint64) Span {
	if only, ok := s.Const(); s.Empty() || ok && only == x {
		return Span{}
	}
	if s.UMin == x {
		s.UMin++
	} else if s.UMax == x {
		s.UMax--
	}
	if n := ir.Signed(x, s.Width); s.SMin == n {
		s.SMin++
	} else if s.SMax == n {
		s.SMax--
	}
	return s.tighten()
}
