// Package probe is linked into a user's program, and lets the compiler read
// its memory once initialisation has ended. It uses the standard library only,
// and is compiled at the language version of the user's module.
package probe

import (
	"encoding/gob"
	"fmt"
	"os"
	"reflect"
	"runtime"
	"strings"
	"unsafe"
)

// Greeting ends whatever the program printed, and begins the replies.
const Greeting = "\x00phd: initialised\n"

// Question says what a Request wants to know.
type Question uint8

// The questions.
const (
	Address        Question = iota // the address of the global whose index is Addr
	Memory                         // the Len bytes at Addr
	Function                       // the code that the func value Addr calls
	Interface                      // the non-nil interface value at Addr
	EmptyInterface                 // likewise, for one without methods
)

// Request is one question.
type Request struct {
	Question  Question
	Addr, Len uint64
}

// Reply answers a Request, in the field that suits the question.
type Reply struct {
	Address uint64
	Memory  []byte
	Code    Code
	Dynamic Dynamic
}

// Code describes what a func value calls.
type Code struct {
	Symbol    string
	File      string
	StartLine int
	Wrapper   bool // the compiler wrote it
	// TypeArguments are those of the generic function that made the value, if that was recorded.
	TypeArguments []Type
}

// Dynamic describes the value in an interface.
type Dynamic struct {
	Type Type
	Kind reflect.Kind // Invalid if the value cannot be compared
	// Word is an integer, a pointer, or a number that only equal values share.
	Word uint64
	Text string
	// Chain lists all that an error wraps, if only the standard library's
	// unchanging wrappers are involved. Wraps is set for an error that may wrap others in any other way.
	Chain []Dynamic
	Wraps bool
	HasAs bool // it has a method that errors.As would call
}

// Type describes a type.
type Type struct {
	ID   int // differs between types
	Name string
	// Approximate is set if Name gives packages by name, and not by path.
	Approximate bool
	Parts       []Named // the defined types in Name, outside type arguments
}

// Named is a defined type, which may be local.
type Named struct {
	Path, Name string
	Witnessed  bool // it is known to be the package-level type
}

// witness is an entry in one of the lists that package image adds to the program.
// Each of types is an empty array of the type that it stands for.
type witness struct {
	next     *witness
	function interface{}
	types    []interface{}
}

// Serve answers requests on the standard streams until they end, and exits.
// Each of lists points to the head of a list of witnesses.
func Serve(globals, lists []unsafe.Pointer) {
	out := os.Stdout
	os.Stdout = os.Stderr // for goroutines that are still printing
	out.WriteString(Greeting)
	requests, replies := gob.NewDecoder(os.Stdin), gob.NewEncoder(out)
	s := server{
		globals: globals, classes: map[interface{}]uint64{}, ids: map[reflect.Type]int{},
		packageLevel: map[reflect.Type]bool{}, instances: map[unsafe.Pointer][]interface{}{},
	}
	for _, list := range lists {
		s.readWitnesses(*(**witness)(list))
	}
	for {
		var r Request
		if requests.Decode(&r) != nil || replies.Encode(s.answer(r)) != nil {
			os.Exit(0)
		}
	}
}

type server struct {
	globals      []unsafe.Pointer
	classes      map[interface{}]uint64
	ids          map[reflect.Type]int
	packageLevel map[reflect.Type]bool
	instances    map[unsafe.Pointer][]interface{} // by func value
}

func (s *server) readWitnesses(w *witness) {
	for ; w != nil; w = w.next {
		if w.function == nil {
			for _, t := range w.types {
				s.packageLevel[reflect.TypeOf(t).Elem()] = true
			}
			continue
		}
		// An interface holds a func value in its second word. Each of these
		// captures its instance's dictionary, so no two instances share one.
		s.instances[(*[2]unsafe.Pointer)(unsafe.Pointer(&w.function))[1]] = w.types
	}
}

func (s *server) answer(r Request) Reply {
	if r.Question == Address {
		return Reply{Address: uint64(uintptr(s.globals[r.Addr]))}
	}
	p := *(*unsafe.Pointer)(unsafe.Pointer(&r.Addr))
	switch r.Question {
	case Function:
		return Reply{Code: s.code(p)}
	case Interface:
		return Reply{Dynamic: s.dynamic(*(*error)(p))}
	case EmptyInterface:
		return Reply{Dynamic: s.dynamic(*(*interface{})(p))}
	}
	return Reply{Memory: (*[1 << 40]byte)(p)[:r.Len:r.Len]}
}

