package kernels

// Sort runs quicksort, with a stack of its own, on 64 numbers drawn from a and
// b, and returns a digest of their order.
func Sort(a, b uint64) (digest uint64) {
	var data [64]uint16
	x := a ^ b<<1 | 1
	for i := range data {
		x ^= x << 13
		x ^= x >> 7
		x ^= x << 17
		data[i] = uint16(x)
	}
	quicksort(data[:])
	for _, v := range data {
		digest = digest<<5 ^ digest>>59 ^ uint64(v)
	}
	return digest
}

// quicksort stacks the larger side, so the stack's depth is logarithmic.
func quicksort(s []uint16) {
	var stack [8][]uint16
	for depth := 0; ; {
		for len(s) > 1 {
			p := partition(s)
			small, large := s[:p], s[p+1:]
			if len(small) > len(large) {
				small, large = large, small
			}
			s, stack[depth] = small, large
			depth++
		}
		if depth == 0 {
			return
		}
		depth--
		s = stack[depth]
	}
}

func partition(s []uint16) (p int) {
	last := len(s) - 1
	pivot := s[last]
	for i, v := range s[:last] {
		if v < pivot {
			s[i], s[p] = s[p], v
			p++
		}
	}
	s[last], s[p] = s[p], pivot
	return p
}
