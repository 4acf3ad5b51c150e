package command

import (
	"cmp"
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
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// sendOptionPattern matches the last option of a send.
var sendOptionPattern = regexp.MustCompile(`(?i)\s+(?:(from|to|src|seq|ack)\s+([0-9a-f:\[][0-9a-fox_:.\]]*)|(flags)\s+([a-z.]+))$`)

// maxSendOptions is more than a send can use. It bounds the searches of a long line,
// and what lies beyond it is refused as part of the frame.
const maxSendOptions = 16

// envelope holds the options of a send: the port on which its frames arrive, and their header fields.
type envelope struct {
	port    uint8
	src, to frames.Host
	frames.Segment
	addressed bool // an option was given that only send udp, tcp and dns take
	forTCP    bool // an option was given that only send tcp takes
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
	e := envelope{port: 1, src: frames.Client, to: frames.Server, Segment: frames.Segment{FromPort: frames.ClientPort}}
	for range maxSendOptions {
		found := sendOptionPattern.FindStringSubmatch(p.text)
		if found == nil {
			break
		}
		p.text = strings.TrimSuffix(p.text, found[0])
		option, text := strings.ToLower(found[1]+found[3]), found[2]+found[4]
		e.addressed, e.forTCP = e.addressed || option != "from", e.forTCP || option == "flags" || option == "seq" || option == "ack"
		switch option {
		case "from":
			e.port = p.sourcePort(text)
		case "to":
			p.address(&e.to, option, text)
		case "src":
			if both, err := netip.ParseAddrPort(text); err == nil {
				text, e.FromPort = both.Addr().String(), both.Port()
			}
			p.address(&e.src, option, text)
		case "flags":
			e.Flags = text
		case "seq":
			e.Seq = p.sequenceNumber(option, text)
		case "ack":
			e.Ack = p.sequenceNumber(option, text)
		}
	}
	if e.to.IP.Is6() && e.src.IP == frames.Client.IP {
		e.src.IP = frames.Client6
	}
	return e
}

func (p *parser) address(host *frames.Host, option, text string) {
	if ip, err := netip.ParseAddr(text); err == nil {
		host.IP = ip
	} else if mac, err := net.ParseMAC(text); err == nil && len(mac) == len(host.MAC) {
		host.MAC = [6]byte(mac)
	} else {
		p.fail(fmt.Errorf("%s %s: expected an IPv4 address, an IPv6 address or a MAC address", option, text))
	}
}

func (p *parser) sequenceNumber(option, text string) uint32 {
	n, err := value.ParseScalar(layout.Type{Bits: 32}, text)
	if err != nil {
		p.fail(fmt.Errorf("%s: %w", option, err))
	}
	return uint32(n.Abs)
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
		kind = p.keyword("udp", "tcp", "dns")
	}
	switch {
	case kind == "tcp":
		return p.segment(e)
	case e.forTCP:
		p.misuse("only send tcp takes flags, seq and ack")
	case kind == "udp":
		port := p.number("the UDP port", 0, 1<<16-1)
		return p.datagram(e, uint16(port), p.payload())
	case kind == "dns":
		name, qtype := p.word("a name"), "A"
		if p.more() {
			qtype = p.word("a type")
		}
		query, err := frames.Question(name, qtype)
		p.fail(err)
		return p.datagram(e, 53, query)
	case e.addressed:
		p.misuse("only send udp, send tcp and send dns take a to or a src")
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

func (p *parser) datagram(e envelope, port uint16, payload []byte) [][]byte {
	frame, err := frames.UDP(e.src, e.to, e.FromPort, port, payload)
	p.fail(err)
	return [][]byte{frame}
}

func (p *parser) segment(e envelope) [][]byte {
	e.ToPort = uint16(p.number("the TCP port", 0, 1<<16-1))
	var payload []byte
	if p.more() {
		payload = p.payload()
	}
	if len(payload) > 0 {
		e.Flags = cmp.Or(e.Flags, "PA")
	}
	e.Flags = cmp.Or(e.Flags, "S")
	frame, err := frames.TCP(e.src, e.to, e.Segment, payload)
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
