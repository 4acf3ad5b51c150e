package inet_test

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

// flowPacket holds the fields of a packet, which gopacket lays out.
type flowPacket struct {
	v6, udp            bool
	tags               []uint16
	priority           uint8
	srcMAC, dstMAC     inet.MAC
	src, dst           netip.Addr
	ttl, class         uint8
	options, payload   []byte
	srcPort, dstPort   uint16
	seq, ack           uint32
	syn, fin, tcpExtra bool
}

func randomBytes(r *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = []byte{0, 0xff, byte(r.Uint32())}[r.IntN(3)] // the extremes are where checksums go wrong
	}
	return b
}

// shuffle gives new values to the fields that have setters.
func (p *flowPacket) shuffle(r *rand.Rand) {
	size := 4
	if p.v6 {
		size = 16
	}
	p.src, _ = netip.AddrFromSlice(randomBytes(r, size))
	p.dst, _ = netip.AddrFromSlice(randomBytes(r, size))
	p.srcMAC, p.dstMAC = inet.MAC(randomBytes(r, 6)), inet.MAC(randomBytes(r, 6))
	p.ttl, p.class, p.priority = uint8(r.Uint32()), uint8(r.Uint32()), uint8(r.IntN(8))
	p.srcPort, p.dstPort, p.seq, p.ack = uint16(r.Uint32()), uint16(r.Uint32()), r.Uint32(), r.Uint32()
	p.syn, p.fin = r.IntN(2) == 0, r.IntN(2) == 0
	p.tags = slices.Clone(p.tags)
	for i := range p.tags {
		p.tags[i] = uint16(r.IntN(4096))
	}
}

func randomFlowPacket(r *rand.Rand) flowPacket {
	p := flowPacket{
		v6: r.IntN(2) == 0, udp: r.IntN(2) == 0, tcpExtra: r.IntN(2) == 0, tags: make([]uint16, r.IntN(3)),
		payload: randomBytes(r, 20+r.IntN(40)),
	}
	if words := r.IntN(11); !p.v6 && words > 0 {
		p.options = append([]byte{0x9e, byte(4 * words)}, randomBytes(r, 4*words-2)...)
	}
	p.shuffle(r)
	return p
}

func (p flowPacket) frame(t *testing.T) *sume.Frame {
	t.Helper()
	protocol := layers.IPProtocolTCP
	if p.udp {
		protocol = layers.IPProtocolUDP
	}
	v4 := &layers.IPv4{Version: 4, TOS: p.class, TTL: p.ttl, Protocol: protocol, SrcIP: p.src.AsSlice(), DstIP: p.dst.AsSlice()}
	if p.options != nil {
		v4.Options = []layers.IPv4Option{{OptionType: p.options[0], OptionLength: p.options[1], OptionData: p.options[2:]}}
	}
	var ip interface {
		gopacket.NetworkLayer
		gopacket.SerializableLayer
	} = v4
	next := layers.EthernetTypeIPv4
	if p.v6 {
		ip = &layers.IPv6{Version: 6, TrafficClass: p.class, FlowLabel: 0xabcde, HopLimit: p.ttl, NextHeader: protocol, SrcIP: v4.SrcIP, DstIP: v4.DstIP}
		next = layers.EthernetTypeIPv6
	}
	tcp := &layers.TCP{SrcPort: layers.TCPPort(p.srcPort), DstPort: layers.TCPPort(p.dstPort), Seq: p.seq, Ack: p.ack, SYN: p.syn, FIN: p.fin, Window: 99}
	if p.tcpExtra {
		tcp.Options = []layers.TCPOption{{OptionType: layers.TCPOptionKindMSS, OptionData: []byte{5, 180}}}
	}
	udp := &layers.UDP{SrcPort: layers.UDPPort(p.srcPort), DstPort: layers.UDPPort(p.dstPort)}
	tcp.SetNetworkLayerForChecksum(ip)
	udp.SetNetworkLayerForChecksum(ip)
	stack := []gopacket.SerializableLayer{ip, tcp, gopacket.Payload(p.payload)}
	if p.udp {
		stack[1] = udp
	}
	for _, id := range slices.Backward(p.tags) {
		stack, next = slices.Insert(stack, 0, gopacket.SerializableLayer(&layers.Dot1Q{VLANIdentifier: id, Priority: p.priority, Type: next})), layers.EthernetTypeDot1Q
	}
	return layOut(t, slices.Insert(stack, 0, gopacket.SerializableLayer(&layers.Ethernet{SrcMAC: p.srcMAC[:], DstMAC: p.dstMAC[:], EthernetType: next}))...)
}

func layOut(t *testing.T, stack ...gopacket.SerializableLayer) *sume.Frame {
	t.Helper()
	buf := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializeLayers(buf, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, stack...); err != nil {
		t.Fatal(err)
	}
	f := &sume.Frame{Src: 4}
	f.Len = copy(f.Data[:], buf.Bytes())
	return f
}

