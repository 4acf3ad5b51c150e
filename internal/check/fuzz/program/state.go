package program

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// This file has a burst program's package-level variables, and the steps that use them.

func (b *burst) declareState() {
	b.basics()
	for range 1 + b.IntN(3) {
		name, w := b.name("g")+Suffix, b.array(b.integer())
		b.direct(name, 100, pick(b, "print $", "set $", "set $"))
		b.direct(name, 25, watchDirective, traceDirective, countDirective)
		b.direct(name, 5, "count reads $") // which is never armed
		b.line("var $ $$", name, w.typ, b.initialiser(w))
		b.declare(name, w)
	}
	for range b.IntN(3) {
		// The sizes give registers, distributed RAM and block RAM.
		name, size := b.name("t")+Suffix, pick(b, 2, 4, 5, 16, 24, 32, 64, 100, 256)
		w := pick(b, b.array(b.integer(), size), b.array(b.integer(), size), b.array(integer{}, min(size, 24)), b.array(byteType, min(size, 16), 6))
		b.direct(name, 80, pick(b, "print $", "set $"))
		probes := b.directives(name, 15, watchDirective, countDirective)
		b.line("$var $ $", probes, name, w.typ)
		if b.declare(name, w); probes != "" {
			b.wholes = b.wholes[:len(b.wholes)-1] // its address must not be taken
		}
	}
	b.state = slices.Clone(b.scope)
}

// table declares a variable for one step's own use, and returns its name. rest is its type or its value.
func (b *burst) table(rest string) string {
	name := b.name("t") + Suffix
	fmt.Fprintf(&b.tables, "%svar %s %s\n", b.directives(name, 60, pick(b, "print $", "set $")), name, rest)
	return name
}

// declareFunction writes a function that changes the state and returns a uint32, given x.
func (b *burst) declareFunction(name string) {
	b.direct(name, 50, "count calls $")
	b.line("func $(x uint32) uint32 {", name)
	p := pick(b, b.state...)
	element := b.element(p, func() string { return "uint8(x&3)" })
	if b.chance(20) {
		b.line("defer func() {\n$++\n}()", element)
	} else {
		b.line("$ += $(x) | 1", element, p.elem.name)
	}
	if b.chance(10) {
		b.line("x /= x & 12")
	}
	b.line("return x ^ uint32($)\n}", element)
}

func (b *burst) declareHelper() {
	b.calls = append(b.calls, b.name("fn")+Suffix)
	b.declareFunction(b.calls[len(b.calls)-1])
}

// timerPeriod is that of every program's timer.
const timerPeriod = 10 * time.Millisecond

// declareJobs declares a function that a director calls, a timer, or both.
func (b *burst) declareJobs() {
	which := b.IntN(3)
	if which != 0 {
		b.line("//phd:call")
		b.declareFunction(Call)
	}
	if which != 1 {
		p := pick(b, b.state...)
		b.code(`//phd:every PERIOD
			func TIMER(f *sume.Frame) {
			ELEMENT += TYPE(f.Time>>20) | 1
			binary.BigEndian.PutUint32(f.Data[AT:], uint32(ELEMENT))
			f.Len, f.Dst = LENGTH, PORTS
			}`, "PERIOD", timerPeriod.String(), "TIMER", Timer, "ELEMENT", b.element(p, func() string { return "1" }), "TYPE", p.elem.name,
			"AT", fmt.Sprint(b.IntN(70)), "LENGTH", pick(b, "42", "80", "200"), "PORTS", pick(b, "0", "1", "0x55"))
	}
}

// element returns p's text, with indexes that are made from key.
func (b *burst) element(p lvalue, key func() string) string {
	return p.with(func(n int) string {
		if b.chance(15) {
			return fmt.Sprint(b.IntN(min(n, 4)))
		}
		return fmt.Sprintf("uint(%s)%%%d", key(), n)
	})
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
	element := b.element(p, b.headerKey)
	old := b.read(element, p.elem)
	b.delay()
	if write := fmt.Sprintf("%s = %s + %s(%s)", element, old, p.elem.name, local); b.chance(70) {
		b.line(write)
	} else {
		b.line("if $ {\n$\n}", b.sometimes(pick(b, 2, 8)), write)
	}
}

func (b *burst) callHelper() {
	if len(b.calls) == 0 {
		b.readState()
		return
	}
	b.mix(pick(b, b.calls...) + "(" + b.term(uint32Type) + ")")
}

