package program

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
)

// A burst program is a frame handler that is made to go wrong if frames overlap
// carelessly. It reads package-level state early, computes for some cycles, and
// writes the state late. Its tables are indexed by header bytes that take only
// a few values, so neighbouring frames collide. Every value that it reads is
// mixed into one local, which is written to the frame that leaves.

// keyBytes is how many bytes at the start of each frame take only a few values.
const keyBytes = 4

// burst writes one such program.
type burst struct {
	*generator
	state  []place  // within the package-level variables
	values []place  // the locals that hold what was read
	calls  []string // the helpers, each a func(uint32) uint32
}

// NewBurst returns the burst program for a seed.
func NewBurst(seed uint64, directed bool) Program {
	b := &burst{generator: &generator{Rand: rand.New(rand.NewPCG(seed, 0x6275727374)), frame: true, directed: directed}}
	p := b.options(seed)
	b.out.WriteString(header)
	b.declareState()
	for range b.IntN(3) {
		b.declareHelper()
	}
	b.handler()
	p.Source, p.Inputs = b.out.String(), b.frames()
	return p
}

// direct writes each directive with the given chance, if the program is directed.
func (b *burst) direct(name string, percent int, directives ...string) {
	for _, directive := range directives {
		if b.directed && b.chance(percent) {
			b.line("//phd:"+directive, name)
		}
	}
}

var scalarProbes = []string{"watch $", "trace $ depth=16", "count writes $"}

func (b *burst) declareState() {
	b.basics()
	for range 1 + b.IntN(3) {
		name, w := b.name("g")+Suffix, b.array(b.integer())
		b.direct(name, 100, pick(b, "print $", "set $", "set $"))
		b.direct(name, 30, scalarProbes...)
		b.line("var $ $$", name, w.typ, b.initialiser(w))
		b.declare(name, w)
	}
	for range b.IntN(3) {
		// The sizes give registers, distributed RAM and block RAM. A directed table is read at every stop.
		name, size := b.name("t")+Suffix, pick(b, 2, 4, 5, 16, 24, 32, 64, 100, 256)
		w := pick(b, b.array(b.integer(), size), b.array(b.integer(), size), b.array(integer{}, min(size, 24)), b.array(byteType, min(size, 16), 6))
		if (size <= 32 || size <= 100 && b.chance(25)) && (w.elem.name != "" || size <= 5) {
			b.direct(name, 80, pick(b, "print $", "set $"))
		}
		b.line("var $ $", name, w.typ)
		b.declare(name, w)
	}
	b.state = slices.Clone(b.scope)
}

func (b *burst) declareHelper() {
	name := b.name("fn") + Suffix
	b.direct(name, 50, "count calls $")
	b.line("func $(x uint32) uint32 {", name)
	p := pick(b, b.state...)
	element := b.element(p, func() string { return "uint8(x&3)" })
	if b.chance(20) {
		b.line("defer func() {\n$++\n}()", element)
	} else {
		b.line("$ += $(x) | 1", element, p.elem.name)
	}
	b.line("return x ^ uint32($)\n}", element)
	b.calls = append(b.calls, name)
}

func (b *burst) handler() {
	b.function = function{repeats: 1, cost: budget / 2}
	b.line("//phd:top\nfunc $(f *sume.Frame) {", Top)
	b.line("f.Dst = f.Src\nif f.Src == $ {\nreturn\n}", fmt.Sprint(dumpPort))
	b.line("$ := binary.BigEndian.Uint32(f.Data[4:])", local)
	b.direct(local, 40, "set $")
	// The local differs in every frame, so a condition on it can pick out any one.
	b.direct(local, 60, scalarProbes[0])
	b.direct(local, 20, scalarProbes[1:]...)
	b.line("key := [$]byte(f.Data[:])\n_ = key", fmt.Sprint(keyBytes))
	b.scope = append(b.scope, place{text: local, elem: uint32Type})
	b.values = []place{{text: local, elem: uint32Type}}
	b.declare("f.Data", b.array(byteType, 96).inexact())
	b.steps(2+b.IntN(4), 2)
	if b.directed && b.chance(25) {
		b.longLoop()
	}
	b.steps(1+b.IntN(5), 2)
	b.line("binary.BigEndian.PutUint32(f.Data[$:], $)\n}", fmt.Sprint(16+b.IntN(20)), local)
}

var uint32Type = integer{"uint32", 32, false}

// key returns a byte that neighbouring frames often share.
func (b *burst) key() string {
	if b.chance(20) {
		return "uint8(" + pick(b, b.values...).text + "&3)"
	}
	return fmt.Sprintf("key[%d]", b.IntN(keyBytes))
}

// element returns p's text, with indexes that are made from key.
func (b *burst) element(p place, key func() string) string {
	return p.with(func(n int) string {
		if b.chance(15) {
			return fmt.Sprint(b.IntN(min(n, 4)))
		}
		return fmt.Sprintf("uint(%s)%%%d", key(), n)
	})
}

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

