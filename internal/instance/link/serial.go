package link

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"
	"sync"
	"time"

	"go.bug.st/serial"

	"github.com/phd-hls/phd/runtime/phd/wire"
)

func dialSerial(target string) (*packets, error) {
	path, baud := target, wire.DefaultBaud
	if i := strings.LastIndex(target, "@"); i >= 0 && !strings.ContainsAny(target[i:], `/\`) {
		n, err := strconv.Atoi(target[i+1:])
		if path, baud = target[:i], n; err != nil || baud <= 0 {
			return nil, fmt.Errorf("%q is not a baud rate; write serial:PATH or serial:PATH@%d", target[i+1:], wire.DefaultBaud)
		}
	}
	port, err := serial.Open(path, &serial.Mode{BaudRate: baud})
	if err != nil {
		return nil, explainPort(err)
	}
	return newPackets(newSerialLine(port, baud)), nil
}

func explainPort(err error) error {
	is := func(code serial.PortErrorCode) bool {
		e, ok := errors.AsType[*serial.PortError](err)
		return ok && e.Code() == code
	}
	switch {
	case errors.Is(err, fs.ErrNotExist) || is(serial.PortNotFound):
		return errors.New("there is no such port; check that the board is plugged in, and look for /dev/ttyUSB*, /dev/cu.* or COM*")
	case is(serial.PermissionDenied):
		return errors.New("permission denied; on Debian or Ubuntu, join the group dialout and log in again")
	case is(serial.PortBusy):
		return errors.New("another program has the port open; a serial line takes one director at a time")
	case is(serial.InvalidSerialPort):
		return fmt.Errorf("it is not a serial port, or does not take that baud rate (%w)", err)
	}
	return err
}

// serialLine makes each Read or Write of a serial port one packet.
//
// A director resends a request far sooner than a serial line can answer, and the
// copies would queue up ahead of the next request. So Write drops a repeated request
// until its reply is overdue. The time allowed is learnt from earlier requests, per byte,
// which also suits a simulated board that is slower than its baud rate.
type serialLine struct {
	port     io.ReadWriteCloser
	byteTime time.Duration // at the baud rate
	in       *bufio.Reader
	decoder  slipDecoder

	mu         sync.Mutex
	perByte    time.Duration // an estimate of the time to a reply, for each byte of the request
	measured   bool          // perByte comes from a reply
	request    []byte        // the latest request, as a SLIP frame
	copies     int           // how many times it has been sent
	lastActive time.Time     // when it was last sent, or a byte of a reply last came
	timed      bool          // the first byte of the request's reply has come
}

const (
	bitsPerByte = 10 // with the start and stop bits
	// adapterDelay covers a USB adapter, which holds bytes back for up to 16 ms each way.
	adapterDelay = 50 * time.Millisecond
	// firstPerByte is the estimate until there is a measurement. It allows about half a
	// second for a short request. A real board waits that long only if its first request is lost.
	firstPerByte = 10 * time.Millisecond
	// The wait doubles with each copy of a request. These bound it, so that a noisy line
	// still gets many tries. Lower bounds would queue needless copies on a slow one.
	maxDoublings = 2
	longestWait  = 3 * time.Second
)

func newSerialLine(port io.ReadWriteCloser, baud int) *serialLine {
	return &serialLine{port: port, in: bufio.NewReader(port), byteTime: bitsPerByte * time.Second / time.Duration(baud), perByte: firstPerByte}
}

func (l *serialLine) Write(packet []byte) (int, error) {
	if frame := slipFrame(packet); l.due(frame) {
		if _, err := io.Copy(l.port, bytes.NewReader(frame)); err != nil {
			return 0, fmt.Errorf("the serial port has gone: %w", err)
		}
	}
	return len(packet), nil
}

// due reports whether to send a frame now, and if so notes that it was sent.
func (l *serialLine) due(frame []byte) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !bytes.Equal(frame, l.request) {
		l.request, l.copies, l.timed = frame, 0, false
	} else if time.Since(l.lastActive) < l.resendDelay() {
		return false
	}
	l.copies, l.lastActive = l.copies+1, time.Now()
	return true
}

// resendDelay returns how long the line must be silent before the request is sent again.
func (l *serialLine) resendDelay() time.Duration {
	size := time.Duration(len(l.request))
	return l.byteTime*size + min((adapterDelay+2*l.perByte*size)<<min(l.copies-1, maxDoublings), longestWait)
}

func (l *serialLine) Read(buf []byte) (int, error) {
	for {
		b, err := l.in.ReadByte()
		if err != nil {
			return 0, fmt.Errorf("the serial port has gone: %w", err)
		}
		packet := l.decoder.add(b)
		if l.noteReplyByte(); packet != nil {
			return copy(buf, packet), nil
		}
	}
}

// noteReplyByte notes a byte from the board, and updates perByte if it is the first of a
// reply. The estimate rises at once, but falls by at most half. As in TCP, a request that
// was sent twice is not timed, since its reply may be to either copy; if nothing has been
// measured yet, the estimate is doubled instead.
func (l *serialLine) noteReplyByte() {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.timed:
	case l.copies == 1:
		sample := time.Since(l.lastActive) / time.Duration(len(l.request))
		if l.measured {
			sample = max(sample, l.perByte/2)
		}
		l.perByte, l.measured = sample, true
	case !l.measured:
		l.perByte = min(2*l.perByte, longestWait)
	}
	l.lastActive, l.timed = time.Now(), true
}

func (l *serialLine) Close() error { return l.port.Close() }
