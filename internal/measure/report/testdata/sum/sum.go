// Package sum takes a cycle for each step of its loop.
package sum

var total uint16

//phd:top
//phd:watch total
func Sum(n uint8) uint16 {
	for i := range n {
		total = total<<1 + uint16(i) ^ total>>3
	}
	return total / uint16(n)
}