func (b *burst) mix(x string) {
	b.line("$ = bits.RotateLeft32($, 5) + uint32($)", local, local, x)
}

func (b *burst) steps(n, depth int) {
	defer b.enter()()
	defer func(outer []place) { b.values = outer }(slices.Clip(b.values))
	for range n {
		b.point()
		switch roll := b.IntN(100); {
		case roll < 16:
			b.readState()
		case roll < 32:
			b.writeState()
		case roll < 42:
			b.slowUpdate()
		case roll < 46:
			b.delay()
		case roll < 56:
			b.accessFrame()
		case roll < 64:
			b.copyInFrame()
		case roll < 69:
			b.checksum()
		case roll < 74:
			b.endEarly()
		case roll < 78 && len(b.calls) > 0:
			b.mix(pick(b, b.calls...) + "(" + b.term(uint32Type) + ")")
		case roll < 81:
			b.statements(1, 1)
		case roll < 85:
			b.search()
		case depth == 0:
			b.writeState()
		case roll < 94:
			b.branch(depth - 1)
		default:
			b.shortLoop(depth - 1)
		}
	}
}

// point may put a label or an assert before the next step.
func (b *burst) point() {
	switch {
	case !b.directed || !b.chance(20):
	case b.chance(75):
		b.line("//phd:break $\n_ = 0", b.name("label")+Suffix)
	default:
		b.line("//phd:assert !($)\n_ = 0", b.sometimes(16))
	}
}

// read declares a local that holds an element of the state.
func (b *burst) read(element string, t integer) string {
	name := b.name("v")
	b.line("$ := $", name, element)
	b.values = append(b.values, place{text: name, elem: t})
	b.mix(name)
	return name
}

func (b *burst) readState() {
	p := pick(b, b.state...)
	b.read(b.element(p, b.key), p.elem)
}

func (b *burst) writeState() {
	p := pick(b, b.state...)
	if element := b.element(p, b.key); b.chance(30) {
		b.line("$++", element)
	} else {
		b.line("$ $= $", element, pick(b, "", "", "+", "^"), b.term(p.elem))
	}
}

