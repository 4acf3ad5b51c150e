// Package bridge is a learning switch whose entries age.
package bridge

import (
	"hash/crc32"

	"github.com/phd-hls/phd/runtime/sume"
)

const (
	external sume.Ports = 0x55
	sets                = 128
	ways                = 4
)

type station struct {
	MAC   [6]byte
	Valid bool
	Port  sume.Ports
	Seen  uint16
}

var (
	//phd:print
	stations [sets][ways]station
	//phd:set
	epoch uint16
	//phd:print
	floods uint32
)

func setOf(mac [6]byte) *[ways]station { return &stations[crc32.ChecksumIEEE(mac[:])%sets] }

// learn refreshes a station, or puts it in a free way, or else in the oldest.
func learn(mac [6]byte, port sume.Ports) {
	set := setOf(mac)
	victim := 0
	for i := range set {
		if set[i].Valid && set[i].MAC == mac {
			set[i].Port, set[i].Seen = port, epoch
			return
		}
		if set[victim].Valid && (!set[i].Valid || set[i].Seen < set[victim].Seen) {
			victim = i
		}
	}
	set[victim] = station{MAC: mac, Valid: true, Port: port, Seen: epoch}
}

func find(mac [6]byte) sume.Ports {
	for _, s := range setOf(mac) {
		if s.Valid && s.MAC == mac {
			return s.Port
		}
	}
	floods++
	return external
}

// Handle forwards a frame to where its destination was last seen.
//
//phd:top
func Handle(f *sume.Frame) {
	dst, src := [6]byte(f.Data[0:6]), [6]byte(f.Data[6:12])
	if src[0]&1 != 0 {
		return
	}
	port := find(dst)
	learn(src, f.Src)
	f.Dst = port &^ f.Src
}
