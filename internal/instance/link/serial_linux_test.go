package link

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

func TestSerialCarriesEveryByte(t *testing.T) {
	far, path := testenv.SerialPort(t)
	inst := attach(t, "serial:"+path+"@9600")
	go io.Copy(far, far)
	packet := make([]byte, 256)
	for i := range packet {
		packet[i] = byte(i)
	}
	exchange(t, inst, string(packet))

	far.Close()
	var err error
	for err == nil {
		_, err = inst.Poll(t.Context())
	}
	if !strings.Contains(err.Error(), "the serial port has gone") {
		t.Errorf("once unplugged: %v", err)
	}
}

func TestBadSerialAddresses(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(file, nil, 0o600))
	for target, want := range map[string]string{
		file: "not a serial port", file + "-absent": "no such port", file + "@fast": "not a baud rate", file + "@0": "not a baud rate",
	} {
		if _, err := Dial(t.Context(), "serial:"+target); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", target, err, want)
		}
	}
}

type recordedPort struct{ bytes.Buffer }

func (*recordedPort) Close() error { return nil }

func TestCopiesWaitUntilTheReplyIsOverdue(t *testing.T) {
	for _, delay := range []time.Duration{5 * time.Millisecond, 200 * time.Millisecond, 2 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			port := new(recordedPort)
			l := newSerialLine(port, wire.DefaultBaud)
			// copies offers a request as often as a director does, and counts what is sent.
			copies := func(n byte, wait time.Duration) int {
				port.Reset()
				for start := time.Now(); time.Since(start) < wait; time.Sleep(5 * time.Millisecond) {
					l.Write(bytes.Repeat([]byte{n}, 20))
				}
				return len(decodeAll(port.Bytes()))
			}
			for n := range byte(8) {
				if sent := copies(n, delay); n > 3 && sent != 1 {
					t.Errorf("replies take %v, and request %d was sent %d times", delay, n, sent)
				}
				l.noteReplyByte()
			}
			if sent := copies(9, 12*time.Second); sent < 4 {
				t.Errorf("replies take %v, and a lost request was sent only %d times", delay, sent)
			}
		})
	}
}
