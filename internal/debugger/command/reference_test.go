package command

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite docs/commands.md from the table")

func reference(preface string) string {
	var b strings.Builder
	b.WriteString(preface)
	for _, g := range groups() {
		fmt.Fprintf(&b, "\n## %s\n", g.title)
		for _, c := range g.commands {
			fmt.Fprintf(&b, "\n### %s\n\n| Form | What it does |\n|---|---|\n", c.name)
			for _, f := range c.forms {
				fmt.Fprintf(&b, "| `%s` | %s |\n", strings.ReplaceAll(f.usage, "|", `\|`), f.does)
			}
			help := c.help
			if len(c.aliases) > 0 {
				help += " Also written `" + strings.Join(c.aliases, "`, `") + "`."
			}
			if help != "" {
				fmt.Fprintf(&b, "\n%s\n", strings.TrimSpace(help))
			}
		}
	}
	return b.String()
}

func TestReferenceIsCurrent(t *testing.T) {
	const path = "../../../docs/commands.md"
	preface, err := os.ReadFile("testdata/preface.md")
	if err != nil {
		t.Fatal(err)
	}
	want := reference(string(preface))
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s is not what the table gives (%v); run this test with -update", path, err)
	}
}

func TestNamesAreUnique(t *testing.T) {
	for _, c := range commands() {
		for _, name := range append(c.aliases, c.name) {
			if found := lookup(name); found.name != c.name {
				t.Errorf("%s stands for both %s and %s", name, found.name, c.name)
			}
		}
	}
}
