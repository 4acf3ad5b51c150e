package tool

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// minVersions holds the oldest release of each program that PhD is tested with, and
// the flag that prints its version. docs/install.md has the same figures.
var minVersions = map[string]struct{ version, flag string }{
	"verilator":     {"5.006", "--version"},
	"iverilog":      {"11.0", "-V"},
	"yosys":         {"0.23", "-V"},
	"nextpnr-ice40": {"0.4", "--version"},
}

// Require checks that each program is installed, and is not too old.
func Require(ctx context.Context, names ...string) error {
	for _, name := range names {
		if _, err := Find(name); err != nil {
			return err
		}
		need, ok := minVersions[name]
		if !ok {
			continue
		}
		out, err := Run(ctx, "", name, need.flag)
		if err == nil {
			err = CheckVersion(name, out, need.version)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var dotted = regexp.MustCompile(`\d+(\.\d+)+`)

// CheckVersion compares the first version number in what a program printed with
// the oldest that will do. A build that gives only a commit's hash passes.
func CheckVersion(name, printed, oldest string) error {
	if have := dotted.FindString(printed); have != "" && slices.Compare(numbers(have), numbers(oldest)) < 0 {
		return fmt.Errorf("%s %s is too old; install %s or later, and put it first on PATH", name, have, oldest)
	}
	return nil
}

func numbers(version string) (parts []int) {
	for part := range strings.SplitSeq(version, ".") {
		n, _ := strconv.Atoi(part)
		parts = append(parts, n)
	}
	return parts
}