// slowUpdate reads an element, and writes it back some cycles later.
func (b *burst) slowUpdate() {
	p := pick(b, b.state...)
	element := b.element(p, func() string { return fmt.Sprintf("key[%d]", b.IntN(keyBytes)) })
	old := b.read(element, p.elem)
	b.delay()
	b.line("$ = $ + $($)", element, old, p.elem.name, local)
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

// offset returns a place in the frame, with room for 40 bytes after it.
func (b *burst) offset() string {
	switch b.IntN(10) {
	case 0, 1:
		return fmt.Sprintf("14+4*int(%s)", b.key()+"&15")
	case 2:
		return fmt.Sprintf("int(%s)", b.term(byteType))
	case 3:
		return fmt.Sprintf("min(max(f.Len-%d, 0), 1400)", b.IntN(12))
	case 4:
		return fmt.Sprint(pick(b, 58, 76, 126, 250, 1490) + b.IntN(6))
	}
	return fmt.Sprint(b.IntN(60))
}

func (b *burst) accessFrame() {
	size := pick(b, 16, 32, 64)
	switch b.IntN(4) {
	case 0:
		b.read("f.Data["+b.offset()+"]", byteType)
	case 1:
		b.mix(fmt.Sprintf("binary.BigEndian.Uint%d(f.Data[%s:]) >> %d", size, b.offset(), b.IntN(size/2+1)))
	case 2:
		b.line("f.Data[$] $= $", b.offset(), pick(b, "", "", "+"), b.term(byteType))
	default:
		b.line("binary.BigEndian.PutUint$(f.Data[$:], $)", fmt.Sprint(size), b.offset(), b.term(integer{fmt.Sprint("uint", size), size, false}))
	}
}

func (b *burst) copyInFrame() {
	at, n := fmt.Sprint(pick(b, 0, 12, 14, 34)), fmt.Sprint(pick(b, 1, 4, 4, 8, 20, 36))
	if b.chance(15) {
		n = "int(" + b.key() + "&7)"
	}
	switch b.IntN(7) {
	case 0, 1: // push a header
		b.line("copy(f.Data[$+$:], f.Data[$:f.Len])\nf.Len += $", at, n, at, n)
	case 2, 3: // pop one
		b.line("if f.Len >= $+$ {\ncopy(f.Data[$:], f.Data[$+$:f.Len])\nf.Len -= $\n}", at, n, at, at, n, n)
	case 4:
		b.line("copy(f.Data[$:][:$], f.Data[$:])", b.offset(), n, b.offset())
	case 5:
		b.line("clear(f.Data[$:][:$])", b.offset(), n)
	default:
		b.copyRow()
	}
}

// copyRow copies between the frame and a row of a table, or else within the frame.
func (b *burst) copyRow() {
	row := "f.Data[6:12]"
	if i := slices.IndexFunc(b.wholes, func(w whole) bool { return w.elem == byteType && slices.Index(w.dims, 6) == 1 }); i >= 0 {
		row = fmt.Sprintf("%s[uint(%s)%%%d][:]", b.wholes[i].name, b.key(), b.wholes[i].dims[0])
	}
	if inFrame := "f.Data[" + b.offset() + ":]"; b.chance(50) {
		b.line("copy($, $)", row, inFrame)
	} else {
		b.line("copy($, $)", inFrame, row)
	}
}

func (b *burst) checksum() {
	from := fmt.Sprint(pick(b, 14, 14, 23, 34))
	to := pick(b, "f.Len", "f.Len", "min(f.Len, 80)", "54", "34+int("+b.key()+"&31)")
	switch b.IntN(4) {
	case 0:
		b.line("for i := $; i+1 < $; i += 2 {\n$ += uint32(f.Data[i])<<8 | uint32(f.Data[i+1])\n}", from, to, local)
	case 1:
		b.line("for _, c := range f.Data[$:min($, 70)] {\n$ = $<<1 ^ uint32(c)\n}", from, to, local, local)
	case 2:
		b.line("binary.BigEndian.PutUint16(f.Data[$:], ^inet.SumOf(f.Data[$:$]).Fold())", pick(b, "24", "40"), from, to)
	default:
		b.mix("inet.SumOf(f.Data[" + from + ":" + to + "])")
	}
}

// endEarly makes some frames fault, or leave by a shorter path.
func (b *burst) endEarly() {
	switch b.IntN(7) {
	case 0:
		b.mix("key[f.Data[9]%5]")
	case 1:
		b.mix("200 / (f.Data[10] & 7)")
	default:
		b.line("if $ {\n$\n}", b.sometimes(pick(b, 4, 8)),
			pick(b, `panic("asked to")`, "f.Len = 2000", "f.Dst = 0\nreturn", "f.Data[15] = byte("+local+")\nreturn", "f.Dst = 0x55 &^ f.Src", "f.Len = 42"))
	}
}

// search probes a few neighbouring elements, as a hash table does, and writes the one that it stops at.
func (b *burst) search() {
	p, key := pick(b, b.state...), b.key()
	element := p.with(func(n int) string { return fmt.Sprintf("(uint(%s)+probe)%%%d", key, n) })
	b.line("for probe := range uint($) {\n_ = probe", pick(b, "2", "4", "4", "9", b.key()+"&7"))
	b.line("if $&3 == $&3 {\n$ += $\nbreak\n}", element, b.term(p.elem), element, b.term(p.elem))
	b.mix(element)
	b.line("}")
}

func (b *burst) branch(depth int) {
	b.line("if $ {", b.sometimes(pick(b, 2, 2, 4)))
	b.steps(1+b.IntN(3), depth)
	if b.chance(50) {
		b.line("} else {")
		b.steps(1+b.IntN(2), depth)
	}
	b.line("}")
}

// shortLoop turns a different number of times for each frame.
func (b *burst) shortLoop(depth int) {
	b.line("for range $ & 3 {", b.key())
	b.steps(1+b.IntN(2), depth)
	b.line("}")
}

// longLoop makes a few frames write more often than the logs of a directed pipeline can hold.
func (b *burst) longLoop() {
	b.line("if $ {\nfor turn := range uint($) {\n_ = turn", b.sometimes(16), pick(b, "70", "130", "520", "700"))
	for range 1 + b.IntN(2) {
		p := pick(b, b.state...)
		b.line("$ += $(turn)", b.element(p, func() string { return "turn" }), p.elem.name)
	}
	b.line("}\n}")
}

// frames returns bursts of frames, and then one that the handler always answers.
func (b *burst) frames() (inputs []oracle.Input) {
	// A stopped core drops what its queue cannot hold. The widest bus rounds a frame up to a beat.
	const queueBytes, beatBytes = 4096, 128
	count, queued := 40, 0
	keys := []byte{0, 1, byte(b.IntN(4)), byte(b.IntN(256))}[:2+b.IntN(3)]
	for i := range count {
		in := oracle.Input{Src: 1 << (2 * b.IntN(3)), Frame: make([]byte, 60+b.IntN(pick(b, 1, 5, 5, 5, 40, 140)))}
		if b.IntN(4*count) == 0 {
			in.Frame = make([]byte, 1536-b.IntN(40))
		}
		for k := range in.Frame {
			if in.Frame[k] = byte(b.Uint32()); k < keyBytes {
				in.Frame[k] = pick(b, keys...)
			}
		}
		in.Frame[12] = 8 // not a direction packet
		if b.chance(10) {
			in.Gap = b.IntN(40)
		}
		size := (len(in.Frame) + beatBytes - 1) / beatBytes * beatBytes
		if queued += size; b.directed && queued > queueBytes {
			inputs[i-1].Drain, queued = true, size
		}
		inputs = append(inputs, in)
	}
	inputs[count-1].Src = dumpPort
	return inputs
}
