package link

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"syscall"

	"github.com/phd-hls/phd/internal/instance"
)

// packets is a link on which a Read or a Write is one direction packet.
type packets struct {
	*inbox
	conn io.ReadWriteCloser
}

func newPackets(conn io.ReadWriteCloser) *packets {
	p := &packets{newInbox(), conn}
	go p.read()
	return p
}

func dialUDP(ctx context.Context, hostPort string) (*packets, error) {
	var dialer net.Dialer
	conn, err := dialer.DialContext(ctx, "udp", hostPort)
	if err != nil {
		return nil, err
	}
	return newPackets(conn), nil
}

func (p *packets) read() {
	buf := make([]byte, 1<<16)
	for {
		n, err := p.conn.Read(buf)
		if err == nil {
			p.put(instance.Event{Kind: instance.Reply, Packet: bytes.Clone(buf[:n])})
		} else if !isLoss(err) {
			p.fail(err)
			return
		}
	}
}

// isLoss reports whether err says no more than that one packet went astray.
func isLoss(err error) bool {
	return errors.Is(err, syscall.ECONNREFUSED) || errors.Is(err, syscall.ENOBUFS)
}

func (p *packets) Direct(packet []byte) error {
	if _, err := p.conn.Write(packet); !isLoss(err) {
		return err
	}
	return nil
}

func (p *packets) Call([]uint64) error       { return instance.ErrNoInput }
func (p *packets) Send(instance.Frame) error { return instance.ErrNoInput }
func (p *packets) Close() error              { return p.conn.Close() }
