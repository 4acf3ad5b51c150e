package rewrite

import (
	"bytes"
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// lineFixer adds //line comments to a printed file. It copies the text from one mark to the
// next, and tracks the position that the compiler would give to the end of the copy.
// Where a mark wants another position, it writes a comment that sets that one.
type lineFixer struct {
	text  []byte
	file  *token.File
	marks []mark
	// spelt maps the paths that go/scanner makes of relative names in the file's own //line
	// comments back to those names, since the compiler reports them as they are written.
	spelt map[string]string

	out    bytes.Buffer
	copied int            // how much of text is in out
	now    token.Position // the position that the compiler gives to the end of out; line 0 if unknown
}

// mark is something to do at an offset of the text.
type mark struct {
	offset int
	want   token.Position // the position that the token here must have, if valid
	end    int            // if past offset, the text up to here goes on one line
	forget bool           // the file's own //line comment ends here
}

var lineName = regexp.MustCompile(`^/[/*]line (.+?)(:\d+){1,2}(\*/)?\s*$`)

func newLineFixer(text []byte, file *token.File, syntax *ast.File) *lineFixer {
	f := &lineFixer{text: text, file: file, spelt: map[string]string{}, now: token.Position{Filename: file.Name(), Line: 1}}
	for _, group := range syntax.Comments {
		for _, c := range group.List {
			if strings.HasPrefix(c.Text[2:], "line ") {
				f.marks = append(f.marks, mark{offset: file.Offset(c.End()), forget: true})
				if found := lineName.FindStringSubmatch(c.Text); found != nil && !filepath.IsAbs(found[1]) {
					f.spelt[filepath.Join(filepath.Dir(file.Name()), found[1])] = found[1]
				}
			}
		}
	}
	return f
}

// want asks that the token at pos have the line and file of original.
func (f *lineFixer) want(pos token.Pos, original token.Position) {
	f.marks = append(f.marks, mark{offset: f.file.Offset(pos), want: original})
}

// join asks that n, which is inserted code, be put on one line.
func (f *lineFixer) join(n ast.Node) {
	end := f.file.Offset(n.End())
	// The printer may have moved a nearby comment into n, and then its lines must stay apart.
	if start := f.file.Offset(n.Pos()); !bytes.ContainsRune(f.text[start:end], '/') {
		f.marks = append(f.marks, mark{offset: start, end: end})
	}
}

func (f *lineFixer) fix() []byte {
	slices.SortStableFunc(f.marks, func(a, b mark) int { return cmp.Compare(a.offset, b.offset) })
	for _, m := range f.marks {
		if m.offset < f.copied {
			continue
		}
		f.copyTo(m.offset)
		switch {
		case m.forget:
			f.now = token.Position{}
		case m.end > m.offset:
			f.out.Write(bytes.Join(bytes.Fields(f.text[m.offset:m.end]), []byte(" ")))
			f.copied = m.end
		case m.want.IsValid() && (m.want.Line != f.now.Line || m.want.Filename != f.now.Filename):
			f.move(m.want)
		}
	}
	f.copyTo(len(f.text))
	return f.out.Bytes()
}

func (f *lineFixer) copyTo(offset int) {
	part := f.text[f.copied:offset]
	f.out.Write(part)
	f.copied = offset
	if f.now.IsValid() {
		f.now.Line += bytes.Count(part, []byte("\n"))
	}
}

// move writes a //line comment that gives the next token the position to.
func (f *lineFixer) move(to token.Position) {
	// A comment with no file name keeps the current one. That works whatever characters
	// the path holds, and wherever the build finds the file.
	name := ""
	if to.Filename != f.now.Filename {
		name = cmp.Or(f.spelt[to.Filename], to.Filename)
	}
	f.now = to
	line := f.out.Bytes()[bytes.LastIndexByte(f.out.Bytes(), '\n')+1:]
	if len(bytes.TrimLeft(line, "\t ")) > 0 {
		fmt.Fprintf(&f.out, " /*line %s:%d:%d*/", name, to.Line, max(to.Column, 1))
		return
	}
	indent := string(line)
	f.out.Truncate(f.out.Len() - len(indent))
	fmt.Fprintf(&f.out, "//line %s:%d:1\n%s", name, to.Line, indent)
}
