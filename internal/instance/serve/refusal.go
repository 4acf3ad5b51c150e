package serve

import (
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/auth"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// countRefusals makes the instance's count of dropped inputs include the packets that
// the hub refused for want of the key. For each, it sends something that the instance is
// sure to drop. It sends only a few at a time, so that a flood does not delay directors.
func (h *hub) countRefusals() {
	const batch = 16
	for n := 0; n < batch && h.refusals.Load() > 0 && h.unconfirmed() < maxInFlight; n++ {
		h.refusals.Add(-1)
		if h.takesFrames {
			h.send(instance.Frame{Data: []byte{0}, Src: 1})
		} else {
			request, _ := wire.Request{Kind: wire.Query}.Encode()
			h.inst.Direct(auth.Forge(request))
		}
	}
}
