package lower

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/source"
)

// intrinsic builds a call of a function whose source is assembly, or makes a poor circuit.
type intrinsic func(b *builder, fn *ssa.Function, args []value) value

func intrinsicFor(fn *ssa.Function) intrinsic {
	path := pathOf(fn)
	if path == source.RuntimePath {
		return (*builder).controllerCall
	}
	name, _ := strings.CutPrefix(nameOf(fn), path+".")
	switch path {
	case "math/bits":
		return bitsIntrinsic(name)
	case "bytes", "strings", "internal/stringslite":
		return textIntrinsic(path, name)
	case "internal/bytealg":
		if name = strings.TrimSuffix(name, "String"); name == "Count" {
			return viaPortable(name)
		}
		return textIntrinsic(path, name)
	}
	switch path + "." + name {
	case source.PortablePath + ".at":
		return func(b *builder, _ *ssa.Function, args []value) value {
			return value{b.loadBytes(args[0], args[1][0], 1)}
		}
	case source.PortablePath + ".word":
		return (*builder).word
	case "hash/crc32.ChecksumIEEE", "hash/crc32.Checksum", "hash/crc32.Update":
		return viaPortable("CRC" + name)
	case "hash/crc32.update":
		return viaPortable("CRCUpdate")
	case "hash/crc64.update":
		return viaPortable("CRC64Update")
	case "hash/crc32.MakeTable", "hash/crc64.MakeTable":
		return (*builder).makeCRCTable
	case "crypto/internal/fips140.RecordApproved", "crypto/internal/fips140.RecordNonApproved", "crypto/internal/fips140only.Enforced",
		"crypto/internal/boring.Unreachable":
		return (*builder).zeroResults
	case "net/netip.(net/netip.Addr).Zone", "net/netip.(net/netip.Addr).hasZone": // hardware holds no zone
		return (*builder).zeroResults
	case "crypto/internal/constanttime.boolToUint8":
		return (*builder).boolToUint8
	case "crypto/internal/fips140/subtle.xorBytes":
		return (*builder).xorBytes
	case "slices.overlaps", "crypto/internal/fips140/alias.AnyOverlap":
		return (*builder).overlaps
	case "errors.Is":
		return (*builder).errorsIs
	case "errors.As":
		return (*builder).errorsAs
	case "errors.AsType":
		return (*builder).errorsAsType
	case "errors.Unwrap":
		return (*builder).errorsUnwrap
	case "errors.Join": // callWith builds the calls that list their operands
		return func(b *builder, _ *ssa.Function, _ []value) value { return b.errorsJoin(nil, false) }
	case "fmt.Errorf": // likewise
		return func(b *builder, _ *ssa.Function, args []value) value { return b.errorf(args[0], nil, false) }
	case "slices.pdqsortOrdered":
		return (*builder).sortOrdered
	case "fmt.Sprint", "fmt.Sprintf", "fmt.Sprintln", "strconv.Itoa", "strconv.Quote":
		// Harmless in the argument of panic or the text of an error, which hardware drops.
		return func(b *builder, fn *ssa.Function, _ []value) value {
			return b.poisoned(noFormatting(nameOf(fn)), fn.Signature.Results())
		}
	}
	return nil
}

func textIntrinsic(path, name string) intrinsic {
	switch name {
	case "Equal":
		return func(b *builder, _ *ssa.Function, args []value) value { return value{b.equalStrings(args[0], args[1])} }
	case "Clone":
		if path != "bytes" { // a string never changes, so it need not be copied
			return func(_ *builder, _ *ssa.Function, args []value) value { return args[0] }
		}
	case "Compare", "Index", "IndexByte", "IndexRune", "IndexAny", "LastIndex", "LastIndexByte", "LastIndexAny":
		return viaPortable(name)
	}
	return nil
}

func viaPortable(name string) intrinsic {
	return func(b *builder, _ *ssa.Function, args []value) value { return b.portable(name, args...) }
}

// portableTwin returns the plain Go version of a library function that uses assembly, or fn itself
// if there is none. By convention that version has the same name with the suffix Generic, as in
// block and blockGeneric.
func portableTwin(p *source.Program, fn *ssa.Function) *ssa.Function {
	if fn.Pkg == nil || fn.Signature.Recv() != nil || !p.HasAssembly(fn.Pkg.Pkg.Path()) {
		return fn
	}
	if twin := fn.Pkg.Func(fn.Name() + "Generic"); twin != nil && twin.Blocks != nil && types.Identical(twin.Signature, fn.Signature) {
		return twin
	}
	return fn
}

// replaced reports whether fn is an intrinsic that needs nothing from its own body.
func replaced(fn *ssa.Function) bool {
	return intrinsicFor(fn) != nil && nameOf(fn) != "slices.pdqsortOrdered"
}

func (b *builder) replace(fn *ssa.Function, args []value) (value, bool) {
	build := *memo(b.intrinsics, fn, func() *intrinsic { return new(intrinsicFor(fn)) })
	if build == nil {
		return nil, false
	}
	return build(b, fn, args), true
}

// portable calls a function of package portable. A slice may stand for a string.
func (b *builder) portable(name string, args ...value) value {
	fn := b.program.Portable.Func(name)
	args = slices.Clone(args)
	for i, param := range fn.Params {
		args[i] = slices.Clip(args[i][:slots(b.leaves(param.Type())...)])
	}
	return b.call(fn, args, nil)
}

// word builds portable.word as one read of eight bytes, and a mask that clears those past the end
// of the string.
func (b *builder) word(_ *ssa.Function, args []value) value {
	s, i := args[0], args[1][0]
	left := b.bounded(b.Binary(ir.Sub, s.len(), i), s.to())
	ones := b.Const(64, ^uint64(0))
	beyond := b.Binary(ir.Shl, ones, b.Concat(b.Extract(left, 0, 3), b.Const(3, 0)))
	mask := b.Select(b.WithConst(ir.Ult, left, ir.MaxLanes), b.Not(beyond), ones)
	return value{b.Binary(ir.And, b.loadBytes(s, i, ir.MaxLanes), mask)}
}

// sortOrdered replaces the recursive part of slices.Sort by one of its two iterative fallbacks.
// Integers and strings have only one sorted order, so the result is the same.
func (b *builder) sortOrdered(fn *ssa.Function, args []value) value {
	// Up to this constant length, insertion sort's smaller circuit is worth the cycles that heap sort would save.
	const maxInsertionSort = 32
	fallback := "slices.heapSortOrdered"
	if n := args[0].len(); n.Op == ir.Const && n.Aux <= maxInsertionSort {
		fallback = "slices.insertionSortOrdered"
	}
	for _, callee := range callees(fn) {
		if nameOf(callee) == fallback {
			return b.call(callee, args[:3], nil)
		}
	}
	return b.refused(problem{"this version of slices.Sort is recursive", "write the sort as a loop"}, types.NewTuple())
}