// carrier is an Ethernet header or a tag.
type carrier interface {
	VLAN() (inet.VLAN, bool)
	IPv4() (inet.IPv4, bool)
	IPv6() (inet.IPv6, bool)
}

// network is what the two IP views share.
type network interface {
	Src() netip.Addr
	Dst() netip.Addr
	SetSrc(netip.Addr)
	SetDst(netip.Addr)
	TrafficClass() uint8
	SetTrafficClass(uint8)
	TCP() (inet.TCP, bool)
	UDP() (inet.UDP, bool)
}

// exchange checks that f reads as p, and sets its fields to those of q.
func exchange(t *testing.T, f *sume.Frame, p, q flowPacket) {
	t.Helper()
	check := func(what string, ok bool) {
		t.Helper()
		if !ok {
			t.Fatalf("wrong %s in %x", what, f.Data[:f.Len])
		}
	}
	eth := inet.EthernetOf(f)
	check("MAC", eth.Src() == p.srcMAC && eth.Dst() == p.dstMAC)
	eth.SetSrc(q.srcMAC)
	eth.SetDst(q.dstMAC)
	var link carrier = eth
	for i, id := range p.tags {
		tag, ok := link.VLAN()
		check("tag", ok && tag.ID() == id && tag.Priority() == p.priority)
		tag.SetID(q.tags[i])
		tag.SetPriority(q.priority)
		link = tag
	}
	_, tagged := link.VLAN()
	v4, is4 := link.IPv4()
	v6, is6 := link.IPv6()
	check("type", !tagged && is4 != p.v6 && is6 == p.v6)
	var ip network = v4
	if p.v6 {
		check("IPv6 header", v6.HopLimit() == p.ttl && v6.FlowLabel() == 0xabcde && bytes.HasSuffix(v6.Payload(), p.payload))
		v6.SetHopLimit(q.ttl)
		ip = v6
	} else {
		check("IPv4 header", v4.Intact() && v4.TTL() == p.ttl && bytes.Equal(v4.Options(), p.options) && !v4.IsFragment() && bytes.HasSuffix(v4.Payload(), p.payload))
		v4.SetTTL(q.ttl)
	}
	check("address", ip.Src() == p.src && ip.Dst() == p.dst && ip.TrafficClass() == p.class)
	ip.SetSrc(q.src)
	ip.SetDst(q.dst)
	ip.SetTrafficClass(q.class)
	udp, isUDP := ip.UDP()
	tcp, isTCP := ip.TCP()
	check("protocol", isUDP == p.udp && isTCP != p.udp)
	ports := udp.Transport
	if p.udp {
		check("UDP payload", bytes.Equal(udp.Payload(), p.payload))
	} else {
		check("TCP header", tcp.Seq() == p.seq && tcp.Ack() == p.ack && tcp.Flags() == p.flags() && tcp.Window() == 99 &&
			len(tcp.Options()) > 0 == p.tcpExtra && bytes.Equal(tcp.Payload(), p.payload))
		tcp.SetSeq(q.seq)
		tcp.SetAck(q.ack)
		tcp.SetFlags(q.flags())
		ports = tcp.Transport
	}
	check("port", ports.SrcPort() == p.srcPort && ports.DstPort() == p.dstPort)
	ports.SetSrcPort(q.srcPort)
	ports.SetDstPort(q.dstPort)
}

func (p flowPacket) flags() (flags inet.Flags) {
	if p.syn {
		flags |= inet.SYN
	}
	if p.fin {
		flags |= inet.FIN
	}
	return flags
}

func sameFrame(t *testing.T, got, want *sume.Frame) {
	t.Helper()
	if !bytes.Equal(got.Data[:got.Len], want.Data[:want.Len]) {
		t.Fatalf("got  %x\nwant %x", got.Data[:got.Len], want.Data[:want.Len])
	}
}

func TestViewsReadAndWriteWhatGopacketLaysOut(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		p := randomFlowPacket(r)
		q := p
		q.shuffle(r)
		f := p.frame(t)
		exchange(t, f, p, q)
		sameFrame(t, f, q.frame(t))
	}
}

func TestPushAndPopATag(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		p := randomFlowPacket(r)
		q := p
		q.tags = append([]uint16{77}, p.tags...)
		f := p.frame(t)
		tag, _ := inet.EthernetOf(f).PushVLAN(77)
		tag.SetPriority(p.priority)
		sameFrame(t, f, q.frame(t))
		for tags := len(q.tags); tags >= 0; tags-- {
			if inet.EthernetOf(f).PopVLAN() != (tags > 0) {
				t.Fatalf("PopVLAN is wrong with %d tags", tags)
			}
		}
		p.tags = nil
		sameFrame(t, f, p.frame(t))
	}
	f := &sume.Frame{Len: 1533}
	if inet.Push(f, 12, 4) || inet.Push(f, 1534, 1) || inet.Pop(f, 1530, 4) || inet.Pop(f, -1, 1) || f.Len != 1533 || !inet.Push(f, 1533, 3) {
		t.Error("Push or Pop is wrong at the frame's limits")
	}
}

