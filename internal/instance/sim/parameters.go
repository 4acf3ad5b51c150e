package sim

import (
	"regexp"
	"strconv"
)

// A frame top's parameters are read from its Verilog, so the bench fits any
// core, whatever options or release made it.
var (
	widthParameter = regexp.MustCompile(`\bparameter\s+C_S_AXIS_DATA_WIDTH\s*=\s*(\d+)`)
	clockParameter = regexp.MustCompile(`\bparameter\s+CLOCK_PERIOD_PS\b`)
)

// sumeBus is the bus of a frame top that does not name its own.
const sumeBus bus = 32

func (d Design) bus() bus {
	match := widthParameter.FindSubmatch(d.Verilog)
	if match == nil {
		return sumeBus
	}
	bits, _ := strconv.Atoi(string(match[1]))
	return bus(bits / 8)
}

// hasClock reports whether the top is told the period of its clock.
func (d Design) hasClock() bool { return clockParameter.Match(d.Verilog) }