// followIndex takes one variable's index from another, as a queue or a two-level table does.
func (b *burst) followIndex() {
	first, second := pick(b, b.state...), pick(b, b.state...)
	index := b.element(first, b.headerKey)
	element := b.element(second, func() string { return "uint8(" + index + ")&7" })
	b.mix(element)
	if b.chance(70) {
		b.line("$ = $\n$++", element, b.term(second.elem), index)
	}
}

// probeSlots tries a few neighbouring elements, as a hash table does, and writes the one that it stops at.
func (b *burst) probeSlots() {
	p, key := pick(b, b.state...), b.key()
	if b.chance(50) {
		t, slots := b.integer(), pick(b, 32, 64, 128)
		p = lvalue{text: b.table(arrayType([]int{slots}, t.name)) + "[" + hole + "]", dims: []int{slots}, elem: t}
		key += pick(b, "", "-2") // so that the run wraps round
	}
	element := p.with(func(n int) string { return fmt.Sprintf("(uint(%s)+probe)%%%d", key, n) })
	b.line("for probe := range uint($) {\n_ = probe", pick(b, "2", "3", "4", "4", "9", b.key()+"&7"))
	b.line("if $&3 == $&3 {\n$ += $\nbreak\n}", element, b.term(p.elem), element, b.term(p.elem))
	b.mix(element)
	b.line("}")
}

// bucket looks a tag up among the ways of a bucket, and learns it in a free or the chosen way.
func (b *burst) bucket() {
	buckets, ways := pick(b, 4, 16, 64), pick(b, 2, 3, 4)
	shape := pick(b, struct{ dims, entry string }{fmt.Sprintf("[%d][%d]", buckets, ways), "[row][way]"},
		struct{ dims, entry string }{fmt.Sprintf("[%d][%d]", ways, buckets), "[way][row]"},
		struct{ dims, entry string }{fmt.Sprintf("[%d]", ways*buckets), fmt.Sprintf("[row*%d+way]", ways)},
		struct{ dims, entry string }{fmt.Sprintf("[%d]", buckets), fmt.Sprintf("[(row+way)%%%d]", buckets)})
	tag := pick(b, struct{ typ, value, zero string }{"uint16", "uint16(" + b.headerKey() + ")+1", "0"},
		struct{ typ, value, zero string }{"[3]byte", "[3]byte{key[0] + 1, key[1], 7}", "([3]byte{})"})
	entry := b.table(shape.dims+"struct{ tag "+tag.typ+"; hits uint32 }") + shape.entry
	b.code(`{
		row, tag, chosen := int(KEY)%BUCKETS, TAG, int(LOCAL>>8&0xff)%WAYS
		for way := range WAYS {
		if ENTRY.tag == tag || ENTRY.tag == ZERO {
		chosen = way
		STOP
		}
		}
		way := chosen`+pick(b, `
		LOCAL ^= ENTRY.hits
		ENTRY.tag = tag
		ENTRY.hits += LOCAL`, `
		e := &ENTRY
		if e.tag != tag {
		e.tag, e.hits = tag, 0
		}
		e.hits++
		LOCAL += e.hits`, `
		e := ENTRY
		LOCAL += e.hits
		e.tag, e.hits = tag, LOCAL
		if f.Data[9]&3 != 0 {
		ENTRY = e
		}`)+"\n}", "KEY", b.key(), "BUCKETS", fmt.Sprint(buckets), "WAYS", fmt.Sprint(ways), "TAG", tag.value, "ZERO", tag.zero,
		"ENTRY", entry, "STOP", pick(b, "break", "break", ""))
}

