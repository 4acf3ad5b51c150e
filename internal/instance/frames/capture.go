package frames

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// ReadCapture returns the frames of a pcap or pcapng file, which may be
// compressed with gzip and may hold at most limit of them. A frame check
// sequence that the file declares is removed.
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

// record is one frame of a capture.
type record struct {
	data   []byte
	link   layers.LinkType
	length int // on the wire, of which data may be only the start
	fcs    int // how many of those bytes are the frame check sequence
}

// recordReader returns the next record of a file, or io.EOF after the last.
type recordReader func() (record, error)

func readCapture(r *bufio.Reader, limit int) (all [][]byte, err error) {
	next, err := openCapture(r)
	if err != nil {
		return nil, fmt.Errorf("not a pcap or pcapng file: %w", err)
	}
	for n := 1; ; n++ {
		rec, err := next()
		length := max(rec.length-rec.fcs, 0)
		switch {
		case err == io.EOF:
			return all, nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			return nil, fmt.Errorf("the file ends in the middle of frame %d", n)
		case err != nil:
			return nil, fmt.Errorf("frame %d: %w", n, err)
		case rec.link != layers.LinkTypeEthernet:
			return nil, fmt.Errorf("frame %d has the link type %v; capture on an Ethernet interface, not on \"any\"", n, rec.link)
		case length > MaxLen:
			return nil, fmt.Errorf("frame %d has %d bytes, over the limit of %d; capture with the interface's offloads off (ethtool -K IFACE gro off gso off tso off), "+
				"or filter it out with tcpdump -r FILE -w NEW less %[3]d", n, length, MaxLen)
		case len(rec.data) < length:
			return nil, fmt.Errorf("frame %d was cut from %d bytes to %d; capture with a larger snapshot length", n, rec.length, len(rec.data))
		case n > limit:
			return nil, fmt.Errorf("more than %d frames; split the file", limit)
		}
		all = append(all, rec.data[:length])
	}
}

func startsWith(r *bufio.Reader, magic string) bool {
	start, _ := r.Peek(len(magic))
	return bytes.Equal(start, []byte(magic))
}

func openCapture(r *bufio.Reader) (recordReader, error) {
	if startsWith(r, "\x1f\x8b") {
		unzipped, err := gzip.NewReader(r)
		if err != nil {
			return nil, err
		}
		r = bufio.NewReader(unzipped)
	}
	if startsWith(r, sectionMagic) {
		return (&ngReader{r: r}).next, nil
	}
	return openPcap(r)
}

func openPcap(r *bufio.Reader) (recordReader, error) {
	const headerLen = 24
	header, err := r.Peek(headerLen)
	if err != nil {
		return nil, err
	}
	fcs := pcapFCS(header)
	source, err := pcapgo.NewReader(r)
	if err != nil {
		return nil, err
	}
	source.SetSnaplen(maxRecord) // the header's own snapshot length may be 0, or too large to allocate
	return func() (record, error) {
		data, info, err := source.ReadPacketData()
		if err == io.EOF && info.CaptureLength > 0 {
			err = io.ErrUnexpectedEOF
		}
		return record{data, source.LinkType(), info.Length, fcs}, err
	}, nil
}

// maxRecord is the most that is read into memory for one frame, so that a damaged
// length cannot exhaust it.
const maxRecord = 16 << 20

// pcapFCS returns the bytes of frame check sequence that a pcap header declares. If
// bit 26 of its link type is set, bits 28 to 31 give that length in 16-bit words.
func pcapFCS(header []byte) int {
	link := binary.LittleEndian.Uint32(header[20:])
	if header[0] == 0xa1 {
		link = binary.BigEndian.Uint32(header[20:])
	}
	return int(link >> 26 & 1 * (link >> 28) * 2)
}
