package meter

import (
	"encoding/binary"
	"fmt"
	"testing"

	"github.com/phd-hls/phd/examples/inettest"
)

// The stream wraps around, has a gap and has a straggler, and still the bug hides.
func TestTotals(t *testing.T) {
	started, lost, late = false, 0, 0
	var totals []byte
	for _, seq := range []uint16{65534, 65535, 0, 1, 4, 2} {
		f := inettest.Request(t, port, binary.BigEndian.AppendUint16(nil, seq))
		Handle(f)
		totals = inettest.Reply(t, f)
	}
	if got, want := fmt.Sprintf("%x", totals), "0000000200000001"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
