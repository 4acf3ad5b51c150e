package phd

import (
	"fmt"
	"reflect"
	"unsafe"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// A director never sees an address. Reading a reference gives a region, which is
// a number for its target, and the directory opens a window on that region. So a
// director can read only what a directed variable leads to, and by its own type.

const (
	// maxRegions is how many regions are remembered before all are forgotten. More keep a
	// director's references valid for longer, but keep their targets from the collector.
	maxRegions = 1 << 16
	// maxText is the length at which the text of an opaque value is cut off. A longer text
	// shows more of a large map, and takes a director more requests to read.
	maxText = 4 << 10
	// maxWindow is the most elements that a cell can have.
	maxWindow = 1 << 30
)

// region is count values of one type, or some text.
type region struct {
	variable
	shape *layout.Type
	count int
	text  string
}

// window is one leaf of a region.
type window struct {
	region
	layout.Window
	part int
}

// windows holds the regions that have been given out, and the windows on them.
type windows struct {
	numbers map[region]uint32
	regions map[uint32]region
	latest  uint32

	cells []window       // after the directory; the oldest are overwritten
	next  int            // where the next window goes
	open  map[region]int // where each region's window went
	ended bool           // the program's memory is about to go
}

// number returns the number of a region. Numbers are not reused for millions of regions.
func (w *windows) number(r region) uint64 {
	if n, ok := w.numbers[r]; ok {
		return uint64(n)
	}
	if w.numbers == nil || len(w.numbers) >= maxRegions {
		w.numbers, w.regions = map[region]uint32{}, map[uint32]region{}
	}
	w.latest = max((w.latest+1)%layout.OuterRegions, layout.FirstEntry)
	w.numbers[r], w.regions[w.latest] = w.latest, r
	return uint64(w.latest)
}

// reference returns one of the words that [layout.Type.Parts] lists.
//
//go:norace
func (p *program) reference(v variable, t *layout.Type, word string) uint64 {
	value := reflect.NewAt(v.typ, v.addr).Elem()
	switch {
	case word == "at", t.Ref != layout.Opaque && value.IsZero():
		return 0
	case p.ended:
		return 1
	case word == "len":
		return uint64(value.Len())
	case word == "cap":
		return uint64(value.Cap())
	case word == "text":
		return p.number(region{text: describe(value)})
	case t.Ref == layout.Interface:
		return p.dynamic(value.Elem(), word)
	case t.Ref == layout.Function:
		return p.number(region{variable: variable{addr: value.UnsafePointer()}})
	}
	r := region{variable: variable{value.UnsafePointer(), reflect.TypeFor[byte]()}, shape: &p.layout.Types[t.Target]}
	switch t.Ref {
	case layout.Pointer:
		r.typ, r.count = v.typ.Elem(), 1
	case layout.Slice:
		r.typ, r.count = v.typ.Elem(), value.Cap()
	default:
		r.count = value.Len()
	}
	return p.number(r)
}

// dynamic returns a word of an interface that holds value.
func (p *program) dynamic(value reflect.Value, word string) uint64 {
	switch {
	case word == "type":
		return p.number(region{text: value.Type().String() + "(" + describe(value) + ")"})
	case word == "to" && value.Kind() == reflect.Pointer:
		return p.number(region{variable: variable{addr: value.UnsafePointer()}})
	case word == "word" && value.CanInt():
		return uint64(value.Int())
	case word == "word" && value.CanUint():
		return value.Uint()
	}
	return 0
}

// describe formats a value without calling any of its methods, which could pass a site.
func describe(value reflect.Value) string {
	if value.Kind() == reflect.Pointer && !value.IsNil() {
		value = value.Elem()
	}
	if value.Kind() == reflect.Struct && value.NumField() > 0 && value.Field(0).Kind() == reflect.String {
		// The standard library's errors keep their message in the first field. Quoting can turn a rune into 10 bytes.
		return fmt.Sprintf("%.*q", maxText/10, value.Field(0).String())
	}
	text := fmt.Sprint(struct{ unexported any }{value.Interface()})
	return text[1:min(len(text)-1, maxText)]
}

// directory returns an element of the directory.
func (p *program) directory(index int) uint64 {
	var goroutine, depth uint64
	if p.site != layout.None {
		goroutine, depth = p.liveCalls().identify(p.layout.Sites[p.site].Func)
	}
	switch {
	case index == layout.DirectoryGoroutine:
		return goroutine
	case index == layout.DirectoryDepth:
		return depth
	case index >= layout.NumberRegions:
		return p.memoryNumber(index - layout.NumberRegions)
	case index >= layout.OuterRegions:
		return p.openOuter(index%(1<<16), (index-layout.OuterRegions)>>16)
	}
	if r, ok := p.regions[uint32(index)]; ok {
		return p.openWindow(r)
	}
	return 0
}

func (p *program) openOuter(id, skip int) uint64 {
	if id >= len(p.layout.Vars) || p.site == layout.None {
		return 0
	}
	spec := &p.layout.Vars[id]
	l := p.liveCalls().outerLocal(spec.Func, id, skip)
	if l == nil {
		return 0
	}
	v := l.variable
	if v.addr == nil {
		v = variableAt(new(l.value))
	}
	return p.openWindow(region{variable: v, shape: &spec.Type, count: 1})
}

// openWindow returns the first cell of a window on r, or 0 if it would be too wide.
func (p *program) openWindow(r region) uint64 {
	cells := []window{{region: r, Window: layout.Window{Bits: 16, Len: 1 + len(r.text)}}}
	if r.shape != nil {
		cells = nil
		for part, leaf := range r.shape.Leaves() {
			cells = append(cells, window{r, layout.Window{Bits: leaf.Type.Bits, Len: leaf.Len * min(r.count, maxWindow/max(leaf.Len, 1))}, part})
		}
	}
	const room = layout.WindowCells - 1
	at, ok := p.open[r]
	switch {
	case len(cells) > room:
		return 0
	case p.cells == nil || !ok && p.next+len(cells) > room:
		p.cells, p.open, p.next = append(p.cells, make([]window, room-len(p.cells))...), map[region]int{}, 0
		fallthrough
	case !ok:
		at, p.open[r] = p.next, p.next
		p.next += copy(p.cells[at:], cells)
	}
	return uint64(p.firstWindow + 1 + at)
}

// Window describes the cell that comes n after the layout's own.
func (p *program) Window(n int) (layout.Cell, bool) {
	switch {
	case p.memory == layout.None || n > len(p.cells):
		return layout.Cell{}, false
	case n == 0:
		return layout.Window{Bits: 64, Len: maxWindow}.Cell(p.memory, n), true
	}
	return p.cells[n-1].Cell(p.memory, n), p.cells[n-1].Bits > 0
}

func (p *program) readWindow(n, index int) uint64 {
	if n == 0 {
		return p.directory(index)
	}
	switch w := &p.cells[n-1]; {
	case w.shape != nil:
		each := w.shape.Leaves()[w.part].Len
		v := variable{unsafe.Add(w.addr, uintptr(index/each)*w.typ.Size()), w.typ}
		return p.element(v, w.shape, w.part, index%each, each)
	case index == 0:
		return uint64(len(w.text))
	default:
		return uint64(w.text[index-1])
	}
}
