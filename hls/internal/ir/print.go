package ir

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
)

// Print writes f as text, for people to read. Constants appear in place.
func Print(w io.Writer, f *Func) {
	fmt.Fprintf(w, "func %s%v %v\n", f.Name, f.Params, f.Results)
	if len(f.Patches)+len(f.Shifts) > 0 {
		fmt.Fprintf(w, "  patches %v shifts %v\n", f.Patches, f.Shifts)
	}
	for _, m := range f.Mems {
		fmt.Fprintf(w, "  %s\n", m.declaration())
	}
	for _, b := range f.Blocks {
		if fmt.Fprintf(w, "%v:", b); len(b.Preds) > 0 {
			fmt.Fprintf(w, " from %v", b.Preds)
		}
		fmt.Fprintln(w)
		for _, v := range b.Values {
			if v.Op != Const {
				printLine(w, v.LongString(), v.Pos, v.Name)
			}
		}
		printLine(w, b.ending(), b.Pos, "")
	}
}

func printLine(w io.Writer, text string, pos *Pos, name string) {
	if pos != nil {
		text = fmt.Sprintf("%-44s // %s:%d %s", text, filepath.Base(pos.File), pos.Line, name)
	}
	fmt.Fprintf(w, "  %s\n", strings.TrimRight(text, " "))
}

func (m *Memory) String() string { return fmt.Sprintf("m%d.%s", m.ID, m.Name) }

func (m *Memory) declaration() string {
	s := fmt.Sprintf("%s %v [%d]:%d", [...]string{"local", "global", "frame"}[m.Class], m, m.Len, m.Width)
	if m.Visible {
		s += " visible"
	}
	if m.Settable {
		s += " settable"
	}
	return s
}

// LongString returns v's definition, as Print shows it.
func (v *Value) LongString() string {
	s := v.Op.String()
	if v.Width > 0 {
		s = fmt.Sprintf("%v:%d = %s", v, v.Width, s)
	}
	for _, m := range []*Memory{v.Mem, v.Src} {
		if m != nil {
			s += " " + m.String()
		}
	}
	s += operands(v.Args)
	switch v.Op {
	case Const, Param, Header, Extract, Point:
		s += fmt.Sprintf(" [%d]", v.Aux)
	}
	return s
}

func (b *Block) ending() string {
	s := [...]string{"jump", "if", "return", "fault"}[b.Kind] + operands(b.Controls)
	for _, next := range b.Succs {
		s += " " + next.String()
	}
	return s
}

func operands(args []*Value) string {
	var s strings.Builder
	for _, a := range args {
		switch {
		case a == nil || a.Op != Const:
			fmt.Fprint(&s, " ", a)
		case a.Aux < 1<<12:
			fmt.Fprint(&s, " ", a.Aux)
		default:
			fmt.Fprintf(&s, " %#x", a.Aux)
		}
	}
	return s.String()
}
