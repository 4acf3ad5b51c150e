// Package gcd is the smallest example: a function that becomes a Verilog module.
package gcd

//go:generate go tool phdvet generate

// Gcd returns the greatest common divisor of a and b, by Euclid's algorithm.
//
//phd:top
//phd:trace a depth=64
//phd:watch b
//phd:set b
//phd:count calls
func Gcd(a, b uint32) uint32 {
	for b != 0 {
		//phd:break divide
		a, b = b, a%b
	}
	return a
}
