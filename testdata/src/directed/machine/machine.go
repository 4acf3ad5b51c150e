// Package machine has every directive, for the script that tries every command.
package machine

// Mode is a type with named constants.
type Mode uint8

// The modes.
const (
	Add Mode = iota
	Double
	Spin
)

type entry struct {
	key  int8
	used bool
	pair [2]uint16
}

//phd:set
//phd:watch
var mode Mode

//phd:set
//phd:watch
//phd:trace depth=8 stamp
//phd:count reads
//phd:count writes
var total int16

//phd:set
var big uint64

//phd:set
var table [3]entry

//phd:print
var calls uint32

//phd:print stats
//phd:watch stats.odd
var stats struct{ odd, even uint8 }

//phd:top
//phd:backtrace depth=4
//phd:watchdog
//phd:deadline
//phd:print n
func Run(n uint8, by int8) (int16, bool) {
	calls++
	//phd:assert n != 13
	for i := uint8(0); i < n; i++ {
		//phd:trace i depth=300
		//phd:extend Loop counters=2 array=4
		apply(by)
	}
	for mode == Spin {
		big++
	}
	//phd:break Done
	table[n%4].used = true
	return total, total < 0
}

//phd:count calls
//phd:step
//phd:set by
func apply(by int8) {
	if mode == Double {
		by *= 2
	}
	total += int16(by)
	if by&1 != 0 {
		stats.odd++
	}
}