func (s *server) code(value unsafe.Pointer) Code {
	entry := *(*uintptr)(value)
	frames := runtime.CallersFrames([]uintptr{entry + 1, entry + 1})
	frame, more := frames.Next()
	for frame.Func == nil && more { // a call that was inlined at the entry
		frame, more = frames.Next()
	}
	code := Code{Symbol: frame.Function, File: frame.File}
	// The runtime does not export these two. Without them no literal is identified.
	start, kind := field(reflect.ValueOf(frame), "startLine"), field(reflect.ValueOf(frame), "funcInfo", "funcID")
	if start.CanInt() && kind.CanUint() {
		code.StartLine, code.Wrapper = int(start.Int()), kind.Uint() != 0
	}
	for _, t := range s.instances[value] {
		code.TypeArguments = append(code.TypeArguments, s.describe(reflect.TypeOf(t).Elem()))
	}
	return code
}

// field follows a path of field names. It returns the zero Value if there is no such field.
func field(v reflect.Value, path ...string) reflect.Value {
	for _, name := range path {
		if v.Kind() != reflect.Struct {
			return reflect.Value{}
		}
		v = v.FieldByName(name)
	}
	return v
}

func (s *server) dynamic(x interface{}) Dynamic {
	v := reflect.ValueOf(x)
	d := Dynamic{Type: s.describe(v.Type()), Kind: v.Kind()}
	switch {
	case v.Kind() == reflect.Pointer:
		d.Word = uint64(v.Pointer())
	case v.Kind() == reflect.String:
		d.Text = v.String()
	case v.CanInt():
		d.Word = uint64(v.Int())
	case v.CanUint():
		d.Word = v.Uint()
	case v.Kind() == reflect.Bool:
		if v.Bool() {
			d.Word = 1
		}
	case !v.Comparable() || !v.Equal(v):
		d.Kind = reflect.Invalid
	case v.Type().Size() > 0:
		if s.classes[x] == 0 {
			s.classes[x] = uint64(len(s.classes)) + 1
		}
		d.Word = s.classes[x]
	}
	_, d.HasAs = x.(interface{ As(interface{}) bool })
	s.unwrap(x, &d)
	return d
}

// unwrap sets d.Chain or d.Wraps.
func (s *server) unwrap(x interface{}, d *Dynamic) {
	var wrapped []error
	unchanging := d.Type.Name == "*fmt.wrapError" || d.Type.Name == "*fmt.wrapErrors" || d.Type.Name == "*errors.joinError"
	switch x := x.(type) {
	case interface{ Is(error) bool }:
		d.Wraps = true
	case interface{ Unwrap() error }:
		if d.Wraps = !unchanging; unchanging {
			wrapped = []error{x.Unwrap()}
		}
	case interface{ Unwrap() []error }:
		if d.Wraps = !unchanging; unchanging {
			wrapped = x.Unwrap()
		}
	}
	for _, err := range wrapped {
		if err != nil {
			inner := s.dynamic(err)
			d.Wraps = d.Wraps || inner.Wraps || inner.Kind == reflect.Invalid
			d.Chain = append(append(d.Chain, inner), inner.Chain...)
		}
	}
	if d.Wraps {
		d.Chain = nil
	}
}

func (s *server) describe(t reflect.Type) Type {
	if s.ids[t] == 0 {
		s.ids[t] = len(s.ids) + 1
	}
	described := Type{ID: s.ids[t]}
	described.Name = s.name(t, &described)
	return described
}

// name returns the same name for t as shape.TagName does, and adds the defined types within t to
// whole.Parts.
func (s *server) name(t reflect.Type, whole *Type) string {
	switch {
	case t.Name() != "" && t.PkgPath() == "":
		return t.Name()
	case t.Name() != "":
		whole.Parts = append(whole.Parts, Named{t.PkgPath(), strings.Split(t.Name(), "[")[0], s.packageLevel[t]})
		// In type arguments the compiler escapes the dots of a path, and numbers local types after a middle dot.
		whole.Approximate = whole.Approximate || strings.Contains(t.Name(), "·")
		return t.PkgPath() + "." + strings.ReplaceAll(t.Name(), "%2e", ".")
	}
	switch t.Kind() {
	case reflect.Pointer:
		return "*" + s.name(t.Elem(), whole)
	case reflect.Slice:
		return "[]" + s.name(t.Elem(), whole)
	case reflect.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), s.name(t.Elem(), whole))
	case reflect.Map:
		return "map[" + s.name(t.Key(), whole) + "]" + s.name(t.Elem(), whole)
	}
	whole.Approximate = whole.Approximate || t.String() != "struct {}" && t.String() != "interface {}"
	return t.String()
}
