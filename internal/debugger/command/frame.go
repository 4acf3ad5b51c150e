package command

import (
	"context"
	"fmt"
	"strings"

	"github.com/phd-hls/phd/internal/debugger/packet"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
)

func parseFrame(p *parser) action {
	if p.more() { // as in Delve and gdb
		n := int(p.number("the number of a call", 0, 1<<16))
		choose := p.selectCall(func(int) int { return n })
		if p.more() {
			return p.inCall(choose)
		}
		return choose
	}
	p.fail(p.CheckFrame())
	return func(ctx context.Context, sh *Shell) (Result, error) {
		f, err := sh.Frame(ctx)
		if err != nil {
			return Result{}, err
		}
		to := "no port yet"
		if f.Dst != 0 {
			to = port(uint64(f.Dst))
		}
		lines := append([]string{fmt.Sprintf("from %s to %s: %s", port(uint64(f.Src)), to, packet.Summary(f.Data))}, packet.Dump(f.Data)...)
		m := value.Map{}.With("hex", value.Bytes(f.Data)).With("src", value.Unsigned(uint64(f.Src))).With("dst", value.Unsigned(uint64(f.Dst)))
		return Result{Value: m, note: strings.Join(lines, "\n")}, nil
	}
}

func port(bits uint64) string { return fmt.Sprintf("0x%02x", bits) }

// Traffic returns a line for each of the first frames that a state gives, and one for those that were dropped.
func Traffic(st session.State) []string {
	const most = 10 // a long capture would otherwise scroll the state off the screen
	var lines []string
	for i, frame := range st.Frames[:min(len(st.Frames), most)] {
		lines = append(lines, fmt.Sprintf("sent to %s: %s", port(st.Ports[i].(value.Int).Abs), packet.Summary(frame.(value.Bytes))))
	}
	if len(st.Frames) > most {
		lines = append(lines, fmt.Sprintf("and %d more; export FILE.pcap saves them all", len(st.Frames)-most))
	}
	if st.Consumed > 0 {
		lines = append(lines, "dropped "+plural(st.Consumed, "frame"))
	}
	return lines
}
