// Package program makes random programs in the synthesisable subset, and
// smaller variants of them.
package program

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
)

// Suffix ends every package-level name. Replacing it lets programs share a package.
const Suffix = "_P"

// The names of every program's top, and of the function with //phd:call and the timer that it may have.
const (
	Top   = "Top" + Suffix
	Call  = "Call" + Suffix
	Timer = "Timer" + Suffix
)

// Module is the module that programs are built in. Its path lets it import the oracle, which is internal.
const Module = "github.com/phd-hls/phd/fuzzed"

// Program is a Go file, and how to compile and run it.
type Program struct {
	Kind   Kind
	Seed   uint64
	Source string
	// Library, if set, is a second package that Source imports from [Program.LibraryPath].
	Library string
	Frame   bool
	Inputs  []oracle.Input

	// The compiler's options. Zero is the default of each.
	Period        float64
	Width, Stages int

	suffix string // if it is not Suffix
}

// WithSuffix returns p with another suffix in place of [Suffix].
func (p Program) WithSuffix(suffix string) Program {
	p.Source, p.Library, p.suffix = strings.ReplaceAll(p.Source, Suffix, suffix), strings.ReplaceAll(p.Library, Suffix, suffix), suffix
	return p
}

// LibraryPath returns the import path of p's second package.
func (p Program) LibraryPath() string { return Module + "/lib" + cmp.Or(p.suffix, Suffix) }

// LocalAtEverySite returns the name of a local that is in scope wherever a probe acts, or "".
func (p Program) LocalAtEverySite() string {
	if p.Kind != DirectedBurst {
		return ""
	}
	return strings.Replace(local, Suffix, cmp.Or(p.suffix, Suffix), 1)
}

// HasCall reports whether p has a function named [Call], with //phd:call.
func (p Program) HasCall() bool { return strings.Contains(p.Source, "//phd:call") }

// HasTimer reports whether p has a function named [Timer], with //phd:every.
func (p Program) HasTimer() bool { return strings.Contains(p.Source, "//phd:every") }

const header = `package p

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

var _, _, _, _, _ = bytes.MinRead, binary.MaxVarintLen16, bits.UintSize, sume.Ports(0), inet.Sum(0)
`

// TraceDepth is the depth of every program's traces.
const TraceDepth = 16

// The directives that put a probe on the variable $.
var (
	watchDirective = "watch $"
	traceDirective = fmt.Sprint("trace $ depth=", TraceDepth)
	countDirective = "count writes $"
)

// generator writes one program, a statement to a line.
type generator struct {
	*rand.Rand
	out   strings.Builder
	names int

	scope    []lvalue // the integers that a statement can name
	wholes   []whole  // the variables that it can copy, compare, slice or point to
	helpers  []helper
	record   []field // of the program's struct type
	frame    bool
	directed bool
	// risk is the chance, in thousandths, of leaving out a guard against a panic.
	risk int

	function
}

// function is the state of the function being written.
type function struct {
	results []integer
	loops   []string // the labels of those around the current statement
	// repeats is how often the current statement may run in one call, and cost
	// how many statements the call may run in all.
	repeats, cost int
}

// helper is a function that later ones may call.
type helper struct {
	name    string
	params  []integer
	extra   *whole // a last parameter that is not an integer
	results []integer
	cost    int
}

// general writes a program that draws on the whole subset.
func (g *generator) general(p Program) Program {
	g.risk = pick(g, 0, 5, 30)
	g.out.WriteString(header)
	g.globals()
	globals := g.scope
	g.fillArrays(globals)
	for range g.IntN(4) {
		g.helper()
	}
	p.Inputs = g.top(globals)
	p.Source = g.out.String()
	return p
}

func pick[T any](random interface{ IntN(int) int }, choices ...T) T {
	return choices[random.IntN(len(choices))]
}

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

// risky reports whether to leave out a guard against a panic.
func (g *generator) risky() bool { return g.IntN(1000) < g.risk }

// line writes a line of source, with each $ in format replaced by the next of args.
func (g *generator) line(format string, args ...string) {
	for _, arg := range args {
		before, after, _ := strings.Cut(format, "$")
		g.out.WriteString(before + arg)
		format = after
	}
	g.out.WriteString(format + "\n")
}