// findSlot searches a run of slots, remembers where the key is or could go, and uses that slot afterwards.
func (b *burst) findSlot() {
	slots := pick(b, 16, 32, 128)
	b.code(`{
		home, slot, free := int(KEY)+START, -1, -1
		for i := range PROBES {
		at := (home + i) & MASK
		if MATCHES {
		slot = at
		STOP
		} else if TABLE[at].uses == 0 && free < 0 {
		free = at
		}
		}
		if slot < 0 {
		slot = free
		}
		if slot >= 0 {
		LOCAL += uint32(TABLE[slot].uses) + uint32(slot)<<16
		copy(TABLE[slot].key[:], f.Data[:])
		TABLE[slot].uses = (TABLE[slot].uses + 1) & 3
		} else {
		FULL
		}
		}`, "KEY", b.key(), "START", pick(b, "0", "3", fmt.Sprint(slots-2)), "PROBES", pick(b, "2", "3", "4", "4"), "MASK", fmt.Sprint(slots-1),
		"MATCHES", pick(b, "bytes.Equal(TABLE[at].key[:], f.Data[:3])", "TABLE[at].key == [3]byte(f.Data[:])"), "STOP", pick(b, "break", ""),
		"FULL", pick(b, "LOCAL++", "TABLE[home&"+fmt.Sprint(slots-1)+"].uses = 0"), "TABLE", b.table(fmt.Sprintf("[%d]struct{ key [3]byte; uses uint16 }", slots)))
}

// flush makes a rare frame write a table late, or clear a part of it.
func (b *burst) flush() {
	p := pick(b, b.state...)
	b.mix(b.element(p, b.headerKey))
	b.delay()
	b.line("if $ {", b.sometimes(8))
	if b.chance(50) {
		b.line("for turn := range $ {\n_ = turn\n$ = 0\n}", pick(b, "3", "20"), b.element(p, func() string { return "turn" }))
	} else {
		b.line("$ = $", b.element(p, b.key), b.term(p.elem))
	}
	b.line("}")
}

// sketch counts in several rows, each with its own hash, and takes the least.
func (b *burst) sketch() {
	rows, columns := fmt.Sprint(2+b.IntN(3)), fmt.Sprint(pick(b, 8, 32, 100))
	b.code(`{
		least := uint16(0xffff)
		for row := range ROWS {
		column := (int(KEY)*(2*row+1) + row) % COLUMNS
		UPDATE
		least = min(least, TABLE[row][column])
		}
		LOCAL += uint32(least)
		}`, "ROWS", rows, "COLUMNS", columns, "KEY", b.headerKey(), "UPDATE",
		pick(b, "TABLE[row][column]++", "TABLE[row][column] += uint16(f.Len)", "if TABLE[row][column] < least {\nTABLE[row][column]++\n}"),
		"TABLE", b.table("["+rows+"]["+columns+"]uint16"))
}

// scanRoutes searches a short list for the first, the last or the best entry that matches.
func (b *burst) scanRoutes() {
	var routes []string
	for range pick(b, 3, 5, 8, 12) {
		mask := pick(b, 0, 1, 1, 3, 6, 7)
		routes = append(routes, fmt.Sprintf("{%d, %d, %d, %d}", b.IntN(8)&mask, mask, b.IntN(4), b.IntN(256)))
	}
	table := b.table("= [...]struct{ prefix, mask, rank, port uint8 }{" + strings.Join(routes, ", ") + "}")
	order := pick(b, ">", ">=", "<", "<=")
	b.code(`{
		address, best, port, found := f.Data[10], uint8(START), uint8(0), -1
		for i := range TABLE {
		if r := TABLE[i]; address&r.mask == r.prefix && BETTER {
		best, port, found = r.rank, r.port, i
		STOP
		}
		}
		LOCAL += uint32(port)<<8 + uint32(best) + uint32(found)<<16
		LEARN
		}`, "TABLE", table, "START", fmt.Sprint(b.IntN(4)), "STOP", pick(b, "", "", "", "break"),
		"BETTER", pick(b, "true", "r.rank "+order+" best", "(found < 0 || r.rank "+order+" best)"),
		"LEARN", pick(b, "", "if found >= 0 {\n"+table+"[found].port++\n}", table+"[key[1]%3].rank = f.Data[11] & 3"))
}

// tokenBucket refills and spends a credit, and drops or marks the frames that have none.
func (b *burst) tokenBucket() {
	b.code(`{
		e := &TABLE[KEY%SIZE]
		e.credit = min(e.credit+uint16(f.Data[9]-e.last), 200)
		e.last = f.Data[9]
		if int(e.credit) < f.Len {
		REFUSE
		} else {
		e.credit -= uint16(f.Len)
		}
		LOCAL += uint32(e.credit)
		}`, "TABLE", b.table("[64]struct{ credit uint16; last uint8 }"), "KEY", b.key(), "SIZE", pick(b, "2", "64"),
		"REFUSE", pick(b, "f.Dst = 0\nreturn", "f.Data[15] |= 3"))
}
