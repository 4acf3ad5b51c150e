package command

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/phd-hls/phd/internal/base/textfile"
	"github.com/phd-hls/phd/internal/session/value"
)

// Files of commands may source one another. These limits are far above ordinary use, and make
// a cycle of files an error before it exhausts the stack or the memory.
const (
	maxSourceDepth = 8
	maxSourced     = 100_000
)

// sourced is a statement from a file.
type sourced struct {
	*Statement
	where string
}

func parseSource(p *parser) action {
	path := p.path(p.rest("a file"))
	if p.depth >= maxSourceDepth {
		p.fail(fmt.Errorf("source is nested more than %d deep", maxSourceDepth))
	}
	statements := p.readSource(path)
	return func(ctx context.Context, sh *Shell) (Result, error) {
		all, values := Result{shown: true}, value.List{}
		for _, s := range statements {
			r, err := sh.Run(ctx, s.Statement, 0)
			if err == nil {
				err = sh.Show(ctx, r)
			}
			if err != nil {
				return Result{}, fmt.Errorf("%s: %w", s.where, err)
			}
			values, all.Varies = append(values, r.Value), all.Varies || r.Varies
		}
		all.Value = values
		return all, nil
	}
}

func (p *parser) readSource(path string) (statements []sourced) {
	if p.err != nil {
		return nil
	}
	content, err := textfile.Read(path)
	p.fail(err)
	for i, line := range strings.Split(content, "\n") {
		if IsBlank(line) {
			continue
		}
		if *p.sourced++; *p.sourced > maxSourced {
			p.fail(fmt.Errorf("source reads more than %d commands", maxSourced))
			return nil
		}
		where := fmt.Sprintf("%s:%d", path, i+1)
		inner := &parser{Program: p.Program, dir: filepath.Dir(path), depth: p.depth + 1, sourced: p.sourced}
		s, err := inner.statement(line)
		if err != nil {
			p.fail(fmt.Errorf("%s: %w", where, err))
			return nil
		}
		statements = append(statements, sourced{s, where})
	}
	return statements
}

// IsBlank reports whether a line is empty or a comment.
func IsBlank(line string) bool {
	line = strings.TrimSpace(line)
	return line == "" || strings.HasPrefix(line, "#")
}

func parseQuit(*parser) action {
	return func(context.Context, *Shell) (Result, error) { return Result{}, ErrQuit }
}
