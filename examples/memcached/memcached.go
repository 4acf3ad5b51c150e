// Package memcached is a key-value cache that speaks memcached's binary protocol
// over UDP: GET, GETK, SET, DELETE, NOOP and their quiet forms.
//
// Keys have up to 16 bytes and values up to 32. The cache has no clock, so items
// never expire; they leave when they are deleted or when their set is full.
package memcached

//go:generate go tool phdvet generate

import (
	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

const port = 11211

var host = inet.Host{MAC: [6]byte{0x02, 0, 0, 0, 0, 0x0a}, IP: [4]byte{192, 0, 2, 10}}

// requests counts every request, whatever its outcome.
//
//phd:set
//phd:watch
//phd:trace depth=512
//phd:count writes
var requests uint32

// Handle answers one frame. Of several requests in a datagram, it carries out
// those up to the first that needs a reply, since it can send only one.
//
//phd:top
func Handle(f *sume.Frame) {
	d, ok := host.Receive(f, port)
	if !ok || get16(f, frameTotal) != 1 {
		return
	}
	for end := d.End; end >= body && f.Data[headerMagic] == magicRequest; {
		requests++
		r := parse(f)
		if out := execute(f, r, end); !out.quiet {
			host.Reply(f, reply(f, r, out))
			return
		}
		end = header + copy(f.Data[header:], f.Data[body+r.bodyLength:end])
	}
}

// outcome is what a reply has to say.
type outcome struct {
	status status
	quiet  bool   // send no reply
	cas    uint64 // the item's version

	hit  bool // send the item, whose value is in slot
	item item
	slot uint16
}

// execute carries out r, which lies in a datagram that ends at end.
func execute(f *sume.Frame, r request, end int) outcome {
	if s := r.check(end); s != success {
		return outcome{status: s}
	}
	if r.command == noop {
		return outcome{}
	}

	k := readKey(f, body+r.extrasLength, r.keyLength)
	it, slot, found := find(k)
	switch {
	case r.command == set && r.valueLength() > maxValue:
		if found {
			items[slot].key.length = 0 // or a later GET would give a value known to be stale
		}
		return outcome{status: tooLarge}
	case !found && (r.command != set || r.cas != 0):
		return outcome{status: notFound, quiet: r.quiet && r.command == get}
	case r.command == get:
		return outcome{cas: it.cas, hit: true, item: it, slot: slot}
	case r.cas != 0 && r.cas != it.cas:
		return outcome{status: exists}
	case r.command == remove:
		items[slot].key.length = 0
		return outcome{quiet: r.quiet}
	}
	if !found {
		slot = vacate(k)
	}
	return outcome{cas: store(f, r, k, slot), quiet: r.quiet}
}
