// Package tool finds and runs the outside programs that PhD drives.
package tool

import (
	"fmt"
	"os/exec"
)

// debian gives the Debian package of each program whose package has a different name.
var debian = map[string]string{
	"vvp":         "iverilog",
	"dig":         "bind9-dnsutils",
	"memccp":      "libmemcached-tools",
	"vcd2fst":     "gtkwave",
	"fst2vcd":     "gtkwave",
	"vcd2lxt2":    "gtkwave",
	"ip":          "iproute2",
	"ping":        "iputils-ping",
	"unshare":     "util-linux",
	"tclsh":       "tcl",
	"icepack":     "fpga-icestorm",
	"icebox_vlog": "fpga-icestorm",
	"c++":         "g++",
}

// MissingError reports a program that is not installed.
type MissingError struct {
	Name    string
	Package string // the Debian package that holds it
}

func (e *MissingError) Error() string {
	return fmt.Sprintf("%s is not installed, or not on PATH; on Debian or Ubuntu run: sudo apt-get install %s", e.Name, e.Package)
}

// Find returns the path of a program, or a [*MissingError].
func Find(name string) (string, error) {
	path, err := exec.LookPath(name)
	if err == nil {
		return path, nil
	}
	pkg, ok := debian[name]
	if !ok {
		pkg = name
	}
	return "", &MissingError{Name: name, Package: pkg}
}
