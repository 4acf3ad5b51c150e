package program

import "fmt"

// The statements here have the shapes that packet code has, and that passes look for.

// guarded writes an index behind a bounds test that is right, or off by one. It exercises the
// proofs that remove Go's checks.
func (g *generator) guarded() {
	s, n, t := g.name("s"), g.name("n"), g.integer()
	ahead, slack := g.IntN(3), 0
	if g.risk > 0 && g.chance(30) {
		slack = 1
	}
	index, limit := fmt.Sprintf("%s+%d", n, ahead), fmt.Sprintf("%s(len(%s)+%d)", t.name, s, slack)
	g.line("$, $ := $, $$", s, n, g.bytes(1), g.expr(t, 1), pick(g, "&15", "%13", "&7 - 1", ">>2&31", "%5"))
	g.line("if $ >= 0 && $ {", n, pick(g, index+" < "+limit, limit+" > "+index, fmt.Sprintf("%s <= %s-%d", n, limit, ahead+1)))
	if g.chance(50) {
		g.line("$[$] += $", s, index, g.operand(byteType, 1))
	} else {
		g.observe(fmt.Sprintf("%s[%s:][%d]", s, n, ahead))
	}
	g.line("}")
}

// cursor consumes a slice, as a parser does.
func (g *generator) cursor(depth int) {
	end := g.repeat(8)
	if end == nil {
		return
	}
	defer end()
	defer g.enter()()
	s, least := g.name("s"), pick(g, 1, 2, 3, 4, 8)
	step := pick(g, fmt.Sprint(least), fmt.Sprintf("1+int(%s[0])%%%d", s, least), fmt.Sprintf("min(len(%s), 1+int(%[1]s[0]&7))", s))
	g.line("for $ := $; len($) >= $; $ = $[$:] {", s, g.bytes(pick(g, 1, 8)), s, fmt.Sprint(least), s, s, step)
	g.scope = append(g.scope, lvalue{text: s + "[" + hole + "]", dims: []int{least}, elem: byteType})
	g.statements(1+g.IntN(2), depth)
	g.line("}")
}

// walk goes along two byte slices, which may overlap, to search, compare, copy or sum.
func (g *generator) walk() {
	if g.cost+20*g.repeats > budget {
		return
	}
	g.cost += 20 * g.repeats
	x, y, i := g.name("s"), g.name("s"), g.name("i")
	least := pick(g, 1, 9, 12)
	g.line("$, $, $ := $, $, int($)\n_ = $", x, y, i, g.bytes(least), g.bytes(least), g.index(4, 1), y)
	if g.chance(40) {
		g.line("copy($, $[:len($)-int($)])", x, y, y, g.index(2, 1))
	}
	limit := fmt.Sprintf("min(len(%s), len(%s))", x, y)
	if g.risk > 0 && g.chance(30) {
		limit = "len(" + x + ")"
	}
	to, from, key := x+"["+i+"]", y+"["+i+"]", g.operand(byteType, 0)
	g.line("for ; $ < $; $++ {", i, limit, i)
	for range 1 + g.IntN(2) {
		switch g.IntN(6) {
		case 0:
			g.line("if $ != $ {\nbreak\n}", to, from)
		case 1:
			g.line("if $ $ $ {\nbreak\n}", pick(g, to, to+"|0x20", to+"&15"), pick(g, "==", "==", "<", ">"), key)
		case 2:
			g.line("$ = $", to, pick(g, from, from+" ^ "+key, key, "byte("+i+")"))
		case 3:
			g.line("if $-'A' < 26 {\n$ += 32\n}", to, to)
		case 4:
			g.line("$ += uint64($)", sum, from)
		default:
			g.line("$ = $", to, from)
		}
	}
	g.line("}")
	g.observe(i)
}