func (g *generator) name(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

// sum gathers values that the program would otherwise not show.
const sum = "sum" + Suffix

// local is the variable of the top that the director follows.
const local = "local" + Suffix

// flags is an array of booleans.
const (
	flags     = "flags" + Suffix
	flagCount = 20
)

// basics declares the variables and the struct type that any statement may use.
func (g *generator) basics() {
	g.line("var $ uint64", sum)
	g.line("var $ [$]bool", flags, fmt.Sprint(flagCount))
	g.line("type $ struct {", recordType)
	for i := range 2 + g.IntN(2) {
		f := field{name: fmt.Sprint("f", i), elem: g.integer()}
		if g.chance(30) {
			f.dims = []int{pick(g, 2, 3, 4, 18)}
		}
		g.record = append(g.record, f)
		g.line("$ $", f.name, arrayType(f.dims, f.elem.name))
	}
	g.line("}")
}

func (g *generator) globals() {
	g.basics()
	for _, directive := range []string{traceDirective, countDirective, watchDirective} {
		name, t := g.name("g")+Suffix, g.integer()
		g.scope = append(g.scope, lvalue{text: name, elem: t})
		if g.directed && g.chance(70) {
			g.line("//phd:"+directive, name)
		}
		g.line("var $ $ = $", name, t.name, g.constant(t))
	}
	for range 2 + g.IntN(4) {
		name, w := g.name("g")+Suffix, g.newWhole()
		if g.directed && g.chance(25) {
			g.line("//phd:$ $", pick(g, "print", "set"), name)
		}
		g.line("var $ $$", name, w.typ, g.initialiser(w))
		g.declare(name, w)
	}
	name, w := g.name("g")+Suffix, g.array(byteType, pick(g, 12, 16, 40, 100, 300)) // so that there are always bytes to slice
	g.line("var $ $$", name, w.typ, g.initialiser(w))
	g.declare(name, w)
}

// enter begins a scope, and returns the function that ends it.
func (g *generator) enter() (leave func()) {
	scope, wholes := len(g.scope), len(g.wholes)
	return func() { g.scope, g.wholes = g.scope[:scope:scope], g.wholes[:wholes:wholes] }
}

func (g *generator) integers(least, most int) (types []integer) {
	for range least + g.IntN(most-least+1) {
		types = append(types, g.integer())
	}
	return types
}

// variables declares one of each type, and returns the list for a signature.
func (g *generator) variables(prefix string, types []integer) (list []string) {
	for _, t := range types {
		name := g.name(prefix)
		g.scope = append(g.scope, lvalue{text: name, elem: t})
		list = append(list, name+" "+t.name)
	}
	return list
}

func (g *generator) helper() {
	defer g.enter()()
	h := helper{name: g.name("fn") + Suffix, params: g.integers(1, 2), results: g.integers(1, 2)}
	other := pick(g, g.wholes...)
	params := g.variables("p", h.params)
	if g.chance(60) {
		name := g.name("p")
		h.extra = new(g.view(other))
		params = append(params, name+" "+h.extra.typ)
		g.declare(name, *h.extra)
	}
	if g.directed && g.chance(40) {
		g.line("//phd:count calls $", h.name)
	}
	g.line("func $($) ($) {", h.name, strings.Join(params, ", "), strings.Join(g.variables("r", h.results), ", "))
	g.function = function{results: h.results, repeats: 1}
	if g.chance(10) {
		g.line("defer func() {")
		g.assignment()
		g.line("}()")
	}
	g.statements(1+g.IntN(5), 2)
	g.leave()
	g.line("}")
	h.cost = g.cost
	g.helpers = append(g.helpers, h)
}

// dumpPort is the source of the frame that asks for a digest of the program's state.
const dumpPort = 0x40

func (g *generator) top(globals []lvalue) []oracle.Input {
	params := g.integers(1, 3)
	g.function = function{repeats: 1}
	if g.directed && g.chance(20) {
		g.line(pick(g, "//phd:step", "//phd:watchdog", "//phd:backtrace depth=4"))
	}
	g.line("//phd:top")
	if g.frame {
		g.line("func $(f *sume.Frame) {", Top)
		g.line("f.Dst = f.Src")
		g.line("if f.Src == $ {", fmt.Sprint(dumpPort))
		g.digest(globals)
		g.line("binary.BigEndian.PutUint64(f.Data[20:], $)\nreturn\n}", sum)
		// Two views, so that both the head of the frame and the rest are busy.
		g.declare("f.Data", g.array(byteType, 64).prefix())
		g.declare("f.Data", g.array(byteType, 160).prefix())
		g.scope = append(g.scope, lvalue{text: "f.Data[f.Len-60+int(" + hole + ")]", dims: []int{70}, elem: byteType})
	} else {
		g.results = append([]integer{wordType}, g.integers(0, 2)...)
		g.line("func $(dump bool, $) ($) {", Top, strings.Join(g.variables("a", params), ", "), strings.Join(g.variables("r", g.results), ", "))
		g.line("if dump {")
		g.digest(globals)
		g.line("return $$\n}", sum, strings.Repeat(", 0", len(g.results)-1))
	}
	if name, t := local, g.integer(); g.directed {
		g.line("$ := $", name, g.expr(t, 2))
		g.line("//phd:$\n//phd:$ $\n_ = $", strings.Replace(pick(g, traceDirective, watchDirective, watchDirective), "$", name, 1), pick(g, "print", "set"), name, name)
		g.scope = append(g.scope, lvalue{text: name, elem: t})
	}
	g.statements(3+g.IntN(8), 3)
	if g.frame && g.chance(50) {
		g.line("f.Len = $", pick(g, "f.Len + ", "40 + ", "f.Len - ")+"int("+g.expr(byteType, 1)+" & 63)")
	}
	g.leave()
	g.line("}")
	return g.inputs(params)
}

// each writes the loops over all of p's elements, around body.
func (g *generator) each(p lvalue, body func(element string)) {
	text := p.text
	for i, n := range p.dims {
		g.line("for $ := range $ {", fmt.Sprint("k", i), fmt.Sprint(n))
		text = strings.Replace(text, hole, fmt.Sprint("k", i), 1)
	}
	body(text)
	g.out.WriteString(strings.Repeat("}\n", len(p.dims)))
}

// fillArrays fills most arrays during initialisation, since zeros hide faults.
func (g *generator) fillArrays(globals []lvalue) {
	g.line("func init() {")
	for _, p := range globals {
		if len(p.dims) > 0 && g.chance(75) {
			g.each(p, func(element string) {
				g.line("$ = $*6364136223846793005 + 1", sum, sum)
				g.line("$ = $(bits.RotateLeft64($, 24))", element, p.elem.name, sum)
			})
		}
	}
	g.line("}")
}

// digest mixes every integer of the package-level variables into the sum.
func (g *generator) digest(globals []lvalue) {
	for _, p := range globals {
		g.each(p, g.observe)
	}
}

// observe mixes x into the sum, so that a wrong value shows in a result.
func (g *generator) observe(x string) { g.line("$ = bits.RotateLeft64($, 5) + uint64($)", sum, sum, x) }

// inputs returns random arguments or frames. The last input asks for the digest.
func (g *generator) inputs(params []integer) (inputs []oracle.Input) {
	const count = 9
	for i := range count {
		in := oracle.Input{Args: []uint64{0}, Src: 1 << (2 * g.IntN(3)), Drain: g.directed && g.chance(15)}
		if i == count-1 {
			in.Args[0], in.Src = 1, dumpPort
		}
		for _, t := range params {
			in.Args = append(in.Args, g.bits(t))
		}
		if g.frame {
			in.Args, in.Frame = nil, make([]byte, 60+g.IntN(pick(g, 8, 40, 140)))
			for k := range in.Frame {
				in.Frame[k] = byte(g.bits(byteType))
			}
			in.Frame[12] = 8 // not a direction packet
		}
		inputs = append(inputs, in)
	}
	return inputs
}
