package program

import (
	"fmt"
	"strings"
)

func (g *generator) statements(n, depth int) {
	for range n {
		g.cost += g.repeats
		switch roll := g.IntN(100); {
		case roll < 14:
			g.assignment()
		case roll < 18:
			g.walk()
		case roll < 20:
			g.line("$[$] = $", flags, g.index(flagCount, 1), g.condition(1))
		case roll < 26:
			g.guarded()
		case roll < 34:
			g.observe(g.expr(g.integer(), 3))
		case roll < 46:
			g.declaration()
		case roll < 56:
			g.bulk()
		case roll < 62:
			g.callStatement()
		case roll < 68:
			g.escape()
		case depth == 0:
			g.assignment()
		case roll < 80:
			g.ifStatement(depth - 1)
		case roll < 84:
			g.switchStatement(depth - 1)
		case roll < 87:
			g.cursor(depth - 1)
		case roll < 96:
			g.loop(depth - 1)
		case roll < 98:
			g.jumps(depth - 1)
		default:
			g.closure(depth - 1)
		}
	}
}

func (g *generator) block(depth int) {
	defer g.enter()()
	g.statements(1+g.IntN(3), depth)
}

func (g *generator) assignment() {
	to, t := g.target()
	switch g.IntN(10) {
	case 0:
		g.line("$$", to, pick(g, "++", "--"))
	case 1:
		other, u := g.target()
		g.line("$, $ = $, $", to, other, convert(t, u, other), g.expr(u, 2))
	case 2, 3, 4:
		g.line("$ $= $", to, pick(g, "+", "-", "^", "|", "&"), g.operand(t, 2))
	default:
		g.line("$ = $", to, g.operand(t, 3))
	}
}

func (g *generator) declaration() {
	name, w := g.name("v"), g.array(g.integer())
	switch g.IntN(5) {
	case 0:
		if other := g.newWhole(); g.affords(other) {
			w = other
		}
		g.line("var $ $$", name, w.typ, g.initialiser(w))
	case 1, 2:
		if other := pick(g, g.wholes...); g.affords(other) {
			w = g.view(other)
			g.line("$ := $", name, g.value(w))
			g.line("if $ {\n$ = $\n}", g.condition(1), name, g.value(w))
			break
		}
		fallthrough
	default:
		g.line("$ := $", name, g.expr(w.elem, 3))
	}
	if w.form == byValue {
		g.expose(name)
	}
	g.line("_ = $", name)
	g.declare(name, w)
}

// expose may show a local to the director, which changes how it is stored.
func (g *generator) expose(name string) {
	if g.directed && g.chance(25) {
		g.line("//phd:$ $", pick(g, "print", "set"), name)
	}
}

// bulk writes several elements at once.
func (g *generator) bulk() {
	w := pick(g, g.wholes...)
	like := g.array(w.elem, w.dims...)
	if size := pick(g, 16, 32, 64); g.chance(40) && g.bytes(size/8) != "" {
		u := integer{fmt.Sprint("uint", size), size, false}
		g.line("binary.$Endian.PutUint$($, $)", pick(g, "Big", "Little"), fmt.Sprint(size), g.bytes(size/8), g.expr(u, 2))
		return
	}
	if to := g.value(like); to != "" && g.chance(30) && g.affords(w) {
		g.line("$ = $", to, g.value(like))
		return
	}
	if len(w.dims) == 0 {
		g.assignment()
		return
	}
	like.form, like.dims = bySlice, append([]int{1}, w.dims[1:]...)
	g.cost += 6 * g.repeats
	if g.chance(20) {
		g.line("clear($)", g.value(like))
	} else {
		g.line("copy($, $)", g.value(like), g.value(like))
	}
}

func (g *generator) callStatement() {
	call, results := g.call(2)
	if results == nil {
		g.assignment()
		return
	}
	var names []string
	for _, t := range results {
		names = append(names, g.name("v"))
		g.declare(names[len(names)-1], g.array(t))
	}
	g.line("$ := $", strings.Join(names, ", "), call)
	for _, name := range names {
		g.observe(name)
	}
}

// leave returns from the current function.
func (g *generator) leave() {
	var results []string
	for _, t := range g.results {
		results = append(results, g.expr(t, 2))
	}
	if len(results) > 0 && g.results[0] == wordType {
		results[0] += " ^ " + sum
	}
	g.line("return $", strings.Join(results, ", "))
}