func TestUDPChecksumOfZero(t *testing.T) {
	p := randomFlowPacket(rand.New(rand.NewPCG(3, 3)))
	p.v6, p.udp, p.tags, p.src, p.dst = false, true, nil, netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("10.0.0.2")
	ip, _ := inet.EthernetOf(p.frame(t)).IPv4()
	udp, _ := ip.UDP()
	for port := range 1 << 16 {
		if udp.SetSrcPort(uint16(port)); udp.Checksum() == 0 {
			t.Fatalf("port %d took the checksum away", port)
		}
	}
	udp.SetChecksum(0)
	udp.SetDstPort(1)
	if ip.SetSrc(p.dst); udp.Checksum() != 0 {
		t.Error("a datagram with no checksum got one")
	}
}

func TestViewsOfDamagedPacketsStayInsideThem(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for range 20000 {
		p := randomFlowPacket(r)
		p.tags = nil
		f := p.frame(t)
		for range 3 {
			f.Data[14+r.IntN(f.Len-14)] = byte(r.Uint32())
		}
		f.Len -= r.IntN(2) * r.IntN(f.Len)
		inside := func(b []byte) {
			if end := len(f.Data) - cap(b) + len(b); end > f.Len {
				t.Fatalf("a view of %x ends at %d", f.Data[:f.Len], end)
			}
		}
		var ip network
		if v4, ok := inet.EthernetOf(f).IPv4(); ok {
			inside(v4.Payload())
			ip = v4
		} else if v6, ok := inet.EthernetOf(f).IPv6(); ok {
			inside(v6.Payload())
			ip = v6
		} else {
			continue
		}
		if tcp, ok := ip.TCP(); ok {
			inside(tcp.Payload())
		}
		if udp, ok := ip.UDP(); ok {
			inside(udp.Payload())
		}
	}
}

func TestLaterFragmentHasNoPorts(t *testing.T) {
	payload := bytes.Repeat([]byte{7}, 32)
	build := func(src string) *sume.Frame {
		return layOut(t, &layers.Ethernet{SrcMAC: make([]byte, 6), DstMAC: make([]byte, 6), EthernetType: layers.EthernetTypeIPv4},
			&layers.IPv4{Version: 4, FragOffset: 185, Protocol: layers.IPProtocolUDP, SrcIP: netip.MustParseAddr(src).AsSlice(), DstIP: []byte{1, 2, 3, 4}},
			gopacket.Payload(payload))
	}
	f := build("10.0.0.1")
	ip, _ := inet.EthernetOf(f).IPv4()
	if _, ok := ip.Transport(); ok || !ip.IsFragment() {
		t.Error("a later fragment is taken for the first")
	}
	ip.SetSrc(netip.MustParseAddr("192.0.2.1"))
	sameFrame(t, f, build("192.0.2.1"))
}

func TestARPViews(t *testing.T) {
	asker, owner := inet.MAC{2, 0, 0, 0, 0, 1}, inet.MAC{2, 0, 0, 0, 0, 2}
	from, to := netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("10.0.0.2")
	want := func(op uint16, dst, src, target inet.MAC, srcIP, dstIP netip.Addr) *sume.Frame {
		f := layOut(t, &layers.Ethernet{SrcMAC: src[:], DstMAC: dst[:], EthernetType: layers.EthernetTypeARP}, &layers.ARP{
			AddrType: layers.LinkTypeEthernet, Protocol: layers.EthernetTypeIPv4, Operation: op,
			SourceHwAddress: src[:], SourceProtAddress: srcIP.AsSlice(), DstHwAddress: target[:], DstProtAddress: dstIP.AsSlice(),
		})
		f.Len = 42 // without padding
		return f
	}
	f := &sume.Frame{Src: 4}
	inet.AskARP(f, asker, from, to)
	sameFrame(t, f, want(layers.ARPRequest, inet.Broadcast(), asker, inet.MAC{}, from, to))
	arp, ok := inet.EthernetOf(f).ARP()
	if mac, ip := arp.Sender(); !ok || !arp.IsRequest() || mac != asker || ip != from || arp.Target() != to {
		t.Fatal("the request reads wrongly")
	}
	arp.Answer(owner)
	sameFrame(t, f, want(layers.ARPReply, asker, owner, asker, to, from))
	if arp.IsRequest() || f.Dst != f.Src {
		t.Error("the reply is not sent back")
	}
}
