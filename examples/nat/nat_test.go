package nat

import (
	"fmt"
	"testing"
	"time"

	"github.com/phd-hls/phd/examples/inettest"
	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
	"github.com/phd-hls/phd/runtime/sume/table"
)

var hostMAC, upstreamMAC = inet.MAC{2, 0, 0, 0, 0, 1}, inet.MAC{2, 0, 0, 0, 0, 2}

const server = "198.51.100.7:53"

// start resets the NAT, and lets it find its gateway.
func start() {
	Reset(table.Seed{1, 2})
	nextIndex = 0
	f := new(sume.Frame)
	FindGateway(f)
	arp, _ := inet.EthernetOf(f).ARP()
	arp.Answer(upstreamMAC)
	f.Src = outsidePort
	Handle(f)
}

func public(index int) string { return fmt.Sprint(publicIP, ":", firstPort+index) }

func fromInside(t *testing.T, host string, now time.Duration) *sume.Frame {
	f := inettest.Packet{From: hostMAC, To: mac, Src: host, Dst: server, TTL: 9}.Frame(t, insidePort, now)
	Handle(f)
	return f
}

func fromOutside(t *testing.T, to string, now time.Duration) *sume.Frame {
	f := inettest.Packet{From: upstreamMAC, To: mac, Src: server, Dst: to, TTL: 9}.Frame(t, outsidePort, now)
	Handle(f)
	return f
}

func leavesAs(t *testing.T, f *sume.Frame, src string) {
	t.Helper()
	inettest.Packet{From: mac, To: upstreamMAC, Src: src, Dst: server, TTL: 8}.Check(t, f, outsidePort)
}

func TestFlowsAreTranslatedUntilTheyAge(t *testing.T) {
	start()
	const a, b = "192.168.0.2:1000", "192.168.0.3:1000"
	leavesAs(t, fromInside(t, a, 0), public(0))
	leavesAs(t, fromInside(t, b, 0), public(1))
	leavesAs(t, fromInside(t, a, idleTime-1), public(0))

	inettest.Packet{From: mac, To: hostMAC, Src: server, Dst: a, TTL: 8}.Check(t, fromOutside(t, public(0), idleTime), insidePort)
	for _, to := range []string{public(1), public(2), public(-maxFlows)} {
		if fromOutside(t, to, idleTime).Dst != 0 {
			t.Errorf("a packet to %s was let in", to)
		}
	}
	leavesAs(t, fromInside(t, b, idleTime), public(2))
}

func TestAFullNATKeepsTheFlowsThatItHas(t *testing.T) {
	start()
	opened := map[string]string{}
	for i := range 2 * maxFlows {
		if host := fmt.Sprint("192.168.0.2:", 1+i); fromInside(t, host, 0).Dst != 0 {
			opened[host] = public(i % maxFlows)
		}
	}
	if len(opened) < maxFlows*9/10 || len(opened) > maxFlows {
		t.Errorf("%d flows were opened", len(opened))
	}
	for host, src := range opened {
		leavesAs(t, fromInside(t, host, time.Second), src)
	}
}
