package frames

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// ngMagic starts a pcapng file of either byte order.
var ngMagic = []byte{0x0a, 0x0d, 0x0d, 0x0a}

// ReadCapture returns the frames of a pcap or pcapng file, which may hold at
// most limit of them.
func ReadCapture(path string, limit int) ([][]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	all, err := readCapture(bufio.NewReader(f), limit)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return all, nil
}

func readCapture(r *bufio.Reader, limit int) (all [][]byte, err error) {
	source, link, err := openCapture(r)
	if err != nil {
		return nil, fmt.Errorf("not a pcap or pcapng file: %w", err)
	}
	for n := 1; ; n++ {
		data, info, err := source.ReadPacketData()
		if len(info.AncillaryData) > 0 {
			link = info.AncillaryData[0].(layers.LinkType)
		}
		switch {
		case err == io.EOF && info.CaptureLength == 0:
			return all, nil
		case err == io.EOF, errors.Is(err, io.ErrUnexpectedEOF):
			return nil, fmt.Errorf("the file ends in the middle of frame %d", n)
		case err != nil:
			return nil, fmt.Errorf("frame %d: %w", n, err)
		case link != layers.LinkTypeEthernet:
			return nil, fmt.Errorf("frame %d has the link type %v; capture on an Ethernet interface, not on \"any\"", n, link)
		case info.CaptureLength < info.Length:
			return nil, fmt.Errorf("frame %d was cut from %d bytes to %d; capture with a larger snapshot length", n, info.Length, info.CaptureLength)
		case n > limit:
			return nil, fmt.Errorf("more than %d frames; split the file", limit)
		}
		all = append(all, data)
	}
}

// openCapture returns the file's packets and their link type, unless each has its own.
func openCapture(r *bufio.Reader) (gopacket.PacketDataSource, layers.LinkType, error) {
	if magic, _ := r.Peek(len(ngMagic)); bytes.Equal(magic, ngMagic) {
		source, err := pcapgo.NewNgReader(r, pcapgo.NgReaderOptions{WantMixedLinkType: true})
		return source, layers.LinkTypeNull, err
	}
	source, err := pcapgo.NewReader(r)
	if err != nil {
		return nil, 0, err
	}
	source.SetSnaplen(1 << 18) // a header may claim none, or one that no memory holds
	return source, source.LinkType(), nil
}
