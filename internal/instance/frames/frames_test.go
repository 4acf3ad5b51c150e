package frames

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

var sample = [][]byte{bytes.Repeat([]byte{1}, 60), bytes.Repeat([]byte{2}, 1514)}

const (
	microseconds = 0xa1b2c3d4
	nanoseconds  = 0xa1b23c4d
)

// pcap writes the sample by hand, each frame claiming to have had lost more bytes.
func pcap(order binary.AppendByteOrder, magic uint32, link layers.LinkType, lost int) []byte {
	b := order.AppendUint16(order.AppendUint16(order.AppendUint32(nil, magic), 2), 4)
	for _, word := range []uint32{0, 0, 0, uint32(link)} {
		b = order.AppendUint32(b, word)
	}
	for _, frame := range sample {
		for _, word := range []int{1, 2, len(frame), len(frame) + lost} {
			b = order.AppendUint32(b, uint32(word))
		}
		b = append(b, frame...)
	}
	return b
}

func pcapng(link layers.LinkType) []byte {
	var b bytes.Buffer
	w, _ := pcapgo.NewNgWriter(&b, link)
	for _, frame := range sample {
		w.WritePacket(gopacket.CaptureInfo{CaptureLength: len(frame), Length: len(frame)}, frame)
	}
	w.Flush()
	return b.Bytes()
}

// ngWithFCS writes the sample by hand, each frame with 4 more bytes that the
// options of its interface or its own declare.
func ngWithFCS(order binary.AppendByteOrder, interfaceOptions, packetOptions []byte) (b []byte) {
	words := func(words ...int) (b []byte) {
		for _, word := range words {
			b = order.AppendUint32(b, uint32(word))
		}
		return b
	}
	block := func(kind int, parts ...[]byte) {
		body := slices.Concat(parts...)
		b = slices.Concat(b, words(kind, len(body)+12), body, words(len(body)+12))
	}
	one := order.AppendUint16(order.AppendUint16(nil, 1), 0) // version 1.0, and also Ethernet
	block(0x0a0d0d0a, words(0x1a2b3c4d), one, words(-1, -1))
	block(interfaceBlock, one, words(0), interfaceOptions)
	for _, frame := range sample {
		size := len(frame) + 4
		block(enhancedPacketBlock, words(0, 0, 0, size, size), frame, []byte("FCS!"), make([]byte, -size&3), packetOptions)
	}
	return b
}

func pcapWithFCS() []byte {
	var b bytes.Buffer
	w := pcapgo.NewWriter(&b)
	w.WriteFileHeader(65535, layers.LinkTypeEthernet)
	for _, frame := range sample {
		w.WritePacket(gopacket.CaptureInfo{CaptureLength: len(frame) + 4, Length: len(frame) + 4}, append(slices.Clip(frame), "FCS!"...))
	}
	b.Bytes()[23] = 0x24
	return b.Bytes()
}

func oversized() []byte {
	var b bytes.Buffer
	w, _ := pcapgo.NewNgWriter(&b, layers.LinkTypeEthernet)
	for _, size := range []int{60, 65000} {
		w.WritePacket(gopacket.CaptureInfo{CaptureLength: size, Length: size}, make([]byte, size))
	}
	w.Flush()
	return b.Bytes()
}

func gzipped(data []byte) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	w.Write(data)
	w.Close()
	return b.Bytes()
}

func read(data []byte) ([][]byte, error) {
	return readCapture(bufio.NewReader(bytes.NewReader(data)), 2)
}

func TestCaptureFormats(t *testing.T) {
	for i, data := range [][]byte{
		pcap(binary.LittleEndian, microseconds, layers.LinkTypeEthernet, 0),
		pcap(binary.BigEndian, microseconds, layers.LinkTypeEthernet, 0),
		pcap(binary.LittleEndian, nanoseconds, layers.LinkTypeEthernet, 0),
		pcap(binary.BigEndian, nanoseconds, layers.LinkTypeEthernet, 0),
		pcapng(layers.LinkTypeEthernet),
		gzipped(pcapng(layers.LinkTypeEthernet)),
		gzipped(pcapWithFCS()),
		ngWithFCS(binary.LittleEndian, []byte{13, 0, 1, 0, 4, 0, 0, 0}, nil),
		ngWithFCS(binary.BigEndian, []byte{0, 13, 0, 1, 32, 0, 0, 0}, nil),
		ngWithFCS(binary.LittleEndian, nil, []byte{2, 0, 4, 0, 4 << 5, 0, 0, 0}),
	} {
		if got, err := read(data); err != nil || !slices.EqualFunc(got, sample, bytes.Equal) {
			t.Errorf("file %d gives %d frames, %v", i, len(got), err)
		}
	}
}

func TestBadCaptures(t *testing.T) {
	good, ng := pcap(binary.LittleEndian, microseconds, layers.LinkTypeEthernet, 0), pcapng(layers.LinkTypeEthernet)
	for i, c := range []struct {
		data []byte
		want string
	}{
		{nil, "not a pcap"},
		{[]byte("00112233445566778899aabbccddeeff"), "not a pcap"},
		{good[:len(good)-1], "ends in the middle of frame 2"},
		{good[:len(good)-1514], "ends in the middle of frame 2"},
		{ng[:len(ng)-100], "ends in the middle of frame 2"},
		{ng[:len(ng)-1540], "ends in the middle of frame 2"},
		{append(slices.Clone(good), good[24:]...), "more than 2 frames"},
		{pcap(binary.LittleEndian, microseconds, layers.LinkTypeLinuxSLL, 0), "link type Linux SLL"},
		{oversized(), "frame 2 has 65000 bytes"},
		{gzipped(ng)[:60], "ends in the middle of frame 1"},
		{pcapng(layers.LinkTypeRaw), "link type Raw"},
		{pcap(binary.LittleEndian, microseconds, layers.LinkTypeEthernet, 4), "cut from 64 bytes to 60"},
	} {
		if _, err := read(c.data); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("file %d: got %v, want %s", i, err, c.want)
		}
	}
}

func FuzzCapture(f *testing.F) {
	f.Add(pcap(binary.LittleEndian, microseconds, layers.LinkTypeEthernet, 0))
	f.Add(pcapng(layers.LinkTypeEthernet))
	f.Fuzz(func(t *testing.T, data []byte) {
		all, _ := read(data)
		for _, frame := range all {
			if len(frame) > MaxLen {
				t.Errorf("a frame of %d bytes was read", len(frame))
			}
		}
	})
}

func TestQuestion(t *testing.T) {
	query, err := Question("www.example.com", "a")
	if err != nil {
		t.Fatal(err)
	}
	frame, err := UDP(Client, Server, ClientPort, 53, query)
	if got, want := fmt.Sprintf("%x", frame[26:38]), "c00002fe"+"c000020a"+"c000"+"0035"; err != nil || got != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	if got, want := fmt.Sprintf("%x", query), "000101000001000000000000"+"03777777076578616d706c6503636f6d00"+"00010001"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
