// Package chain has one long path, through lines 8 to 10.
package chain

var flags uint32

//phd:top
func Chain(a, b uint32) (uint32, uint32) {
	sum := a + b
	mixed := sum>>16 ^ sum<<3
	total := mixed - b
	flags ^= a
	return total, flags
}
