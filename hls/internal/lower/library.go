package lower

import (
	"go/constant"
	"go/types"
	"hash/crc32"
	"hash/crc64"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/image"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
)

// hosted lists the packages, with those below them, that need an operating
// system, Go's runtime or reflection. Their functions are refused by name, which
// is quicker and clearer than refusing what they do.
var hosted = []string{
	"fmt", "log", "os", "reflect", "runtime", "sync", "syscall", "unique", "weak", "simd", "net/http", "net/rpc",
	"encoding/json", "encoding/xml", "encoding/gob", "encoding/asn1", "text/template", "html/template",
	"internal/abi", "internal/runtime", "internal/reflectlite", "internal/sync",
}

func isHosted(path string) bool {
	return path == "net" || slices.ContainsFunc(hosted, func(root string) bool { return path == root || strings.HasPrefix(path, root+"/") })
}

// clocks lists the functions of package time that read the clock or wait for it.
var clocks = []string{"Now", "Since", "Until", "Sleep", "After", "AfterFunc", "Tick", "NewTimer", "NewTicker"}

// forbidden says why a call of fn is refused without looking at what it does, or returns nil.
func forbidden(fn *ssa.Function, name string) *problem {
	path := pathOf(fn)
	switch {
	case path == "time" && fn.Signature.Recv() == nil && slices.Contains(clocks, fn.Name()):
		return &problem{name + " needs the host's clock", "use f.Time in a frame top, and //phd:every for periodic work; pass a function top the time as an argument"}
	case isHosted(path):
		return &problem{name + " needs Go's runtime or an operating system", hostedHint(fn)}
	case isStandIn(fn):
		return &problem{name + " is built into the Go compiler, and has no source", "call a portable version"}
	}
	return nil
}

// isStandIn reports whether fn's body only says that the compiler replaces it.
func isStandIn(fn *ssa.Function) bool {
	if len(fn.Blocks) != 1 || strings.Contains(pathOf(fn), ".") || !strings.Contains(pathOf(fn), "internal/") {
		return false
	}
	end, ok := fn.Blocks[0].Instrs[len(fn.Blocks[0].Instrs)-1].(*ssa.Panic)
	if !ok {
		return false
	}
	text, ok := unboxed(end.X).(*ssa.Const)
	return ok && text.Value != nil && text.Value.Kind() == constant.String && strings.Contains(constant.StringVal(text.Value), "intrinsic")
}

// libraryCall is a call from the program's own code into a library, with all the calls within it.
//
// A library that is far from synthesisable, such as regexp, would take minutes to
// lower in full, only to be refused. So once refusals have been marked on more
// than maxRefusedLines of its lines, its further calls are refused unread. A
// library that compiles has only a few such lines, on paths that prove to be dead.
type libraryCall struct {
	lines map[ir.Pos]bool
	first problem
}

// maxRefusedLines trades the time spent on a library that will be refused against the risk of
// abandoning one whose refused lines are all dead code.
const maxRefusedLines = 10

// libraryCallOf returns the library call that a call of fn is, or is part of. It is nil for the program's own code.
func (b *builder) libraryCallOf(fn *ssa.Function) *libraryCall {
	switch path := pathOf(fn); {
	case b.program.Own(path):
		return nil
	case b.frame.library != nil || path == "":
		return b.frame.library
	}
	return &libraryCall{lines: map[ir.Pos]bool{}}
}

func (c *libraryCall) noteRefusal(at *ir.Pos, p problem) {
	if c == nil {
		return
	}
	if len(c.lines) == 0 {
		c.first = p
	}
	c.lines[ir.Pos{File: at.File, Line: at.Line}] = true
}

func (c *libraryCall) abandoned() bool { return c != nil && len(c.lines) > maxRefusedLines }

// libraryConstants gives the values of some variables of the standard library, which never change.
var libraryConstants = map[string]func(*builder) value{
	"net/netip.z0":    addressFamily(0),
	"net/netip.z4":    addressFamily(shape.IPv4),
	"net/netip.z6noz": addressFamily(shape.IPv6),
	// This prepares tables that the portable CRC does not use.
	"hash/crc32.ieeeInitOnce": func(b *builder) value { return b.get(b.program.Portable.Func("Nothing")) },
}

func addressFamily(n uint64) func(*builder) value {
	return func(b *builder) value { return value{b.Const(shape.FamilyBits, n)} }
}

// makeCRCTable is MakeTable of hash/crc32 and hash/crc64. It makes a ROM.
func (b *builder) makeCRCTable(fn *ssa.Function, args []value) value {
	poly, results := args[0][0], fn.Signature.Results()
	if poly.Op != ir.Const {
		return b.refused(problem{b.funcName(fn) + " of a polynomial that is not constant is heap allocation", "make the table in init"}, results)
	}
	return b.pointerTo(memo(b.crcTables, constKey{poly.Width, poly.Aux}, func() *object {
		var words []uint64
		if poly.Width == 64 {
			words = slices.Clone(crc64.MakeTable(poly.Aux)[:])
		} else {
			for _, word := range crc32.MakeTable(uint32(poly.Aux)) {
				words = append(words, uint64(word))
			}
		}
		return b.static(&image.Object{Name: "crcTable", Type: shape.Elem(results.At(0).Type()), Leaves: [][]uint64{words}})
	}))
}

// xorBytes is the assembly behind subtle.XORBytes, which takes three pointers and a length.
func (b *builder) xorBytes(_ *ssa.Function, args []value) value {
	n := args[3][0]
	slice := func(p value) value { return append(p[:2:2], n, n) }
	return b.portable("XOR", slice(args[0]), slice(args[1]), slice(args[2]))
}

// zeroResults is a function that hardware need not run.
func (b *builder) zeroResults(fn *ssa.Function, _ []value) value {
	return b.zero(b.leaves(fn.Signature.Results()))
}

func (b *builder) boolToUint8(_ *ssa.Function, args []value) value {
	return value{b.ZExt(args[0][0], shape.Width(types.Typ[types.Uint8]))}
}
