package serve

import (
	"bytes"
	"io"
	"testing"

	"github.com/phd-hls/phd/internal/instance"
)

func TestBadTapsAreRefused(t *testing.T) {
	for _, text := range []string{"", "=4", "a=", "a=0", "a=3", "a=0x100", "a=left"} {
		if tap, err := ParseTap(text); err == nil {
			t.Errorf("%q gave %v", text, tap)
		}
	}
	if checkTaps([]Tap{{"a", 0}, {"b", firstHostPort}}) == nil {
		t.Error("two taps may share a port")
	}
}

type recorder struct {
	bytes.Buffer
	io.Closer
}

func TestEachTapGetsItsOwnFrames(t *testing.T) {
	var left, right, rest recorder
	ts := taps{devices: []tapDevice{{&left, 0x01}, {&right, 0x04}, {&rest, 0}}, wired: 0x05}
	for name, ports := range []uint8{0x01, 0x04, 0x05, 0x10, 0x11} {
		ts.deliver(instance.Frame{Data: []byte{'a' + byte(name)}, Dst: ports})
	}
	if left.String() != "ace" || right.String() != "bc" || rest.String() != "de" {
		t.Errorf("the taps got %s, %s and %s", &left.Buffer, &right.Buffer, &rest.Buffer)
	}
}
