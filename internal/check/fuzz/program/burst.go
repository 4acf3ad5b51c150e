package program

import (
	"fmt"
	"slices"
	"strings"
)

// A burst program is a frame handler that is made to go wrong if frames overlap
// carelessly. It reads package-level state early, computes for some cycles, and
// writes the state late. Its tables are indexed by header bytes that take only
// a few values, so neighbouring frames collide. Every value that it reads is
// mixed into one local, which is written to the frame that leaves.
//
// Its body is a sequence of steps, each an idiom of network code that the compiler
// treats specially: on state (state.go), on the frame (rewriting.go), or in a loop
// over its bytes (parsing.go). A program draws on only a few kinds of step. Many
// special cases hold only in the absence of other steps, so a mixture of all would seldom reach them.

// keyBytes is how many bytes at the start of each frame take only a few values.
const keyBytes = 4

// burst writes one such program.
type burst struct {
	*generator
	repertoire []func()        // the steps that it draws on
	depth      int             // of the blocks around the present step
	state      []lvalue        // within the package-level variables
	values     []lvalue        // the locals that hold what was read
	headers    []string        // the locals that hold where a header begins
	calls      []string        // the helpers, each a func(uint32) uint32
	tables     strings.Builder // the declarations that steps have asked for
}

func (g *generator) burstProgram(p Program) Program {
	b := &burst{generator: g}
	b.out.WriteString(header)
	b.declareState()
	for range b.IntN(3) {
		b.declareHelper()
	}
	if p.Kind == Jobs {
		b.declareJobs()
	}
	b.chooseRepertoire(p.Kind == Jobs)
	b.handler()
	p.Source = b.out.String() + b.tables.String()
	p.Inputs = b.frames(p)
	return p
}

func (b *burst) chooseRepertoire(timed bool) {
	groups := [][]func(){
		{b.readState, b.writeState, b.slowUpdate, b.callHelper, b.probeSlots, b.followIndex, b.bucket, b.findSlot, b.flush, b.sketch, b.scanRoutes, b.tokenBucket},
		{b.readFrame, b.writeFrame, b.findHeader, b.push, b.pop, b.moveBytes, b.swapFields, b.copyRow, b.resize, b.scratchCopy, b.useViews},
		{b.checksum, b.checksum, b.walkOptions, b.parseName, b.searchBytes, b.crc},
		{b.delay, b.endEarly, b.endEarly, b.branch, b.branch, b.stepOther, b.dispatch, b.shortLoop, func() { b.statements(1, 1) }},
	}
	b.repertoire = []func(){b.slowUpdate, pick(b, b.readState, b.writeState)}
	for _, group := range groups {
		for range b.IntN(1 + (len(group)+1)/3) {
			b.repertoire = append(b.repertoire, pick(b, group...))
		}
	}
	if timed {
		b.repertoire = append(b.repertoire, func() { b.mix("f.Time >> 20") })
	}
}

// code writes a template. pairs alternates placeholders and their texts, which are replaced in
// order, so a text may hold later placeholders. LOCAL always stands for the top's followed variable.
func (b *burst) code(template string, pairs ...string) {
	pairs = append(pairs, "LOCAL", local, "\t", "")
	for pair := range slices.Chunk(pairs, 2) {
		template = strings.ReplaceAll(template, pair[0], pair[1])
	}
	b.out.WriteString(template + "\n")
}

// directives returns each directive with the given chance, if the program is directed.
func (b *burst) directives(name string, percent int, directives ...string) (lines string) {
	for _, directive := range directives {
		if b.directed && b.chance(percent) {
			lines += "//phd:" + strings.Replace(directive, "$", name, 1) + "\n"
		}
	}
	return lines
}

func (b *burst) direct(name string, percent int, directives ...string) {
	b.out.WriteString(b.directives(name, percent, directives...))
}

