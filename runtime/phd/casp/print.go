package casp

import (
	"fmt"
	"strconv"
	"strings"
)

func (s Seq) String() string {
	parts := make([]string, len(s))
	for i, p := range s {
		parts[i] = p.String()
		if _, nested := p.(Seq); nested {
			parts[i] = "{" + parts[i] + "}"
		}
	}
	return strings.Join(parts, "; ")
}

// String brackets both branches, so that the text never depends on how far one extends.
func (p If) String() string {
	if p.Else == nil {
		return fmt.Sprintf("if %s then {%s}", p.Cond, p.Then)
	}
	return fmt.Sprintf("if %s then {%s} else {%s}", p.Cond, p.Then, p.Else)
}

func (p Assign) String() string  { return fmt.Sprintf("%s := %s", p.To, p.From) }
func (p Inc) String() string     { return "inc " + p.To.String() }
func (p Dec) String() string     { return "dec " + p.To.String() }
func (Break) String() string     { return "break" }
func (Continue) String() string  { return "continue" }
func (p Place) String() string   { return fmt.Sprintf("@%s:{%s}", p.Label, p.Body) }
func (e Neg) String() string     { return "-" + e.X.String() }
func (e Compare) String() string { return fmt.Sprintf("%s %s %s", e.X, e.Op, e.Y) }

func (n Num) String() string {
	digits := strconv.FormatUint(n.Abs, 10)
	if n.Negative {
		return "-" + digits
	}
	return digits
}

func (r Ref) String() string {
	if r.Index == nil {
		return r.Name
	}
	return fmt.Sprintf("%s[%s]", r.Name, r.Index)
}
