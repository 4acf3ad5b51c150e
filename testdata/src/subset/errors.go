package subset

import (
	"errors"
	"fmt"
	"io"
	"strconv"
)

var (
	errTooLong   = errors.New("too long")
	errReserved  = errors.New("reserved")
	errTruncated = fmt.Errorf("truncated: %w", io.ErrUnexpectedEOF)
	errBoth      = errors.Join(errTooLong, errTruncated)
	lastFailure  error
)

type offsetError struct{ at, want int }

func (e offsetError) Error() string { return fmt.Sprint("at ", e.at) }

func validate(kind uint64, name []byte) error {
	switch kind % 9 {
	case 0:
		return fmt.Errorf("100%% of %q is kind %d: %w", string(name), kind, errTooLong)
	case 1:
		return fmt.Errorf("not wrapped: %v", errTooLong)
	case 2:
		return errors.New("bad name " + string(name))
	case 3:
		return errTruncated
	case 4:
		return offsetError{int(kind), 4}
	case 5:
		return errReserved
	case 6:
		return errBoth
	}
	return nil
}

func classify(err error) (h uint64) {
	for _, target := range [...]error{nil, errTooLong, errReserved, errTruncated, io.ErrUnexpectedEOF, strconv.ErrRange, strconv.ErrSyntax} {
		h = h<<2 | bit(errors.Is(err, target))<<1 | bit(err == target)
	}
	return h
}

// BuiltErrors makes errors on failure paths, wraps them in a loop, and keeps one from call to call.
func BuiltErrors(a, b uint64) uint64 {
	name := [2]byte{'a', byte(b)}
	err := validate(a, name[:])
	inner := errors.Unwrap(err)
	for i := range b % 5 {
		err = fmt.Errorf("level %d: %w", i, err)
	}
	h := classify(lastFailure)<<32 | classify(err)<<16 | classify(inner)
	lastFailure = err
	return h
}

type layerError struct{ cause error }

func (e *layerError) Error() string        { return "layer" }
func (e *layerError) Unwrap() error        { return e.cause }
func (e *layerError) Is(target error) bool { return target == errReserved }

// WrappedErrors wraps several errors at once, and through methods.
func WrappedErrors(a, b uint64) uint64 {
	err := validate(a, nil)
	switch b % 3 {
	case 0:
		err = fmt.Errorf("%w: %w", errReserved, err)
	case 1:
		err = errors.Join(err, validate(b>>2, nil))
	default:
		return classify(&layerError{err})
	}
	return classify(err)
}

func digits(text []byte, seed uint64) string {
	for i := range text {
		text[i] = "0123456789012-x9"[seed>>(4*i)&15]
	}
	return string(text[:seed>>61%uint64(len(text)+1)])
}

// ParseNumbers uses strconv, and looks into its errors.
func ParseNumbers(a, b uint64) uint64 {
	var first, second [5]byte
	n, err := strconv.ParseUint(digits(first[:], a), 10, 12)
	m, other := strconv.Atoi(digits(second[:], b))
	return n<<48 ^ uint64(m)<<32 ^ classify(err)<<16 ^ classify(other)
}

var lastParse error

// KeepParseError keeps an error of strconv from call to call.
func KeepParseError(a, _ uint64) uint64 {
	var text [3]byte
	h := classify(lastParse)
	_, lastParse = strconv.ParseInt(digits(text[:], a), 10, 8)
	return h
}
