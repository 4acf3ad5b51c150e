package command

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"math/bits"
	"net"
	"net/netip"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/frames"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
)

// sendOptionPattern matches the last option of a send.
var sendOptionPattern = regexp.MustCompile(`(?i)\s+(from|to)\s+([0-9a-f][0-9a-fox_:.]*)$`)

// envelope is how the frames of a send arrive.
type envelope struct {
	port      uint8
	to        frames.Host
	addressed bool
}

func parseSend(p *parser) action {
	background := p.background()
	p.needFrameTop()
	e := p.envelope()
	var batch []instance.Frame
	for _, data := range p.frames(e) {
		if len(data) > frames.MaxLen {
			p.fail(fmt.Errorf("a frame of %d bytes is over the limit of %d", len(data), frames.MaxLen))
		}
		batch = append(batch, instance.Frame{Data: data, Src: e.port})
	}
	return running(background, func(s *session.Session, ctx context.Context) error { return s.Send(ctx, batch) })
}

func (p *parser) needFrameTop() {
	switch {
	case len(p.Tops) == 0:
		p.fail(errors.New("the program has no top to send to; add //phd:top to a func(*sume.Frame), and rebuild"))
	case p.Top != nil && !p.Top.Frame:
		p.fail(fmt.Errorf("%s does not take frames; use call", signature(p.Top)))
	}
}

// envelope takes the options off the end of the line.
func (p *parser) envelope() envelope {
	e := envelope{port: 1, to: frames.Server}
	for {
		found := sendOptionPattern.FindStringSubmatch(p.text)
		if found == nil {
			return e
		}
		p.text = strings.TrimSuffix(p.text, found[0])
		if strings.EqualFold(found[1], "from") {
			e.port = p.sourcePort(found[2])
			continue
		}
		e.addressed = true
		if ip, err := netip.ParseAddr(found[2]); err == nil && ip.Is4() {
			e.to.IP = ip
		} else if mac, err := net.ParseMAC(found[2]); err == nil && len(mac) == len(e.to.MAC) {
			e.to.MAC = [6]byte(mac)
		} else {
			p.fail(fmt.Errorf("to %s: expected an IPv4 address or a MAC address", found[2]))
		}
	}
}

func (p *parser) sourcePort(text string) uint8 {
	n, err := value.ParseInt(text)
	if err != nil || n.Abs > 0x80 || bits.OnesCount64(n.Abs) != 1 {
		p.fail(fmt.Errorf("from %s: a port is one bit: 0x01, 0x04, 0x10 or 0x40 for the 10G ports, and the bit above each for the host's", text))
	}
	return uint8(n.Abs)
}

func (p *parser) frames(e envelope) [][]byte {
	var kind string
	if strings.ContainsAny(p.text, " \t") && !isCapture(p.text) {
		kind = p.keyword("udp", "dns")
	}
	switch {
	case kind == "udp":
		port := p.number("the UDP port", 0, 1<<16-1)
		return p.datagram(e.to, uint16(port), p.payload())
	case kind == "dns":
		name, qtype := p.word("a name"), "A"
		if p.more() {
			qtype = p.word("a type")
		}
		query, err := frames.Question(name, qtype)
		p.fail(err)
		return p.datagram(e.to, 53, query)
	case e.addressed:
		p.misuse("only send udp and send dns take a to")
	}
	what := p.rest("a frame")
	if !strings.ContainsAny(what, `./\`) {
		return [][]byte{p.hexBytes(what)}
	}
	batch, err := frames.ReadCapture(p.path(what), session.MaxFrames)
	p.fail(err)
	return batch
}

func isCapture(name string) bool {
	return strings.HasPrefix(filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz")), ".pcap") && !strings.Contains(name, `"`)
}

func (p *parser) datagram(to frames.Host, port uint16, payload []byte) [][]byte {
	frame, err := frames.UDP(frames.Client, to, frames.ClientPort, port, payload)
	p.fail(err)
	return [][]byte{frame}
}

// payload takes hex, or text in Go's quotes.
func (p *parser) payload() []byte {
	spelt := p.rest("a payload")
	if !strings.HasPrefix(spelt, `"`) {
		return p.hexBytes(spelt)
	}
	text, err := strconv.Unquote(spelt)
	if err != nil {
		p.fail(fmt.Errorf("%s is not a Go string", spelt))
	}
	return []byte(text)
}

func (p *parser) hexBytes(text string) []byte {
	digits := value.HexDigits(strings.Trim(text, `"'`))
	data, err := hex.DecodeString(digits)
	if bad, ok := errors.AsType[hex.InvalidByteError](err); ok {
		p.misuse(fmt.Sprintf("%q, at byte %d, is not a hex digit", rune(bad), len(data)))
	} else if err != nil || len(data) == 0 {
		p.fail(fmt.Errorf("the hex has %s; a byte takes two", plural(len(digits), "digit")))
	}
	return data
}
