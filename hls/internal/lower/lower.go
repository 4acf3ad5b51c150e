// Package lower turns a top, and everything that it calls, into one ir.Func.
//
// It runs the program symbolically. A call is inlined, unless the function is
// large and has many callers, which then share one body. Each Go value is split
// into the leaves of package shape, and each variable becomes an object with a
// memory for each leaf. Constants fold as they are met, so dead code is never built.
//
// Where a pointer, function or interface is not a constant, the code that
// uses it is built once for each target that it turns out to have (flow.go).
// What hardware cannot do is built as a marker, and is refused only if the
// marker survives optimisation (refuse.go).
package lower

import (
	"context"
	"fmt"
	"go/types"
	"runtime/debug"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/image"
	"github.com/phd-hls/phd/hls/internal/interrupt"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/opt"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/hls/internal/source"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Top compiles a top of p's rewritten source, whose initialisation it runs.
// Code outside the subset gives an error of type [Refusals]. What can be used
// again is kept under cacheDir, if given. It sets l.Windows.
func Top(ctx context.Context, p *source.Program, top string, l *layout.Layout, cacheDir string) (*ir.Func, error) {
	return compile(ctx, p, top, l, func(needs image.Needs) (*image.Image, error) {
		return image.Take(ctx, p, needs, cacheDir)
	})
}

// Check returns what Top would refuse. It runs initialisation only if that may leave more
// than numbers in the variables that the top uses.
func Check(ctx context.Context, p *source.Program, top string, l *layout.Layout, cacheDir string) error {
	return check(ctx, p, top, l, func(needs image.Needs) (*image.Image, error) {
		if needs.OnlyNumbers() {
			return image.Assume(p, needs), nil
		}
		return image.Take(ctx, p, needs, cacheDir)
	})
}

// CheckSource is Check without running any of the program. Of the functions and interfaces in
// package-level variables it knows only those that the source plainly stores there.
func CheckSource(ctx context.Context, p *source.Program, top string, l *layout.Layout) error {
	return check(ctx, p, top, l, func(needs image.Needs) (*image.Image, error) { return image.Assume(p, needs), nil })
}

// check compiles a top only to find what is refused in it.
func check(ctx context.Context, p *source.Program, top string, l *layout.Layout, take snapshot) error {
	_, err := compile(ctx, p, top, l, take)
	return err
}

func compile(ctx context.Context, p *source.Program, top string, l *layout.Layout, take snapshot) (*ir.Func, error) {
	r, err := findReachable(p, top, take)
	if err != nil {
		return nil, err
	}
	return interrupt.Run(ctx, func() (*ir.Func, error) {
		b, err := build(ctx, r, l)
		if err != nil {
			return nil, err
		}
		if err := b.publishWindows(); err != nil {
			return nil, err
		}
		if !r.image.Assumed {
			opt.Simplify(b.f)
		}
		return b.f, nil
	})
}

// tactics are choices of how to build a design. Each lets some designs compile that would be refused without it.
type tactics struct {
	share       bool         // a large function has one body for all its calls
	stack       bool         // the library's recursive sorts have a stack
	builtErrors bool         // the results of errors.New and strconv are built errors, and not pointers
	keptErrors  []types.Type // the built errors of these types keep their contents
}

// build lowers the top with the tactics that make the least hardware, adding a stack if a sort
// needs one. If the result is refused, it tries otherTactics, and returns those first refusals if
// none succeeds.
func build(ctx context.Context, r *reachable, l *layout.Layout) (*builder, error) {
	b := newBuilder(ctx, r, l, tactics{share: true})
	err := b.lowerTop()
	if err != nil && b.stopped == nil && b.wantsStack {
		b = newBuilder(ctx, r, l, tactics{share: true, stack: true})
		err = b.lowerTop()
	}
	if err == nil || b.stopped != nil {
		return b, err
	}
	for _, t := range b.otherTactics() {
		if other := newBuilder(ctx, r, l, t); other.lowerTop() == nil {
			return other, nil
		}
	}
	return b, err
}

// otherTactics returns the sets of tactics that might compile the design that b has refused.
func (b *builder) otherTactics() (all []tactics) {
	kept := [][]types.Type{nil}
	if b.wantsKept != nil {
		kept = append(kept, b.wantsKept)
	}
	for _, keptErrors := range kept {
		t := tactics{share: true, stack: b.tactics.stack, keptErrors: keptErrors}
		if keptErrors != nil {
			all = append(all, t)
		}
		if t.builtErrors = true; b.wantsBuiltErrors {
			all = append(all, t)
		}
		// A shared body loses the constants that may prove the refused code dead.
		if t.share, t.builtErrors = false, false; len(b.shared) > 0 {
			all = append(all, t)
		}
	}
	return all
}

// builder is the state of one compilation. Its embedded Builder says where the next value goes.
type builder struct {
	ir.Builder
	*reachable
	ctx     context.Context
	layout  *layout.Layout
	tactics tactics
	f       *ir.Func
	frame   *frame
	shapes  shape.Cache
	consts  map[constKey]*ir.Value
	// void is the current block while the code being lowered is unreachable. It is not part of f.
	void *ir.Block
	// stopped is the error that ended building early, if any.
	stopped error
	steps   int // the go/ssa instructions that have been lowered
	// These are set when the design has code that the stack, builtErrors or keptErrors tactic would
	// affect.
	wantsStack, wantsBuiltErrors bool
	wantsKept                    []types.Type
	// unknownCaps holds the capacities of the slices that append has allocated.
	unknownCaps map[*ir.Value]bool

	objects
	flow
	refusals
	sharing
	unwinding
	windows
	storing
	orders     map[*ssa.Function]*blockOrder
	intrinsics map[*ssa.Function]*intrinsic
	names      map[*ssa.Function]*string
	cells      map[int][]int // the Value cells of each directed variable
}

type constKey struct {
	width int
	value uint64
}

func newBuilder(ctx context.Context, r *reachable, l *layout.Layout, t tactics) *builder {
	b := &builder{
		reachable: r, tactics: t, ctx: ctx, layout: l, f: &ir.Func{Name: r.top.Name(), Exposed: map[int]*ir.Memory{}},
		shapes: shape.Cache{}, consts: map[constKey]*ir.Value{}, orders: map[*ssa.Function]*blockOrder{},
		names: map[*ssa.Function]*string{}, intrinsics: map[*ssa.Function]*intrinsic{}, cells: map[int][]int{},
		unknownCaps: map[*ir.Value]bool{},
		objects:     newObjects(), flow: newFlow(), refusals: refusals{markers: map[*ir.Memory]*Refusal{}}, sharing: newSharing(),
	}
	b.Place, b.opened = b.intern, map[windowKey]bool{}
	b.frame = &frame{}
	b.Pos = b.position(r.top, r.top.Pos(), nil)
	b.f.NewBlock(ir.Fault, b.Pos)
	b.void = &ir.Block{Func: b.f}
	if l.StoreProbe() != layout.None {
		b.assigned = map[*ir.Pos]bool{}
	}
	for id, cell := range l.Cells() {
		if cell.Role == layout.Value {
			b.cells[cell.Owner] = append(b.cells[cell.Owner], id)
		}
	}
	return b
}

// intern keeps one copy of each constant, in the entry block.
func (b *builder) intern(v ir.Value) *ir.Value {
	key, block := constKey{v.Width, v.Aux}, b.Block
	if v.Op == ir.Const {
		if c := b.consts[key]; c != nil {
			return c
		}
		block = b.f.Entry()
	}
	made := block.Append(v.Pos, v.Op, v.Width, v.Args...)
	made.Aux = v.Aux
	if v.Op == ir.Const {
		b.consts[key] = made
	}
	return made
}

// lowerTop builds b.f, and returns what is refused in it.
func (b *builder) lowerTop() (err error) {
	defer func() {
		if r := recover(); r != nil {
			b.stopped = fmt.Errorf("%s:%d: internal error in the compiler: %v\n%s", b.Pos.File, b.Pos.Line, r, debug.Stack())
			err = b.stopped
		}
	}()
	b.Block = b.f.Entry()
	if err := b.enterTop(); err != nil {
		return err
	}
	b.solve()
	if b.stopped != nil {
		return b.stopped
	}
	b.rethrow()
	b.checkLifetimes()
	b.finalize()
	b.removeUnreachable()
	b.repairDominance()
	b.elideCopies()
	if err := ir.Verify(b.f); err != nil {
		return fmt.Errorf("internal error: lowering made malformed IR: %w", err)
	}
	return b.checkMarkers()
}