func (b *burst) handler() {
	b.function = function{repeats: 1, cost: budget / 2}
	// These are never armed or read, but change how the core is built.
	b.direct("f", 4, "print $", "print $.Len", "set $.Dst", "step", "watchdog", "backtrace depth=4")
	b.code(`//phd:top
		func TOP(f *sume.Frame) {
		f.Dst = f.Src
		if f.Src == DUMP {`, "TOP", Top, "DUMP", fmt.Sprint(dumpPort))
	// Some handlers leave the frame to their steps, and show the local only in the last.
	showsLocal := b.chance(85)
	if !showsLocal {
		b.line("binary.BigEndian.PutUint64(f.Data[20:], $)", sum)
	}
	b.code("return\n}\nLOCAL := binary.BigEndian.Uint32(f.Data[4:])")
	b.direct(local, 40, "set $")
	hasTrail := b.directed && b.chance(30)
	if !hasTrail {
		// The local differs in every frame, so a condition on it can pick out any one.
		b.direct(local, 60, watchDirective)
		b.direct(local, 15, traceDirective, countDirective)
	}
	b.line("key := [$]byte(f.Data[:])\n_ = key", fmt.Sprint(keyBytes))
	b.values = []lvalue{{text: local, elem: uint32Type}}
	b.scope = append(b.scope, b.values...)
	b.code("OTHER := uint16(f.Len)", "OTHER", otherLocal)
	b.direct(otherLocal, 15, "print $", "set $", watchDirective, traceDirective)
	b.line("_ = $", otherLocal)
	b.values = append(b.values, lvalue{text: otherLocal, elem: integer{"uint16", 16, false}})
	b.declare("f.Data", b.array(byteType, 96).prefix())
	// Half the handlers read an element before all their steps and write it after them.
	p, writeBack := pick(b, b.state...), func() {}
	if element := b.element(p, b.headerKey); b.chance(50) {
		old := b.read(element, p.elem)
		writeBack = func() { b.line("$ = $ + $($)", element, old, p.elem.name, local) }
	}
	b.steps(1 + b.IntN(3))
	switch {
	case hasTrail:
		b.trail()
	case b.directed && b.chance(10):
		b.longLoop()
	}
	b.steps(1 + b.IntN(3))
	writeBack()
	if showsLocal {
		b.line("binary.BigEndian.PutUint32(f.Data[$:], $)\n}", fmt.Sprint(16+b.IntN(20)), local)
	} else {
		b.code("SUM = bits.RotateLeft64(SUM, 7) ^ uint64(LOCAL)\n}", "SUM", sum)
	}
}

var uint32Type = integer{"uint32", 32, false}

// steps writes the statements of a block.
func (b *burst) steps(n int) {
	defer b.enter()()
	values, headers := slices.Clip(b.values), slices.Clip(b.headers)
	for range n {
		b.point()
		pick(b, b.repertoire...)()
	}
	b.values, b.headers = values, headers
}

// point may put a label or an assert before the next step.
func (b *burst) point() {
	switch {
	case !b.directed || !b.chance(20):
	case b.chance(75):
		b.line("//phd:$ $\n_ = 0", pick(b, "break", "break", "extend"), b.name("label")+Suffix)
	default:
		b.line("//phd:assert !($)\n_ = 0", b.sometimes(16))
	}
}

// key returns a byte that neighbouring frames often share.
func (b *burst) key() string {
	if b.chance(20) {
		return "uint8(" + pick(b, b.values...).text + "&3)"
	}
	return b.headerKey()
}

// headerKey is like key, but has the same value wherever in the handler it stands.
func (b *burst) headerKey() string { return fmt.Sprintf("key[%d]", b.IntN(keyBytes)) }

// term returns a cheap expression that reads no state.
func (b *burst) term(t integer) string {
	v := pick(b, b.values...)
	x := convert(t, v.elem, v.text)
	if b.chance(50) {
		return x
	}
	return fmt.Sprintf("(%s %s %s(%s))", x, pick(b, "+", "^", "-"), t.name, b.key())
}

// sometimes returns a condition that holds for about one frame in n, a power of two.
func (b *burst) sometimes(n int) string {
	x := pick(b, fmt.Sprintf("f.Data[%d]", 8+b.IntN(4)), local, "uint8("+pick(b, b.values...).text+") + f.Data[8]")
	return fmt.Sprintf("(%s)&%d == %d", x, n-1, b.IntN(n))
}

// mix makes the local depend on x.
func (b *burst) mix(x string) {
	b.line("$ = bits.RotateLeft32($, 5) + uint32($)", local, local, x)
}