// escape leaves a loop or the function early, now and then.
func (g *generator) escape() {
	g.line("if $ && $ {", g.condition(1), g.condition(0))
	switch {
	case len(g.loops) > 0 && g.chance(80):
		g.line("$ $", pick(g, "break", "continue"), pick(g, g.loops...))
	case g.risk > 0 && g.chance(30):
		g.line(`panic("asked to")`)
	default:
		g.leave()
	}
	g.line("}")
}

func (g *generator) ifStatement(depth int) {
	g.line("if $ {", g.condition(2))
	g.block(depth)
	if g.chance(50) {
		g.line("} else {")
		g.block(depth)
	}
	g.line("}")
}

func (g *generator) switchStatement(depth int) {
	g.line("switch $ & 7 {", g.expr(g.integer(), 2))
	for _, value := range g.Perm(8)[:1+g.IntN(4)] {
		g.line("case $:", fmt.Sprint(value))
		g.block(min(depth, 1))
		if g.chance(25) {
			g.line("fallthrough")
		}
	}
	g.line("default:")
	g.assignment()
	g.line("}")
}

// repeat makes statements cost trips times as much, until end is called. It returns nil if the budget allows no such loop.
func (g *generator) repeat(trips int) (end func()) {
	if g.cost+3*trips*g.repeats > budget {
		return nil
	}
	g.repeats *= trips
	return func() { g.repeats /= trips }
}

func (g *generator) loop(depth int) {
	defer g.enter()()
	label, i, t, trips := g.name("L"), g.name("i"), g.integer(), pick(g, 2, 3, 4, 4, 8, 16)
	w := pick(g, g.wholes...)
	ranges := len(w.dims) == 1 && w.elem.name != "" && !w.partial && w.form != bySlice && g.chance(60)
	if ranges {
		trips = w.dims[0]
	}
	end := g.repeat(trips)
	if end == nil {
		g.assignment()
		return
	}
	defer end()
	bound := pick(g, fmt.Sprintf("%s(%d)", t.name, trips), fmt.Sprintf("%s(%s)", t.name, g.index(trips+1, 2)))
	g.line("$:", label)
	switch form := g.IntN(4); {
	case ranges:
		element := g.name("e")
		g.line("for $, $ := range $ {\n_ = $", i, element, w.name+pick(g, "", "[:]"), element)
		g.scope, t = append(g.scope, lvalue{text: element, elem: w.elem}), intType
	case form == 0:
		g.line("for $ := range $ {", i, bound)
	case form == 1:
		g.line("for $ := $; $ > 0; $-- {", i, bound, i, i)
	default:
		g.line("for $ := $(0); $ < $; $ += $ {", i, t.name, i, bound, i, pick(g, "1", "1", "2", "3"))
	}
	g.scope = append(g.scope, lvalue{text: i, elem: t, counter: true})
	g.loops = append(g.loops, label)
	g.expose(i)
	g.line("_ = $", i)
	g.statements(1+g.IntN(3), depth)
	g.line("continue $\n}", label)
	g.loops = g.loops[:len(g.loops)-1]
}

// jumps makes a loop with two entries.
func (g *generator) jumps(depth int) {
	end := g.repeat(3)
	if end == nil {
		return
	}
	defer end()
	turns, first, second := g.name("turns"), g.name("L"), g.name("L")
	g.line("$ := 0\nif $ {\ngoto $\n}\n$:\n{", turns, g.condition(1), second, first)
	g.block(depth)
	g.line("}\n$:\n{", second)
	g.block(depth)
	g.line("}\nif $++; $ < 3 {\nif $ {\ngoto $\n}\n}", turns, turns, g.condition(1), first)
}

func (g *generator) closure(depth int) {
	name, t, outer := g.name("fn"), g.integer(), g.function
	leave := g.enter()
	g.function = function{results: []integer{t}, repeats: 2 * outer.repeats, cost: outer.cost}
	g.line("$ := func($) $ {", name, g.variables("p", g.results)[0], t.name)
	g.statements(1+g.IntN(2), depth)
	g.leave()
	g.line("}")
	leave()
	outer.cost = g.cost
	g.function = outer
	g.observe(fmt.Sprintf("%s(%s) + %[1]s(%[3]s)", name, g.expr(t, 1), g.expr(t, 1)))
}
