package table

import "testing"

// The sums are CPython's hash(bytes(range(n))) under PYTHONHASHSEED=0, which is
// SipHash-1-3 with a key of zeros.
func TestHashIsSipHash(t *testing.T) {
	h := newHash(Seed{})
	for i, want := range []uint64{0xead411e67ebe2eea, 0x8972188433a5c5b7, 0x31185a47af932f3a} {
		h = h.Uint64(0x0706050403020100 + uint64(i)*0x0808080808080808)
		if got := h.sum(); got != want {
			t.Errorf("the sum of %d words is %#x, want %#x", i+1, got, want)
		}
	}
}