// read declares a local that holds x, for later steps to use.
func (b *burst) read(x string, t integer) string {
	name := b.name("v")
	b.line("$ := $", name, x)
	b.values = append(b.values, lvalue{text: name, elem: t})
	b.mix(name)
	return name
}

// delay computes for a few cycles: in a chain of adders, or in a unit that stalls.
func (b *burst) delay() {
	switch b.IntN(8) {
	case 0:
		b.mix(fmt.Sprintf("uint8(%s) / (%s | 1)", local, b.key()))
	case 1:
		b.line("$ *= $ | 1", local, b.term(uint32Type))
	default:
		for range 1 + b.IntN(4) {
			b.line("$ += bits.RotateLeft32($, $) ^ $", local, local, fmt.Sprint(1+b.IntN(31)), b.constant(uint32Type))
		}
	}
}

// otherLocal is a second variable of the handler that the director may follow.
const otherLocal = "other" + Suffix

// stepOther assigns that variable several times in a row, so that each of its sites sees another value.
func (b *burst) stepOther() {
	b.line("for i := range uint16($) {\n$ += i + uint16($)", pick(b, "1", "2", "3"), otherLocal, b.key())
	b.point()
	b.line("}")
	b.mix(otherLocal)
}

// endEarly makes some frames fault, or leave by a shorter path.
func (b *burst) endEarly() {
	switch b.IntN(7) {
	case 0:
		b.mix("key[f.Data[9]%5]")
	case 1:
		b.mix("200 / (f.Data[10] & 7)")
	default:
		b.line("if $ {", b.sometimes(pick(b, 4, 8)))
		if b.chance(40) {
			b.writeState() // as a count of drops does
		}
		b.code(pick(b, `panic("asked to")`, "f.Len = 2000", "f.Dst = 0\nreturn", "f.Dst = 0", "f.Data[15] = byte(LOCAL)\nreturn", "f.Dst = 0x55 &^ f.Src"))
		b.line("}")
	}
}

// nested writes the steps of an inner block. Below two levels there is only a write.
func (b *burst) nested(most int) {
	if b.depth++; b.depth > 2 {
		b.writeState()
	} else {
		b.steps(1 + b.IntN(most))
	}
	b.depth--
}

func (b *burst) branch() {
	b.line("if $ {", b.sometimes(pick(b, 2, 2, 4)))
	b.nested(2)
	if b.chance(50) {
		b.line("} else {")
		b.nested(2)
	}
	b.line("}")
}

func (b *burst) dispatch() {
	b.line("switch f.Data[$] & 3 {", fmt.Sprint(8+b.IntN(4)))
	for _, label := range []string{"case 0:", "case 2:", "default:"}[:2+b.IntN(2)] {
		b.line(label)
		b.nested(1)
	}
	b.line("}")
}

// shortLoop turns a few times, which may be a different number for each frame.
func (b *burst) shortLoop() {
	b.line("for range $ {", pick(b, b.key()+"&3", b.key()+"&3", "2"))
	b.nested(2)
	b.line("}")
}

// longLoop makes a frame or two write more often than the logs of a directed pipeline can hold.
func (b *burst) longLoop() {
	b.line("if $ {\nfor turn := range uint($) {\n_ = turn", b.sometimes(16), pick(b, "70", "70", "130", "520"))
	for range 1 + b.IntN(2) {
		p := pick(b, b.state...)
		b.line("$ += $(turn)", b.element(p, func() string { return "turn" }), p.elem.name)
	}
	b.line("}\n}")
}

// trail writes a few probed variables once each, so that a frame passes the
// sites of different probes in a row, and the controller is shown several at once.
func (b *burst) trail() {
	for range 2 + b.IntN(3) {
		name := b.name("w") + Suffix
		probe := b.directives(name, 100, pick(b, watchDirective, watchDirective, traceDirective, countDirective))
		switch b.IntN(3) {
		case 0:
			b.line("$ := uint16($)\n$_ = $", name, local, probe, name)
		case 1:
			fmt.Fprintf(&b.tables, "%svar %s uint16\n", probe, name)
			b.line("$ += uint16($)", name, b.key())
		default:
			fmt.Fprintf(&b.tables, "%svar %s uint16\n", probe, name)
			b.line("if $ {\n$++\n}", b.sometimes(2), name)
		}
		b.point()
	}
}
