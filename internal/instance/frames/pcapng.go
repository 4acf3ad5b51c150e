package frames

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"github.com/gopacket/gopacket/layers"
)

// ngReader reads the blocks of a pcapng file. Package pcapgo does too, but it does
// not say whether an interface's frames end in a frame check sequence.
type ngReader struct {
	r          *bufio.Reader
	order      binary.ByteOrder // of this section
	interfaces []record         // the link and fcs of each in this section
}

// sectionMagic is the type of a section's first block, in either byte order.
const sectionMagic = "\n\r\r\n"

// The types of block, and the codes of options.
const (
	interfaceBlock      = 1
	obsoletePacketBlock = 2
	simplePacketBlock   = 3
	enhancedPacketBlock = 6

	packetFlags        = 2
	interfaceFCSLength = 13
)

var errDamaged = errors.New("the file is damaged")

func (p *ngReader) next() (record, error) {
	for {
		kind, body, err := p.block()
		if err != nil {
			return record{}, err
		}
		switch kind {
		case interfaceBlock:
			if err := p.addInterface(body); err != nil {
				return record{}, err
			}
		case simplePacketBlock:
			return p.simplePacket(body)
		case enhancedPacketBlock, obsoletePacketBlock:
			return p.packet(kind, body)
		}
	}
}

// block reads a type, a length, a body and the length again.
func (p *ngReader) block() (kind uint32, body []byte, err error) {
	const overhead = 12
	head, err := p.r.Peek(overhead)
	if err == io.EOF && len(head) > 0 {
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return 0, nil, err
	}
	if string(head[:4]) == sectionMagic {
		if p.order, p.interfaces = binary.LittleEndian, nil; head[8] == 0x1a {
			p.order = binary.BigEndian
		}
	}
	kind, length := p.order.Uint32(head), p.order.Uint32(head[4:])
	if length < overhead || length > maxRecord {
		return 0, nil, errDamaged
	}
	block := make([]byte, length)
	if _, err := io.ReadFull(p.r, block); err != nil {
		return 0, nil, err
	}
	if p.order.Uint32(block[length-4:]) != length {
		return 0, nil, errDamaged
	}
	return kind, block[8 : length-4], nil
}

func (p *ngReader) addInterface(body []byte) error {
	const fixed = 8
	if len(body) < fixed {
		return errDamaged
	}
	rec := record{link: layers.LinkType(p.order.Uint16(body))}
	if value := p.option(body[fixed:], interfaceFCSLength); len(value) == 1 {
		// The format asks for bits, but gives 4 as its example, so writers use both units.
		if rec.fcs = int(value[0]); rec.fcs >= 8 {
			rec.fcs /= 8
		}
	}
	p.interfaces = append(p.interfaces, rec)
	return nil
}

func (p *ngReader) simplePacket(body []byte) (record, error) {
	if len(body) < 4 || len(p.interfaces) == 0 {
		return record{}, errDamaged
	}
	rec := p.interfaces[0]
	rec.length, rec.data = int(p.order.Uint32(body)), body[4:]
	return rec, nil
}

func (p *ngReader) packet(kind uint32, body []byte) (record, error) {
	const fixed = 20
	if len(body) < fixed {
		return record{}, errDamaged
	}
	id, captured, length := int(p.order.Uint32(body)), int(p.order.Uint32(body[12:])), int(p.order.Uint32(body[16:]))
	if kind == obsoletePacketBlock {
		id = int(p.order.Uint16(body))
	}
	if body = body[fixed:]; id >= len(p.interfaces) || padded(captured) > len(body) || captured > length {
		return record{}, errDamaged
	}
	rec := p.interfaces[id]
	rec.length, rec.data = length, body[:captured]
	if flags := p.option(body[padded(captured):], packetFlags); len(flags) == 4 {
		if fcs := p.order.Uint32(flags) >> 5 & 0xf; fcs != 0 {
			rec.fcs = int(fcs)
		}
	}
	return rec, nil
}

// option returns the value of an option in a list, or nil.
func (p *ngReader) option(list []byte, code uint16) []byte {
	for len(list) >= 4 {
		size := int(p.order.Uint16(list[2:]))
		if 4+padded(size) > len(list) {
			break
		}
		if p.order.Uint16(list) == code {
			return list[4:][:size]
		}
		list = list[4+padded(size):]
	}
	return nil
}

func padded(size int) int { return (size + 3) &^ 3 }
