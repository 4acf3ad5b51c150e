// Package delay estimates how long logic takes, in nanoseconds of cell delay
// on a Xilinx 7-series part. Its figures are in xc7.json, which
//
//	go test ./hls/internal/delay -run Measure -measure
//
// rewrites from Yosys's timing of small circuits.
package delay

import (
	_ "embed"
	"encoding/json"
	"sync"
)

// Circuit names a family of measured circuits.
type Circuit string

// The circuits, each measured at several sizes.
const (
	Register Circuit = "register" // from a clock edge to the next register, with nothing between
	Bitwise  Circuit = "bitwise"
	Add      Circuit = "add"      // the mean of two in a row, whose carries overlap
	Carry    Circuit = "carry"    // one adder alone
	Multiply Circuit = "multiply" // by the width of each factor
	Equal    Circuit = "equal"
	Less     Circuit = "less"
	Select   Circuit = "select"
	Shift    Circuit = "shift"
	All      Circuit = "all"    // the AND of that many bits
	OneHot   Circuit = "onehot" // a choice among that many values, a select line each
	Pick     Circuit = "pick"   // a choice among that many values by an index
	Table    Circuit = "table"  // a read of that many words, held in LUTs
	BlockRAM Circuit = "bram"   // a read of that many words, from the clock edge
)

// Sample is one measurement.
type Sample struct {
	Size int     `json:"size"`
	NS   float64 `json:"ns"`
}

//go:embed xc7.json
var measured []byte

var samples = sync.OnceValue(func() map[Circuit][]Sample {
	var table map[Circuit][]Sample
	if err := json.Unmarshal(measured, &table); err != nil {
		panic("delay: xc7.json: " + err.Error())
	}
	return table
})

// Of returns what a circuit of some size adds to a path. It interpolates
// between samples, and past the largest it adds the last step for each doubling.
func Of(c Circuit, size int) float64 {
	list := samples()[c]
	if size <= list[0].Size || len(list) == 1 {
		return list[0].NS
	}
	for i, high := range list[1:] {
		if low := list[i]; size <= high.Size {
			return low.NS + (high.NS-low.NS)*float64(size-low.Size)/float64(high.Size-low.Size)
		}
	}
	last := list[len(list)-1]
	return Of(c, (size+1)/2) + last.NS - Of(c, last.Size/2)
}
