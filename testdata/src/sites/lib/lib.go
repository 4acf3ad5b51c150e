// Package lib has directed variables that other packages use.
package lib

//phd:trace
//phd:count reads
var Total int

//phd:trace Stats.Hits
var Stats struct{ Hits, Misses uint64 }

//phd:count calls
func Add(n int) { // → calls
	//phd:break above
	Total += n // → lib.above() lib.Total=3+lib.Total
}

// Spin has no directive, but a top with a watchdog reaches it.
func Spin(n int) {
	for range n { // → watchdog watchdog
	}
}

// Idle is out of any top's reach.
func Idle() {
	for range 2 {
	}
}
