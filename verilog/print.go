package verilog

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// wrapColumn is where the printer breaks a long expression.
const wrapColumn = 110

type printer struct {
	bytes.Buffer
	depth     int
	lineStart int
	// rename gives the name under which an instance's module is printed.
	rename func(module string) string
}

// Text returns e as Verilog.
func Text(e Expr) string {
	var p printer
	e.print(&p)
	return p.String()
}

func (p *printer) put(parts ...string) {
	for _, s := range parts {
		p.WriteString(s)
	}
}

// line starts a line.
func (p *printer) line(parts ...string) {
	p.WriteByte('\n')
	p.lineStart = p.Len()
	p.put(strings.Repeat("    ", p.depth))
	p.put(parts...)
}

// gap is a space at which the line may break.
func (p *printer) gap() {
	if p.Len()-p.lineStart > wrapColumn {
		p.line("        ")
	} else {
		p.put(" ")
	}
}

func (p *printer) comment(text string) {
	if text != "" {
		p.put(" // ", commentText(text))
	}
}

// list prints n things, one a line, with commas between.
func (p *printer) list(n int, each func(i int) (comment string)) {
	p.depth++
	for i := range n {
		p.line()
		comment := each(i)
		if i < n-1 {
			p.put(",")
		}
		p.comment(comment)
	}
	p.depth--
}

func (p *printer) module(m *Module) {
	m = m.hoisted()
	for line := range strings.Lines(m.Comment) {
		p.line(strings.TrimSpace("// " + commentText(strings.TrimSpace(line))))
	}
	p.line("module ", m.Name)
	if len(m.params) > 0 {
		p.put(" #(")
		p.list(len(m.params), func(i int) string {
			p.put("parameter ", m.params[i].name, " = ", Text(m.params[i].value))
			return ""
		})
		p.line(")")
	}
	p.put(" (")
	p.list(len(m.Ports), func(i int) string {
		p.declaration(m.Ports[i])
		return m.Ports[i].Comment
	})
	p.line(");")
	p.depth++
	for _, s := range m.signals {
		if s.words > 0 && s.Style == string(LUTs) {
			p.line("`ifndef YOSYS")
			p.line(`(* ram_style = "distributed" *)`)
			p.line("`endif")
		}
		p.line()
		p.declaration(s)
		p.put(";")
		if s.reg {
			p.comment(s.Comment)
		}
	}
	p.put("\n")
	for _, it := range m.items {
		it.print(p)
	}
	if rest := m.unread(); len(rest) > 0 {
		name := "unused"
		for m.names[name] > 0 {
			name += "_"
		}
		p.put("\n")
		p.line("wire ", name, " = &")
		append(concat{False}, rest...).print(p)
		p.put(";")
	}
	p.depth--
	p.line("endmodule\n")
}

func (p *printer) declaration(s *Signal) {
	if s.Style != "" {
		attribute := "ram_style"
		if s.constant && s.Style == string(Block) {
			attribute = "rom_style"
		}
		p.put("(* ", attribute, ` = "`, s.Style, `" *) `)
	}
	p.put([]string{Internal: "", In: "input  ", Out: "output "}[s.Dir])
	if s.reg {
		p.put("reg  ")
	} else {
		p.put("wire ")
	}
	if s.Range != "" {
		p.put(s.Range, " ")
	} else if s.Bits > 1 {
		fmt.Fprintf(p, "[%d:0] ", s.Bits-1)
	}
	p.put(s.Name)
	if s.words > 0 {
		fmt.Fprintf(p, " [0:%d]", s.words-1)
	} else if s.reg {
		p.put(" = 0") // free on an FPGA, and no simulator sees an X
	}
}

func (h heading) print(p *printer) {
	p.put("\n")
	p.line("// ", commentText(string(h)))
}

func (a assign) print(p *printer) {
	p.line("assign ", Text(a.to), " = ")
	a.value.print(p)
	p.put(";")
	if s, ok := a.to.(*Signal); ok && s.Dir == Internal {
		p.comment(s.Comment)
	}
}

func (a always) print(p *printer) {
	p.line("always @(posedge ", a.clock.Name, ")")
	p.block(a.body)
}

// maxInitialWords is the most words that one initial block sets. Yosys takes quadratic time
// over a long block, and short ones make the file longer.
const maxInitialWords = 128

func (c contents) print(p *printer) {
	chunk := maxInitialWords
	if c.blank {
		chunk = c.memory.words
		p.line("`ifndef SYNTHESIS")
		defer p.line("`endif")
	}
	declared := false
	for first := 0; first < c.memory.words; first += chunk {
		end := min(first+chunk, c.memory.words)
		if !slices.ContainsFunc(c.words[min(first, len(c.words)):min(end, len(c.words))], nonzero) {
			if !declared {
				p.line("integer ", c.index, ";")
			}
			declared = true
			p.line()
			fmt.Fprintf(p, "initial for (%[1]s = %[2]d; %[1]s < %[3]d; %[1]s = %[1]s + 1) %[4]s[%[1]s] = %[5]s;",
				c.index, first, end, c.memory.Name, Text(Lit(c.memory.Bits, 0)))
			continue
		}
		p.line("initial begin")
		for i := first; i < end; i++ {
			word := Lit(c.memory.Bits, 0)
			if i < len(c.words) && c.words[i] != nil {
				word = c.words[i]
			}
			p.gap()
			p.put(c.memory.Name, "[", strconv.Itoa(i), "] = ", Text(word), ";")
		}
		p.line("end")
	}
}

func nonzero(e Expr) bool { return e != nil && !is(e, 0) }

func (i instance) print(p *printer) {
	var params, ports []Conn
	for _, c := range i.conns {
		if c.kind == Internal {
			params = append(params, c)
		} else {
			ports = append(ports, c)
		}
	}
	connect := func(conns []Conn) {
		p.list(len(conns), func(i int) string {
			p.put(".", conns[i].name, "(")
			conns[i].value.print(p)
			p.put(")")
			return ""
		})
		p.line(")")
	}
	p.line(p.rename(i.module))
	if len(params) > 0 {
		p.put(" #(")
		connect(params)
	}
	p.put(" ", i.name, " (")
	connect(ports)
	p.put(";")
}

func (p *printer) block(body []Stmt) {
	p.put(" begin")
	p.depth++
	for _, s := range body {
		p.line()
		s.print(p)
	}
	p.depth--
	p.line("end")
}

func (s update) print(p *printer) {
	s.to.print(p)
	p.put(" <= ")
	s.value.print(p)
	p.put(";")
}

func (s branch) print(p *printer) {
	p.put("if (")
	s.test.print(p)
	p.put(")")
	if len(s.yes) == 1 && len(s.no) == 0 {
		if only, ok := s.yes[0].(update); ok {
			p.put(" ")
			only.print(p)
			return
		}
	}
	p.block(s.yes)
	if len(s.no) == 0 {
		return
	}
	p.put(" else")
	if next, ok := s.no[0].(branch); ok && len(s.no) == 1 {
		p.put(" ")
		next.print(p)
	} else {
		p.block(s.no)
	}
}
