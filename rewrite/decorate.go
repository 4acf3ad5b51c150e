package rewrite

import (
	"bytes"
	"errors"
	"go/ast"
	"go/parser"
	"os"
	"slices"

	"github.com/dave/dst"
	"github.com/dave/dst/decorator"
)

// decorate makes the copy of the file, and of its asserts, that is edited.
func (e *editor) decorate() error {
	e.dec = decorator.NewDecorator(e.Fset)
	syntax, err := e.withoutCR()
	if err != nil {
		return err
	}
	if e.file, err = e.dec.DecorateFile(syntax); err != nil {
		return err
	}
	if syntax != e.src.File {
		originals, twins := slices.Collect(ast.Preorder(e.src.File)), slices.Collect(ast.Preorder(syntax))
		if !slices.EqualFunc(originals, twins, sameType) {
			return errChanged
		}
		for i, twin := range twins {
			if d := e.node(twin); d != nil {
				e.dec.Dst.Nodes[originals[i]], e.dec.Ast.Nodes[d] = d, originals[i]
			}
		}
	}
	for _, point := range e.src.points {
		if probe := assertion(point); probe != nil {
			if _, err := e.dec.DecorateNode(probe.Cond); err != nil {
				return err
			}
		}
	}
	return nil
}

var errChanged = errors.New("the file changed while it was being read; try again")

// withoutCR returns the file's syntax as it would be with Unix line ends. With
// CRLF, dst moves blank lines, which tears a cgo preamble from its import.
func (e *editor) withoutCR() (*ast.File, error) {
	text, err := os.ReadFile(e.src.path)
	if err != nil || !bytes.Contains(text, []byte("\r\n")) {
		return e.src.File, err
	}
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	return parser.ParseFile(e.Fset, e.src.path, text, parser.ParseComments|parser.SkipObjectResolution)
}

// node returns the decorated copy of n.
func (e *editor) node(n ast.Node) dst.Node { return e.dec.Dst.Nodes[n] }
