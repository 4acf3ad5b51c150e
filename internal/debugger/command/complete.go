package command

import (
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Complete returns the words that could finish the last word of line, and where
// that word starts.
func Complete(line string, p *session.Program) (start int, words []string) {
	start = strings.LastIndexAny(line, " \t(=<>!&|") + 1
	before := strings.Fields(strings.ToLower(line[:start]))
	var candidates []string
	if len(before) == 0 {
		candidates = commandNames()
	} else {
		name, _, _ := strings.Cut(before[0], "/") // a format may follow, as in print/x
		if c := lookup(name); c != nil && c.complete != nil {
			candidates = c.complete(p, before[1:])
		}
	}
	for _, word := range candidates {
		if strings.HasPrefix(word, line[start:]) {
			words = append(words, word)
		}
	}
	slices.Sort(words)
	return start, slices.Compact(words)
}

// completer returns the words that may come next, given those typed since the command's name.
type completer func(p *session.Program, before []string) []string

// first completes only a command's first argument.
func first(words func(*session.Program) []string) completer {
	return func(p *session.Program, before []string) []string {
		if len(before) > 0 {
			return nil
		}
		return words(p)
	}
}

func oneOf(words ...string) completer {
	return first(func(*session.Program) []string { return words })
}

func allVariables(p *session.Program) []string { return p.VarNames(func(int) bool { return true }) }

func settableVariables(p *session.Program) []string {
	return p.VarNames(func(id int) bool { return p.Vars[id].Settable })
}

func locations(p *session.Program) []string {
	names := slices.Concat(p.Subjects(layout.Break), p.Files)
	for _, f := range p.Funcs {
		names = append(names, f.Name)
	}
	return names
}

// subjects completes the name of a probe, and then its condition and options.
func subjects(kind layout.Kind, options ...string) completer {
	return func(p *session.Program, before []string) []string {
		switch {
		case len(before) == 0:
			return p.Subjects(kind)
		case slices.Contains(before, "if"):
			return append(allVariables(p), options...)
		}
		return options
	}
}

func completeTrace(p *session.Program, before []string) []string {
	if len(before) == 0 {
		return verbs
	}
	return subjects(layout.Trace, "if", "max", "every", "ring")(p, before[1:])
}

func completeCount(p *session.Program, before []string) []string {
	if len(before) == 0 {
		return []string{"reads", "writes", "calls"}
	}
	kind, before := countKinds[before[0]], before[1:]
	switch {
	case len(before) == 0:
		return append(p.Subjects(kind), verbs[1:]...)
	case slices.Contains(verbs, before[0]):
		before = before[1:]
	}
	return subjects(kind, "if", "max")(p, before)
}
