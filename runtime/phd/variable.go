package phd

import (
	"reflect"
	"unsafe"
)

// variable is a piece of the program's memory.
type variable struct {
	addr unsafe.Pointer
	typ  reflect.Type
}
