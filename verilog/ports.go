package verilog

import (
	"regexp"
	"strconv"
)

var portDeclaration = regexp.MustCompile(`(?m)^\s+(input|output)\s+(?:wire|reg)\s+(?:\[(\d+):0\]\s+)?(\w+)`)

// LibraryPorts returns the ports of a module in lib/, which must declare them
// one a line, with constant widths.
func LibraryPorts(module string) []*Signal {
	source, ok := librarySource(module)
	if !ok {
		panic("verilog: no library module " + module)
	}
	var ports []*Signal
	for _, match := range portDeclaration.FindAllStringSubmatch(source, -1) {
		high, _ := strconv.Atoi(match[2]) // 0 if there is no range
		port := &Signal{Name: match[3], Bits: high + 1, Dir: In}
		if match[1] == "output" {
			port.Dir = Out
		}
		ports = append(ports, port)
	}
	return ports
}
