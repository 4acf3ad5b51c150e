// Package probe is linked into a user's program, and lets the compiler read
// its memory once initialisation has ended. It uses the standard library only.
package probe

import (
	"encoding/gob"
	"os"
	"reflect"
	"runtime"
	"slices"
	"unsafe"
)

// Greeting ends whatever the program printed, and begins the replies.
const Greeting = "\x00phd: initialised\n"

// Question says what a Request wants to know.
type Question uint8

// The questions.
const (
	Address        Question = iota // of global number Addr
	Memory                         // the Len bytes at Addr
	Function                       // that the func value Addr calls
	Interface                      // the non-nil interface value at Addr
	EmptyInterface                 // likewise, for one without methods
)

// Request is one question.
type Request struct {
	Question  Question
	Addr, Len uint64
}

// Reply answers a Request.
type Reply struct {
	// Word is an address, or an interface's integer, pointer or class of equal values.
	Word uint64
	// Bytes is memory, or the string in an interface.
	Bytes []byte
	// Name is a function's symbol, or a dynamic type as *path.Name.
	Name string
	Kind reflect.Kind
	// Wraps is set for an error that has an Is or Unwrap method.
	Wraps bool
	File  string
	Line  int
}

// Serve answers requests on the standard streams until they end, and exits.
func Serve(globals []unsafe.Pointer) {
	out := os.Stdout
	os.Stdout = os.Stderr // for goroutines that are still printing
	out.WriteString(Greeting)
	requests, replies := gob.NewDecoder(os.Stdin), gob.NewEncoder(out)
	s := server{globals: globals}
	for {
		var r Request
		if requests.Decode(&r) != nil || replies.Encode(s.answer(r)) != nil {
			os.Exit(0)
		}
	}
}

type server struct {
	globals []unsafe.Pointer
	classes []reflect.Value
}

func (s *server) answer(r Request) Reply {
	if r.Question == Address {
		return Reply{Word: uint64(uintptr(s.globals[r.Addr]))}
	}
	p := *(*unsafe.Pointer)(unsafe.Pointer(&r.Addr))
	switch r.Question {
	case Function:
		return function(*(*uintptr)(p))
	case Interface:
		return s.dynamic(reflect.ValueOf(*(*error)(p)))
	case EmptyInterface:
		return s.dynamic(reflect.ValueOf((*interface{})(p)).Elem().Elem())
	}
	return Reply{Bytes: unsafe.Slice((*byte)(p), r.Len)}
}

// function looks past any calls that were inlined at the entry.
func function(entry uintptr) Reply {
	frames := runtime.CallersFrames([]uintptr{entry + 1, entry + 1})
	for {
		if frame, more := frames.Next(); frame.Func != nil || !more {
			return Reply{Name: frame.Function, File: frame.File, Line: frame.Line}
		}
	}
}

func (s *server) dynamic(v reflect.Value) Reply {
	r := Reply{Name: typeName(v.Type()), Kind: v.Kind()}
	switch v.Interface().(type) {
	case interface{ Is(error) bool }, interface{ Unwrap() error }, interface{ Unwrap() []error }:
		r.Wraps = true
	}
	switch {
	case v.Kind() == reflect.Pointer:
		r.Word = uint64(v.Pointer())
	case v.Kind() == reflect.String:
		r.Bytes = []byte(v.String())
	case v.CanInt():
		r.Word = uint64(v.Int())
	case v.CanUint():
		r.Word = v.Uint()
	case v.Kind() == reflect.Bool:
		if v.Bool() {
			r.Word = 1
		}
	case !v.Comparable() || !v.Equal(v):
		r.Kind = reflect.Invalid
	case v.Type().Size() > 0:
		r.Word = s.class(v)
	}
	return r
}

func (s *server) class(v reflect.Value) uint64 {
	if !slices.ContainsFunc(s.classes, v.Equal) {
		s.classes = append(s.classes, v)
	}
	return uint64(slices.IndexFunc(s.classes, v.Equal))
}

func typeName(t reflect.Type) string {
	switch {
	case t.Name() != "":
		return t.PkgPath() + "." + t.Name()
	case t.Kind() == reflect.Pointer:
		return "*" + typeName(t.Elem())
	}
	return t.String()
}
