package transport

import (
	"bytes"
	"errors"
	"io"
	"net"
	"sync"
	"time"

	"github.com/phd-hls/phd/runtime/phd/auth"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Handler takes one peer's messages in order. Several peers call it at once.
type Handler func(Peer, Message)

// Server talks to any number of directors.
type Server struct {
	hello   Message
	handle  Handler
	gate    auth.Gate
	refused func()

	mu           sync.Mutex
	listeners    []io.Closer
	streams      map[*streamPeer]bool
	lastDatagram time.Time // when the latest datagram came
}

// NewServer returns a server for an instance of top, which is the zero Top in
// a program without one.
func NewServer(top layout.Top, handle Handler) *Server {
	hello := Message{Kind: Hello, Number: Version, Data: []byte(top.Name)}
	if top.Frame {
		hello.Flags = TakesFrames
	} else if top.Name != "" {
		hello.Flags = TakesCalls
	}
	return &Server{hello: hello, handle: handle, refused: func() {}, streams: map[*streamPeer]bool{}}
}

// Serve talks to the director on conn, and returns when it has gone.
func (s *Server) Serve(conn net.Conn) { s.run(s.addPeer(conn)) }

func (s *Server) addPeer(conn net.Conn) *streamPeer {
	p := &streamPeer{conn: conn, wake: make(chan struct{}, 1)}
	s.mu.Lock()
	defer s.mu.Unlock()
	p.Send(s.hello)
	s.streams[p] = true
	return p
}

func (s *Server) run(p *streamPeer) {
	p.run(func(from Peer, m Message) { s.authenticate(from, m, auth.Host) })
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.streams, p)
}

// retryPause follows an error that may pass, such as a lack of descriptors. It keeps the
// loop from spinning, and delays the next director by as much.
const retryPause = 50 * time.Millisecond

func (s *Server) accept(l net.Listener) {
	for {
		switch conn, err := l.Accept(); {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			time.Sleep(retryPause)
		default:
			go s.run(s.addPeer(conn))
		}
	}
}

func (s *Server) receive(conn *net.UDPConn) {
	buf := make([]byte, 1<<16)
	for {
		switch n, from, err := conn.ReadFromUDPAddrPort(buf); {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			time.Sleep(retryPause)
		default:
			s.authenticate(datagramPeer{conn, from}, Message{Kind: Direct, Data: bytes.Clone(buf[:n])}, auth.Network)
		}
	}
}

// Announce tells every director what became of an input, since the one that
// resumes a stopped call need not be its caller. A frame has a nil caller.
func (s *Server) Announce(m Message, caller Peer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for p := range s.streams {
		own := m
		if caller != nil && caller != Peer(p) {
			own.Flags |= Foreign
		}
		p.Send(own)
	}
}

// datagramTimeout is how long a director on UDP counts as attached after its latest packet.
// It must exceed the gap between a director's polls, and a program's exit can be delayed by as much.
const datagramTimeout = 2 * time.Second

// Attached reports whether any director is there.
func (s *Server) Attached() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.streams) > 0 || time.Since(s.lastDatagram) < datagramTimeout
}

// Close stops listening, removes the sockets' files and disconnects everyone.
func (s *Server) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, l := range s.listeners {
		l.Close()
	}
	s.listeners = nil
	for p := range s.streams {
		p.conn.Close()
	}
}
