package refused

import (
	"errors"
	"fmt"
	"io/fs"
	"syscall"
)

type failure struct{ at, code int }

func (failure) Error() string { return "" }

//phd:top
func ErrorText(n int) int {
	return len(fmt.Errorf("%d", n).Error()) // want `the text of an error that is built at run time`
}

var lastError error

//phd:top
func ErrorIdentity(n int) bool {
	old := lastError
	lastError = fmt.Errorf("%d", n)
	return old == lastError // want `comparing two errors that are built at run time`
}

//phd:top
func ErrorContents(n int) int {
	var err error = failure{n, 1}
	return err.(failure).at // want `an error that is built at run time keeps only what it wraps`
}

//phd:top
func IndexedWrapping(n int) bool {
	return fmt.Errorf("%[2]w %[1]d", n, fs.ErrClosed) == nil // want `it is not clear what this error wraps`
}

var errBusy error = syscall.EBUSY

//phd:top
func PresetWithIs() bool {
	return errors.Is(errBusy, fs.ErrExist) // want `unwrapping an error of this type is dynamic dispatch`
}

//phd:top
func As() bool {
	var f failure
	return errors.As(fs.ErrClosed, &f) // want `errors.As is dynamic dispatch; use errors.Is`
}

type noisy int

var formatted int

func (noisy) String() string {
	formatted++
	return ""
}

//phd:top
func ImpureOperand(n int) int {
	_ = fmt.Errorf("%v", noisy(n)) // want `fmt.Errorf may call noisy.String, whose effects hardware would miss`
	return formatted
}
