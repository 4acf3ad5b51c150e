package gocmd

import (
	"fmt"
	"slices"
	"strings"
)

// valueFlags lists the flags of go build, run and test that take a value.
var valueFlags = strings.Fields(`C o p asmflags buildmode compiler covermode coverpkg exec gccgoflags gcflags
	installsuffix ldflags mod modfile overlay pgo pkgdir tags toolexec vet
	bench benchtime blockprofile blockprofilerate count coverprofile cpu cpuprofile fuzz fuzzminimizetime
	fuzztime list memprofile memprofilerate mutexprofile mutexprofilefraction outputdir parallel run
	shuffle skip timeout trace`)

// booleanFlags lists the flags of go test that take no value. Any other flag is the test binary's.
var booleanFlags = strings.Fields(`a asan buildvcs cover json linkshared modcacherw msan n race trimpath v work x
	artifacts benchmem c failfast fullpath short`)

// loaderFlags lists the flags that decide which files a package has, or that the go
// command's cache depends on.
var loaderFlags = strings.Fields(`asan mod modfile msan race tags trimpath`)

// command is a go command line, taken apart.
type command struct {
	verb     string
	flags    []string // each in one word
	packages []string // patterns, or .go files
	rest     []string // for the program or the test binary
}

func parse(args []string) (*command, error) {
	if len(args) == 0 || !slices.Contains([]string{"build", "install", "run", "test"}, args[0]) {
		return nil, fmt.Errorf("usage: phdvet go build|install|run|test [flags] [packages]")
	}
	c := &command{verb: args[0]}
	listEnded := false // a flag has come after the packages, or was the test binary's
	for args = args[1:]; len(args) > 0; args = args[1:] {
		arg := args[0]
		name, _, hasValue := split(arg)
		isFlag := strings.HasPrefix(arg, "-")
		listEnded = listEnded || isFlag && len(c.packages) > 0
		switch {
		case c.endsAt(arg, listEnded):
			c.rest = append(c.rest, args...)
			return c, nil
		case !isFlag:
			c.packages = append(c.packages, arg)
		case slices.Contains(valueFlags, name) && !hasValue:
			if args = args[1:]; len(args) == 0 {
				return nil, fmt.Errorf("the flag %s needs a value", arg)
			}
			c.flags = append(c.flags, arg+"="+args[0])
		case c.verb == "test" && !slices.Contains(valueFlags, name) && !slices.Contains(booleanFlags, name):
			// Like go test, take the next word for this flag's value, and then go on reading flags.
			c.rest, listEnded = append(c.rest, arg), true
			if !hasValue && len(args) > 1 && !strings.HasPrefix(args[1], "-") {
				args = args[1:]
				c.rest = append(c.rest, args[0])
			}
		case arg != "--":
			c.flags = append(c.flags, arg)
		}
	}
	return c, nil
}

// endsAt reports whether arg, and all after it, are for the program.
func (c *command) endsAt(arg string, listEnded bool) bool {
	switch c.verb {
	case "run":
		return len(c.packages) > 0 && !(c.hasFiles() && strings.HasSuffix(arg, ".go"))
	case "test":
		return arg == "--" || arg == "-args" || arg == "--args" || listEnded && !strings.HasPrefix(arg, "-")
	}
	return false
}

func (c *command) hasFiles() bool {
	return len(c.packages) > 0 && strings.HasSuffix(c.packages[0], ".go")
}

// take removes a flag, and returns its value.
func (c *command) take(name string) (value string) {
	c.flags = slices.DeleteFunc(c.flags, func(flag string) bool {
		n, v, _ := split(flag)
		if n == name {
			value = v
		}
		return n == name
	})
	return value
}

func (c *command) loadingFlags() []string {
	return slices.DeleteFunc(slices.Clone(c.flags), func(flag string) bool {
		name, _, _ := split(flag)
		return !slices.Contains(loaderFlags, name)
	})
}

func split(flag string) (name, value string, hasValue bool) {
	return strings.Cut(strings.TrimPrefix(strings.TrimLeft(flag, "-"), "test."), "=")
}
