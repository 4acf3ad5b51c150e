package lower

import (
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/phd-hls/phd/hls/internal/image"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
)

// region names one leaf of one object: the object's number is in the high bits, and the
// leaf's in the low leafBits. Object 0 is nil, so that a field of nil is nil too.
type region uint32

const (
	// leafBits bounds the leaves of one object. Each further bit halves the number of objects.
	leafBits = 12
	// maxMemoryBits bounds one memory. It is above the 52 Mbit of block RAM in the SUME's FPGA, so it
	// refuses only what could never fit.
	maxMemoryBits = 1 << 26
)

func (r region) leaf() int { return int(r % (1 << leafBits)) }

// object is whatever a Region or Tag can refer to: a variable, a string, a function or a type.
type object struct {
	id        int
	name      string
	class     ir.Class
	pos       *ir.Pos
	leaves    []shape.Leaf
	maxExtent int          // as in shape.Shape
	mems      []*ir.Memory // made when first used

	initial *image.Object // its contents after initialisation; nil for zeros
	// directed is set for a local that all inlined copies of its function share.
	directed bool

	fn       *ssa.Function
	captured []value // what the latest instance of a closure captured; its memories hold the same

	text string // of a string literal

	dynamic types.Type // the dynamic type that a tag stands for
	// built is set for the tag of a built error (errors.go). It is the error's type in software,
	// except that it is error for a result of fmt.Errorf, and an array of errors for one that wraps
	// several.
	built types.Type
	// preset is set for a placeholder in points-to sets, which stands for the type of any
	// value that initialisation put in an interface. No tag is equal to it at run time.
	preset bool

	// unusable, if set, is why any use of the object is refused.
	unusable *problem
	// unreadable, if set, is why its contents are refused, although its address may be taken.
	unreadable *problem
	// blame, if set, is the position at which a use of an unusable object is reported.
	blame *ir.Pos
}

func (o *object) region() region { return region(o.id << leafBits) }

// objects holds a design's objects. Its maps ensure that each variable, literal, function and type
// gets only one.
type objects struct {
	all            []*object
	lifetimeStarts map[*ir.Block]*object // the blocks at whose start a new instance begins
	sumeFrame      *object               // the sume.Frame of a frame top
	owners         map[*ir.Memory]*object
	globals        map[*ssa.Global]*object
	statics        map[*image.Object]*object
	literals       map[string]*object
	functions      map[*ssa.Function]*object
	locals         map[localKey]*object
	tags           map[string]*object
	otherTags      *typeutil.Map // of the types that have no shape.TagName
	builtTags      *typeutil.Map
	crcTables      map[constKey]*object
	unusables      map[string]*object
	presets        map[bool]*object // by whether the value wraps another error
}

func newObjects() objects {
	return objects{
		all: []*object{nil}, lifetimeStarts: map[*ir.Block]*object{}, owners: map[*ir.Memory]*object{}, globals: map[*ssa.Global]*object{},
		statics: map[*image.Object]*object{}, literals: map[string]*object{}, functions: map[*ssa.Function]*object{},
		locals: map[localKey]*object{}, tags: map[string]*object{}, otherTags: new(typeutil.Map),
		builtTags: new(typeutil.Map), crcTables: map[constKey]*object{},
		unusables: map[string]*object{}, presets: map[bool]*object{},
	}
}

func (b *builder) objectAt(r region) *object { return b.all[r>>leafBits] }

func (b *builder) newObject(name string, class ir.Class, s *shape.Shape) *object {
	o := &object{id: len(b.all), name: name, class: class, pos: b.Pos, leaves: s.Leaves, maxExtent: s.MaxExtent}
	if len(s.Leaves) >= 1<<leafBits {
		b.stop(problem{fmt.Sprintf("%s has more than %d fields", name, 1<<leafBits-1), "use arrays"})
		o.leaves = nil
	}
	o.mems = make([]*ir.Memory, len(o.leaves))
	b.all = append(b.all, o)
	return o
}

// newEmptyObject returns an object that has no contents.
func (b *builder) newEmptyObject(name string) *object {
	return b.newObject(name, ir.Global, &shape.Shape{})
}

func (b *builder) newTemporary(name string, leaves ...shape.Leaf) *object {
	return b.newObject(name, ir.Local, &shape.Shape{Leaves: leaves})
}

// newRegister returns a one-element memory that no pointer reaches.
func (b *builder) newRegister(name string, width int) *ir.Memory {
	return b.memory(b.newTemporary(name, shape.Leaf{Width: width, Len: 1}).region())
}

// memo returns table[key], which it first sets to the result of create if it is nil.
func memo[K comparable, V any](table map[K]*V, key K, create func() *V) *V {
	if table[key] == nil {
		table[key] = create()
	}
	return table[key]
}

