package report

import (
	"fmt"
	"math/rand/v2"
	"net/netip"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/frames"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/sume"
)

const (
	maxFrame     = len(sume.Frame{}.Data) // bytes of the longest frame that a core takes, without its check sequence
	wireOverhead = 24                     // bytes that the wire adds to each frame: the check sequence, a preamble and a gap
)

// Mix is traffic whose frames are sent back to back, and measured together.
type Mix struct {
	Name   string
	Frames [][]byte
}

// ReadMix returns the frames of a capture.
func ReadMix(path string) (Mix, error) {
	all, err := frames.ReadCapture(path, session.MaxFrames)
	if err != nil {
		return Mix{}, err
	}
	if len(all) == 0 {
		return Mix{}, fmt.Errorf("%s holds no frame", path)
	}
	for i, frame := range all {
		if len(frame) > maxFrame {
			return Mix{}, fmt.Errorf("%s: frame %d has %d bytes, and a core takes at most %d; capture with segmentation offload off", path, i+1, len(frame), maxFrame)
		}
		all[i] = instance.Pad(frame)
	}
	return Mix{fmt.Sprintf("%s, %d frames", path, len(all)), all}, nil
}

// Flows returns UDP frames of one size, drawn at random from 64 flows.
func Flows(size int) (Mix, error) {
	const flows, headers, echoPort = 64, 42, 7
	mix, random := Mix{Name: fmt.Sprintf("UDP frames of %d bytes, from %d flows", size, flows)}, rand.New(rand.NewPCG(1, 1))
	for range burstLength {
		flow := byte(random.IntN(flows))
		client := frames.Host{MAC: [6]byte{2, 0, 0, 1, 3 * flow, flow}, IP: netip.AddrFrom4([4]byte{10, 1, 5 * flow, flow})}
		frame, err := frames.UDP(client, frames.Server, 1024+17*uint16(flow), echoPort, make([]byte, max(0, size-headers)))
		if err != nil {
			return Mix{}, err
		}
		mix.Frames = append(mix.Frames, frame)
	}
	return mix, nil
}

// inputs returns the frames as they come from the first port, repeated to fill a burst.
func (m Mix) inputs() (inputs []input) {
	for len(inputs) < burstLength {
		for _, frame := range m.Frames {
			inputs = append(inputs, input{frame: &instance.Frame{Data: frame, Src: 1}})
		}
	}
	return inputs
}
