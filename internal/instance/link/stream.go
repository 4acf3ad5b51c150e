package link

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"syscall"
	"time"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/transport"
)

// ErrClosed reports that the other end of a socket has gone.
var ErrClosed = errors.New("the instance closed the connection: its process has ended")

// These timeouts trade tolerance of a busy machine against how soon a wrong address or
// a suspended process is reported.
const (
	startWait = 2 * time.Second  // for the socket of an instance that was started a moment ago
	helloWait = 4 * time.Second  // for the instance's first message
	writeWait = 10 * time.Second // for the instance to read a message
)

// Stream is an instance at the other end of a Unix socket.
type Stream struct {
	*inbox
	conn  net.Conn
	hello transport.Message
}

func dialUnix(ctx context.Context, path string) (*Stream, error) {
	var dialer net.Dialer
	for start := time.Now(); ; time.Sleep(20 * time.Millisecond) {
		conn, err := dialer.DialContext(ctx, "unix", path)
		switch {
		case err == nil:
			return Open(conn)
		case errors.Is(err, fs.ErrPermission):
			return nil, errors.New("permission denied: only the user who started the instance may direct it")
		case !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ECONNREFUSED):
			return nil, err
		case time.Since(start) > startWait:
			return nil, errors.New("nothing listens there; check that the instance is running, and the address that phdctl serve printed or that PHD_LISTEN names")
		}
	}
}

// Open takes over a connection to an instance.
func Open(conn net.Conn) (*Stream, error) {
	hello, err := readHello(conn)
	if err != nil {
		conn.Close()
		return nil, err
	}
	s := &Stream{inbox: newInbox(), conn: conn, hello: hello}
	go s.read()
	return s, nil
}

func readHello(conn net.Conn) (transport.Message, error) {
	conn.SetReadDeadline(time.Now().Add(helloWait))
	defer conn.SetReadDeadline(time.Time{})
	m, err := transport.Read(conn)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return m, errors.New("no reply; check that the socket is a PhD instance's, and that its process is not suspended")
	case err != nil || m.Kind != transport.Hello:
		return m, errors.New("what listens there is not a PhD instance; check the address")
	case m.Number != transport.Version:
		return m, fmt.Errorf("the instance speaks version %d of the socket format and this phdctl version %d; use the phdctl of its release", m.Number, transport.Version)
	}
	return m, nil
}

// Top returns the name of the top that the instance runs, or "".
func (s *Stream) Top() string { return string(s.hello.Data) }

func (s *Stream) read() {
	for r := bufio.NewReader(s.conn); ; {
		m, err := transport.Read(r)
		if err != nil {
			s.fail(ErrClosed)
			return
		}
		if e, ok := eventOf(m); ok {
			e.Foreign = m.Flags&transport.Foreign != 0
			s.put(e)
		}
	}
}

// Direct implements [instance.Instance].
func (s *Stream) Direct(packet []byte) error {
	return s.write(transport.Message{Kind: transport.Direct, Data: packet})
}

// Call implements [instance.Instance].
func (s *Stream) Call(args []uint64) error {
	if s.hello.Flags&transport.TakesCalls == 0 {
		return instance.ErrNoInput
	}
	s.expect()
	return s.write(transport.Message{Kind: transport.Call, Data: transport.Words(args)})
}

// Send implements [instance.Instance].
func (s *Stream) Send(frame instance.Frame) error {
	if s.hello.Flags&transport.TakesFrames == 0 {
		return instance.ErrNoInput
	}
	s.expect()
	return s.write(transport.Message{Kind: transport.Send, Src: frame.Src, Data: frame.Data})
}

func (s *Stream) write(m transport.Message) error {
	if len(m.Data) > transport.MaxData {
		return fmt.Errorf("%d bytes are over the link's limit of %d", len(m.Data), transport.MaxData)
	}
	s.conn.SetWriteDeadline(time.Now().Add(writeWait))
	switch _, err := s.conn.Write(m.Append(nil)); {
	case errors.Is(err, os.ErrDeadlineExceeded):
		s.conn.Close() // half a message may have gone
		return errors.New("the instance has stopped reading; check that its process is not suspended")
	case err != nil:
		return ErrClosed
	}
	return nil
}

// Close implements [instance.Instance].
func (s *Stream) Close() error { return s.conn.Close() }