func (b *builder) global(g *ssa.Global) *object {
	return memo(b.globals, g, func() (o *object) {
		if initial := b.image.Globals[g]; initial != nil {
			o = b.static(initial)
		} else {
			o = b.newObject(g.Name(), ir.Global, b.shapes.Of(shape.Elem(g.Type())))
		}
		if shape.Sizes.Sizeof(shape.Elem(g.Type())) > image.MaxBytes {
			o.unusable = new(tooLarge(g.Name()))
		}
		if b.program.Renamed(g) {
			o.unreadable = new(noLinkname(g.Name()))
		}
		o.pos = b.position(b.top, g.Pos(), nil)
		o.pos.Runtime = isRuntime(g.Pkg.Pkg.Path())
		return o
	})
}

// static returns the object for memory that exists before the first input.
func (b *builder) static(initial *image.Object) *object {
	return memo(b.statics, initial, func() *object {
		o := b.newObject(initial.Name, ir.Global, b.shapes.Of(initial.Type))
		o.initial = initial
		if initial.AnyLength {
			o.maxExtent = max(o.maxExtent, maxMemoryBits)
		}
		return o
	})
}

func (b *builder) literal(text string) region {
	if text == "" {
		return 0
	}
	return memo(b.literals, text, func() *object {
		words := make([]uint64, len(text))
		for i := range words {
			words[i] = uint64(text[i])
		}
		o := b.static(&image.Object{Name: "text", Type: bytesType(len(text)), Leaves: [][]uint64{words}})
		o.text = text
		return o
	}).region()
}

func bytesType(n int) types.Type { return types.NewArray(types.Typ[types.Byte], int64(n)) }

func (b *builder) function(fn *ssa.Function) *object {
	return memo(b.functions, fn, func() *object {
		o := b.newEmptyObject(fn.Name())
		o.fn = fn
		return o
	})
}

// tag returns the object that stands for a dynamic type.
func (b *builder) tag(t types.Type) *object {
	o, _ := b.otherTags.At(t).(*object)
	if name := shape.TagName(t); name != "" {
		o = b.namedTag(name)
	} else if o == nil {
		o = b.newEmptyObject(t.String())
		b.otherTags.Set(t, o)
	}
	o.dynamic = t
	return o
}

func (b *builder) namedTag(name string) *object {
	return memo(b.tags, name, func() *object { return b.newEmptyObject(name) })
}

// zeroBase returns what an interface points to when it holds a pointer to a value of size zero.
func (b *builder) zeroBase() region { return b.namedTag("zerobase").region() }

// memory returns the memory of a leaf.
func (b *builder) memory(r region) *ir.Memory {
	o := b.objectAt(r)
	if m := o.mems[r.leaf()]; m != nil {
		return m
	}
	leaf := o.leaves[r.leaf()]
	m := b.f.AddMemory(&ir.Memory{Name: o.name + leaf.Path, Class: o.class, Width: leaf.Width, Len: max(leaf.Len, 1), Pos: o.pos})
	o.mems[r.leaf()], b.owners[m] = m, o
	if m.Len > maxMemoryBits/m.Width {
		b.turnIntoMarker(m, tooLarge(m.Name))
	} else if o.unreadable != nil {
		b.turnIntoMarker(m, *o.unreadable)
	} else if o.initial != nil {
		b.initialiseMemory(m, leaf, o.initial.Leaves[r.leaf()])
	}
	return m
}

func (b *builder) initialiseMemory(m *ir.Memory, leaf shape.Leaf, words []uint64) {
	m.Init = words
	if !refers(leaf) {
		return
	}
	m.Init = slices.Clone(words)
	if leaf.Kind == shape.Tag {
		// The image knows such a type only by its name, so the points-to set gets a placeholder for it.
		b.addTarget(b.targetsIn(m), b.presetTag(false).region())
	}
	for i, word := range words {
		ref := b.image.Refs[word]
		r := b.resolve(ref, leaf)
		m.Init[i] = uint64(r)
		if ref.Wraps {
			r = b.presetTag(true).region()
		}
		if ref.Tag == "" || ref.Wraps {
			b.addTarget(b.targetsIn(m), r)
		}
	}
	m.Init = m.Init[:min(len(words), m.Len)] // image.Assume lists every possible target, which may be more than m.Len
}

func (b *builder) presetTag(wraps bool) *object {
	return memo(b.presets, wraps, func() *object {
		o := b.newEmptyObject("preset")
		o.preset = true
		return o
	})
}

// resolve returns the region of something that initialisation left in leaf.
func (b *builder) resolve(ref image.Ref, leaf shape.Leaf) region {
	switch {
	case ref.Object != nil:
		return b.static(ref.Object).region() + region(ref.Leaf)
	case ref.Func != nil:
		return b.function(ref.Func).region()
	case ref.Tag != "":
		return b.namedTag(ref.Tag).region()
	case ref.ZeroBase:
		return b.zeroBase()
	case ref.Unusable != "":
		return memo(b.unusables, ref.Unusable, func() *object {
			o := b.newEmptyObject(leaf.Path)
			o.unusable = &problem{"hardware cannot use " + ref.Unusable + " that initialisation made", "store a declared function, a literal that captures nothing, or plain data"}
			return o
		}).region()
	}
	return b.literal(ref.Text)
}
