package serve

import (
	"time"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/machine"
	"github.com/phd-hls/phd/runtime/phd/transport"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// pulse asks the instance for its state, one query at a time. A simulator
// advances only while it is polled, so the answer says whether polling may
// pause; and it shows that the frames ahead of the query have been taken.
type pulse struct {
	selfDriven bool // a program without a top, which runs whether polled or not

	seq     uint32
	asked   time.Time // zero unless a query is out
	stirred bool      // something went in after the latest query
	atRest  bool
	rest    time.Duration
	next    time.Time // a busy instance is left alone until then

	sent, ahead, confirmed int // frames: all, before the latest query, and known to be taken

	exited bool
	code   int
}

const (
	queryLost     = 2 * time.Second
	queryInterval = 2 * time.Millisecond
	shortestRest  = 10 * time.Millisecond
	longestRest   = time.Second
)

func (p *pulse) stir()            { p.stirred, p.atRest, p.rest, p.next = true, false, 0, time.Time{} }
func (p *pulse) resting() bool    { return p.atRest && p.asked.IsZero() }
func (p *pulse) unconfirmed() int { return p.sent - p.confirmed }

// nap returns how long to leave an instance at rest, which grows while it stays so.
func (p *pulse) nap() time.Duration {
	p.rest = min(max(2*p.rest, shortestRest), longestRest)
	return p.rest
}

// query returns a packet to send, if one is due.
func (p *pulse) query(hash uint64) []byte {
	now := time.Now()
	if now.Sub(p.asked) < queryLost || now.Before(p.next) {
		return nil
	}
	p.seq++
	p.asked, p.stirred, p.ahead = now, false, p.sent
	return machine.StateQuery(hash, p.seq)
}

// Send takes the reply to a query.
func (p *pulse) Send(m transport.Message) {
	reply, _ := wire.DecodeReply(m.Data)
	if reply.Seq != p.seq || len(reply.Values) != 2 {
		return
	}
	state := reply.Values[0]
	p.asked, p.confirmed = time.Time{}, p.ahead
	p.atRest = !p.stirred && (state != layout.Running || p.selfDriven)
	if !p.atRest && !p.stirred {
		p.next = time.Now().Add(queryInterval)
	}
	if state == layout.Exited {
		p.exited, p.code = true, int(int32(reply.Values[1]))
	}
}
