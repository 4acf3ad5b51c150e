package command

import (
	"context"
	"strings"
)

func parseHelp(p *parser) action {
	lines := overview()
	if p.more() {
		name := p.word("a command")
		p.text = "" // help trace start is help trace
		if c := lookup(name); c != nil {
			lines = c.manual()
		} else {
			p.fail(unknownCommand(name))
		}
	}
	return func(context.Context, *Shell) (Result, error) { return text(lines...), nil }
}

func overview() []string {
	var lines []string
	for _, g := range groups() {
		var rows []string
		for _, c := range g.commands {
			name := strings.Join(append([]string{c.name}, c.aliases...), ", ")
			rows = append(rows, name+strings.Repeat(" ", max(22-len(name), 0))+"\t"+plain(c.forms[0].does))
		}
		lines = append(append(lines, g.title), columns(rows)...)
	}
	return append(lines, "", "help COMMAND says more. Tab completes, and Ctrl-C interrupts the program.")
}

func (c *command) manual() []string {
	var lines []string
	for _, f := range c.forms {
		lines = append(lines, f.usage, "    "+plain(f.does))
	}
	if c.help != "" {
		lines = append(append(lines, ""), wrap(plain(c.help), 78)...)
	}
	if len(c.aliases) > 0 {
		lines = append(lines, "", "Also written "+strings.Join(c.aliases, ", ")+".")
	}
	return lines
}

// plain strips the Markdown that help has for the sake of docs/commands.md.
func plain(markdown string) string { return strings.ReplaceAll(markdown, "`", "") }

func wrap(text string, width int) (lines []string) {
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+1+len(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
