// Package opt improves IR, for a back end that chains operations across blocks
// and counts its area in LUTs. The table in opt.go lists the passes. Each is a few
// steps, and most steps are the function at the head of a file.
//
// The passes that reason about indexes come first, while sums are still as wide
// as Go made them. Narrowing follows, and then the passes that judge by delay.
//
// With [Options.Overlap] the back end is a pipeline, in which straight code costs no
// rate, but a loop or a variable that is read early and written late does. Further
// passes then spend area on removing those: see bank and predicate.
package opt

import (
	"cmp"

	"github.com/phd-hls/phd/hls/internal/frame"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

type pass struct {
	name  string
	steps []func(*ir.Func) // each is followed by tidy, if it changed anything
	// rounds is how often the pass may run, while it changes the function's size.
	rounds int
}

func once(name string, steps ...func(*ir.Func)) pass { return pass{name, steps, 1} }

func repeated(name string, steps ...func(*ir.Func)) pass { return pass{name, steps, maxRounds} }

// when returns p, or if the condition is false a pass of that name that does nothing.
func when(condition bool, p pass) pass {
	if !condition {
		p.steps = nil
	}
	return p
}

func (o Options) passes() []pass {
	return []pass{
		// Fold, share, promote, and count range loops from 0.
		once("simplify", Simplify, rebase),
		// Let each path that yields a constant ok or error skip the branch that tests it.
		repeated("thread", flattenJoins, thread),
		// Remove the checks that cannot fail, and cancel the terms of sums.
		once("prove", prove),
		// Keep values out of memory.
		once("forward", o.forward, deadStores, splitMemories),
		// Make one op of a loop that sums, fills or moves bytes of the frame.
		when(o.Frame, once("idioms", frame.FlattenCarries, frame.RecognizeLoops, prove, frame.MergeOddBytes, frame.ExpandShortSums)),
		repeated("unroll", o.unroll),
		once("reprove", flattenJoins, threadByBounds, prove),
		// Read the frame in place of a local copy of it.
		when(o.Frame, once("buffers", frame.ShortenBuffers, prove)),
		// Replace Move and Fill.
		once("expand", deadFills, o.expandBeforeFrame, prove),
		once("reforward", o.forward, deadStores, splitMemories),
		// Give each field, way and row of a table a memory of its own.
		when(o.Overlap, repeated("factor", thread, factorIndexes)),
		when(o.Overlap, once("bank", splitWideLoads, loadThroughPhis, prove, bank, o.forward, deadStores, splitMemories)),
		repeated("rethread", flattenJoins, thread),
		// Access neighbouring bytes as one word.
		once("merge", threadByBounds, prove, o.forward, mergeLoads, mergeStores),
		// Take the frame's accesses out of its memory.
		when(o.Frame, once("frame", frame.SplitDrops, frame.DropUnsentWrites, frame.ExpandShortSums, frame.Lower, o.expand, prove, mergeLoads, mergeStores)),
		// Turn chains of one op into trees.
		once("balance", shareSums, balance),
		// Cut values and memories down to the bits that vary and are used.
		once("narrow", narrow, shrink, narrowMemories),
		// Multiply and divide by constants without a unit.
		once("strength", o.reduceStrength),
		// Turn short branches into selects.
		repeated("ifconvert", o.ifConvert, flattenJoins, thread),
		// Walk over bytes a word at a time.
		once("vectorize", vectorize),
		// Test loops at the bottom.
		once("rotate", rotate, prove),
		once("renarrow", bypassLogic, narrow, shrink, narrowMemories),
		// Multiply and divide in steps that a pipeline can spread over its stages.
		when(o.Overlap, once("arithmetic", o.expandArithmetic)),
		// Make straight code of the branches outside loops, and trees of its chains.
		when(o.Overlap, once("predicate", funnel, predicate, reuseComparisons, simplifyLogic)),
		when(o.Overlap, once("trees", tournaments, tournaments, compareBeforeChoosing, selectTrees, flattenXors, narrow, shrink)),
		// Remove the joins that would begin a state and compute nothing in it.
		once("lift", liftLoads),
		repeated("joins", flattenJoins, thread, o.copyJoins),
		once("collapse", collapseHeaders),
		// Give the patches that are not enabled whatever value is cheapest.
		when(o.Frame, once("patches", frame.Finish)),
		// Build each op once, and from as little logic as can be.
		once("share", shareAcrossBranches, balance, bypassLogic, simplifyComparisons),
	}
}

// maxRounds bounds how often a pass or a clean-up is repeated. More rounds would reach
// deeper nests of loops and branches, but a fixed bound keeps compile time linear.
const maxRounds = 8

// Passes returns the names of the passes, in the order in which they run.
func Passes() (names []string) {
	for _, p := range (Options{}).passes() {
		names = append(names, p.name)
	}
	return names
}

// Options are the choices of Run.
type Options struct {
	// Period is the clock period, in ns; 0 stands for layout.DefaultPeriod.
	Period float64
	// Overlap says that the core will work on several inputs at once. Straight code
	// then costs no rate, so area is spent to remove loops and branches.
	Overlap bool
	// Frame says that the back end takes Header and Sum ops, patches and a splice.
	Frame bool
	// Until, if set, ends the run early, after the first pass at which it is true.
	Until func() bool
	// After, if set, is called after each pass.
	After func(pass string, f *ir.Func)
}

// Run optimises f. Afterwards it has no Move or Fill, every block can be reached,
// and f.Blocks is in reverse postorder.
func Run(f *ir.Func, o Options) {
	o.Period = cmp.Or(o.Period, layout.DefaultPeriod)
	for _, m := range f.Mems {
		if m.Class == ir.Frame && o.Frame {
			m.Head = ir.MaxHeader
		}
	}
	for _, p := range o.passes() {
		untilStable(f, p.rounds, func() {
			for _, step := range p.steps {
				if changes(f, step) {
					tidy(f)
				}
				deadMemories(f)
				f.Renumber()
			}
		})
		if o.After != nil {
			o.After(p.name, f)
		}
		if o.Until != nil && o.Until() {
			return
		}
	}
}

// Simplify folds constants and branches, merges blocks, removes dead and repeated
// code, and promotes Local memories to SSA values. It renumbers nothing.
func Simplify(f *ir.Func) { untilStable(f, maxRounds, func() { tidy(f) }) }

// tidy folds constants and removes dead code after a step. It repeats only while
// promoting memories or merging blocks has exposed more to fold.
func tidy(f *ir.Func) {
	for range maxRounds {
		fold(f)
		DeadCode(f)
		if !changes(f, promote, trivialPhis, mergeBlocks) {
			return
		}
	}
}

// changes runs steps, and reports whether they created or removed any value, block or edge.
func changes(f *ir.Func, steps ...func(*ir.Func)) bool {
	had, made := size(f), f.NumValues()+f.NumBlocks()
	for _, step := range steps {
		step(f)
	}
	return size(f) != had || f.NumValues()+f.NumBlocks() != made
}

func untilStable(f *ir.Func, rounds int, change func()) {
	for range rounds {
		before := size(f)
		if change(); size(f) == before {
			return
		}
	}
}
