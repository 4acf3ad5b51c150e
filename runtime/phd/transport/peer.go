package transport

import (
	"bufio"
	"net"
	"net/netip"
	"sync"
)

// Peer is a director, or whoever else sent a message.
type Peer interface {
	// Send queues a message. It never waits for the peer.
	Send(Message)
}

// datagramPeer hears only replies.
type datagramPeer struct {
	conn *net.UDPConn
	addr netip.AddrPort
}

func (p datagramPeer) Send(m Message) {
	if m.Kind == Reply {
		p.conn.WriteToUDPAddrPort(m.Data, p.addr) // a failure is a lost packet
	}
}

// These bound the bytes that wait for a peer that has stopped reading. Past the first it misses
// frames, and past the second it is disconnected. Larger limits let a peer fall further
// behind, and cost the program that much memory.
const (
	maxFrameBacklog = 32 << 20
	maxBacklog      = 2 * maxFrameBacklog
)

type streamPeer struct {
	conn net.Conn
	wake chan struct{}

	mu      sync.Mutex
	backlog []byte
}

func (p *streamPeer) Send(m Message) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case len(p.backlog) > maxBacklog:
		p.conn.Close()
	case len(p.backlog) > maxFrameBacklog && m.Kind == Sent:
	default:
		p.backlog = m.Append(p.backlog)
		select {
		case p.wake <- struct{}{}:
		default:
		}
	}
}

// run passes messages both ways until the connection ends.
func (p *streamPeer) run(handle Handler) {
	done := make(chan struct{})
	defer close(done)
	defer p.conn.Close()
	go p.write(done)
	for r := bufio.NewReader(p.conn); ; {
		m, err := Read(r)
		if err != nil {
			return
		}
		handle(p, m)
	}
}

func (p *streamPeer) write(done <-chan struct{}) {
	var batch []byte
	for {
		select {
		case <-done:
			return
		case <-p.wake:
		}
		p.mu.Lock()
		batch, p.backlog = p.backlog, batch[:0]
		p.mu.Unlock()
		if _, err := p.conn.Write(batch); err != nil {
			return
		}
	}
}
