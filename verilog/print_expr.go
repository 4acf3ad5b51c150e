package verilog

import "fmt"

func (s *Signal) print(p *printer) { p.put(s.Name) }
func (e symbol) print(p *printer)  { p.put(e.name) }
func (e integer) print(p *printer) { fmt.Fprint(p, int(e)) }

func (e literal) print(p *printer) {
	switch {
	case e.bits == 1:
		fmt.Fprintf(p, "1'b%d", e.value)
	case e.value < 256:
		fmt.Fprintf(p, "%d'd%d", e.bits, e.value)
	default:
		fmt.Fprintf(p, "%d'h%x", e.bits, e.value)
	}
}

func (e slice) print(p *printer) {
	e.of.print(p)
	if e.len == 1 {
		fmt.Fprintf(p, "[%d]", e.low)
	} else {
		fmt.Fprintf(p, "[%d:%d]", e.low+e.len-1, e.low)
	}
}

func (e word) print(p *printer) {
	p.put(e.memory.Name, "[")
	e.index.print(p)
	p.put("]")
}

func (e concat) print(p *printer) {
	p.put("{")
	for i, part := range e {
		if i > 0 {
			p.put(",")
			p.gap()
		}
		part.print(p)
	}
	p.put("}")
}

func (e repeat) print(p *printer) {
	fmt.Fprintf(p, "{%d{", e.times)
	e.of.print(p)
	p.put("}}")
}

func (e unary) print(p *printer) {
	p.put(e.op)
	if _, nested := e.of.(unary); nested {
		p.enclosed("(", e.of)
	} else {
		p.operand(e.of)
	}
}

func (e binary) print(p *printer) {
	if e.op == ">>>" {
		// Braces stop an unsigned neighbour from making the shift unsigned.
		p.put("{")
		defer p.put("}")
	}
	left, chained := e.x.(binary)
	switch {
	case e.signed:
		p.enclosed("$signed(", e.x)
	case chained && left.op == e.op && (e.op == "&" || e.op == "|"):
		left.print(p)
	default:
		p.operand(e.x)
	}
	p.gap()
	p.put(e.op, " ")
	if e.signed && e.op != ">>>" {
		p.enclosed("$signed(", e.y)
	} else {
		p.operand(e.y)
	}
}

func (e choice) print(p *printer) {
	p.operand(e.test)
	p.put(" ? ")
	p.operand(e.yes)
	p.gap()
	p.put(": ")
	if _, chained := e.no.(choice); chained {
		e.no.print(p)
	} else {
		p.operand(e.no)
	}
}

// operand prints e so that no reader needs Verilog's precedence table.
func (p *printer) operand(e Expr) {
	bare := true
	switch e := e.(type) {
	case binary, choice:
		bare = false
	case unary:
		bare = e.op == "~"
	}
	if bare {
		e.print(p)
	} else {
		p.enclosed("(", e)
	}
}

func (p *printer) enclosed(open string, e Expr) {
	p.put(open)
	e.print(p)
	p.put(")")
}
