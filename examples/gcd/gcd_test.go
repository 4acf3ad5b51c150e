package gcd

import "testing"

func TestGcd(t *testing.T) {
	for _, c := range [][3]uint32{{12, 18, 6}, {7, 0, 7}, {0, 7, 7}, {17, 5, 1}, {1<<32 - 1, 65535, 65535}} {
		if got := Gcd(c[0], c[1]); got != c[2] {
			t.Errorf("Gcd(%d, %d) = %d, want %d", c[0], c[1], got, c[2])
		}
	}
}
