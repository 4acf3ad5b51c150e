package gocmd

import (
	"fmt"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for line, want := range map[string]string{
		"build":                            "[] [] []",
		"build -o out -race ./a ./b":       "[-o=out -race] [./a ./b] []",
		"build --tags x -- ./a":            "[--tags=x] [./a] []",
		"run -race . -v a.go":              "[-race] [.] [-v a.go]",
		"run a.go b.go c d.go":             "[] [a.go b.go] [c d.go]",
		"test -run X ./... -count 1 -v":    "[-run=X -count=1 -v] [./...] []",
		"test -test.run X . -update value": "[-test.run=X] [.] [-update value]",
		"test . -args -v x":                "[] [.] [-args -v x]",
		"test . -own -tags x":              "[-tags=x] [.] [-own]",
		"test . -own v -cover -n=1":        "[-cover -n=1] [.] [-own v]",
		"test -own=1 word -cover":          "[] [] [-own=1 word -cover]",
		"test . -v word -race":             "[-v] [.] [word -race]",
		"test . -- -race":                  "[] [.] [-- -race]",
		"test -run":                        "the flag -run needs a value",
	} {
		c, err := parse(strings.Fields(line))
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(c.flags, c.packages, c.rest)
		}
		if got != want {
			t.Errorf("go %s: got %s, want %s", line, got, want)
		}
	}
}
