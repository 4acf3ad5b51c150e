package phd

import (
	"runtime/metrics"
	"sync"
	"time"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/machine"
	"github.com/phd-hls/phd/runtime/phd/transport"
)

// controller lets the program's goroutines and the directors share one machine.
//
// A site that is not armed is passed without taking mu. While the machine is stopped, every
// site is armed, so each goroutine blocks at the next one that it reaches. A request that
// needs the program to stand still is parked: it arms every site in the same way, and the
// first goroutine to reach one runs it. Whoever stops, resumes or arms the machine calls
// update or arm before releasing mu, which keeps the armed flags in step with it.
type controller struct {
	requestMu sync.Mutex // held throughout a request, even while it waits without mu

	mu          sync.Mutex
	changed     sync.Cond // a stop began or ended, or an input came
	machine     *machine.Machine
	program     program
	hosted      bool      // a top is fed inputs, rather than main running
	busy        bool      // the program is not between inputs
	hasJob      bool      // a call or a timer is queued or running
	holding     bool      // the program's goroutines are being held for the machine's stop
	exiting     bool      // the program has ended, and waits for its directors to leave
	resumes     int       // how many stops have ended
	parked      func()    // a request that waits for the program to stand still
	interrupted time.Time // when a pending interrupt was first seen
	onStop      func()    // called as a stop begins
	onRequest   func()    // called after each request
}

func newController(l *layout.Layout, memory []uint64) *controller {
	c := &controller{program: program{sources: sources{layout: l}, globals: make([]variable, len(l.Vars)), site: layout.None}}
	c.program.memory, c.program.firstWindow, c.program.storeSite = l.VarFor(layout.Memory), len(l.Cells()), l.StoreSite()
	for id, v := range l.Vars {
		if v.Purpose == layout.Each {
			c.program.globals[id] = variableAt(new(bool))
		}
	}
	if l.Catcher() != layout.None {
		faultSite.Store(int32(1 + l.FaultSite(0)))
	}
	c.changed.L = &c.mu
	c.machine = machine.New(l, &c.program, memory)
	c.onStop, c.onRequest = func() {}, func() {}
	return c
}

// begin takes the controller out of reset.
func (c *controller) begin(hosted bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.program.reset = time.Now()
	c.hosted, c.busy = hosted, !hosted
	c.machine.SetRunning(c.busy)
	tracking.Store(true)
	c.arm()
}

func (c *controller) pass(site int) { c.passAfter(site, nil) }

// passAfter passes a site. It first runs prepare, unless that is nil, with the lock held.
func (c *controller) passAfter(site int, prepare func()) {
	c.mu.Lock()
	c.awaitRunning()
	if c.machine.Exited() {
		c.mu.Unlock()
		return
	}
	if c.program.reportsStoresAt(site) {
		c.passStores()
	}
	if prepare != nil {
		prepare()
	}
	c.visit(site)
	c.mu.Unlock()
}

// visit runs the probes of a site, and waits out any stop there.
func (c *controller) visit(site int) {
	c.program.arrive(site)
	c.machine.Pass(site, c.parked)
	if c.machine.Stopped() {
		c.program.captureCalls()
		c.hold()
	} else {
		c.program.site = layout.None
	}
}

// awaitRunning holds a goroutine while another has stopped or ended the program.
func (c *controller) awaitRunning() {
	for c.machine.Stopped() || c.exiting {
		c.changed.Wait()
	}
}

// hold blocks the goroutine that stopped the machine until that stop ends. The goroutine
// goes on even if another goroutine has stopped the machine again by then.
func (c *controller) hold() {
	stop := c.resumes
	c.update()
	if c.parked != nil {
		c.parked()
	}
	for c.resumes == stop {
		c.changed.Wait()
	}
}

// update acts on whatever has changed in the machine.
func (c *controller) update() {
	if c.holding && !c.machine.Stopped() {
		c.holding = false
		c.resumes++
		c.program.arrive(layout.None)
		if c.hosted && c.busy {
			c.program.unpause()
		}
		c.changed.Broadcast()
	}
	if !c.busy {
		c.machine.Between()
	}
	if !c.holding && c.machine.Stopped() {
		c.holding = true
		c.program.pause()
		c.onStop()
		c.changed.Broadcast()
	}
	c.arm()
}

// arm sets, for each site, whether the program must call the controller there.
func (c *controller) arm() {
	all := c.machine.Stopped() || c.exiting || c.machine.Interrupted() || c.parked != nil
	c.followStoreProbe()
	for site := range c.program.layout.Sites {
		// A needless store would evict the cache line from the processors that run the program.
		if want := all || c.machine.Armed(site) || c.program.reportsStoresAt(site); want != armed[site].Load() {
			armed[site].Store(want)
		}
	}
}

// answer returns the reply to a direction packet, or nil.
func (c *controller) answer(packet []byte) []byte {
	c.requestMu.Lock()
	defer c.requestMu.Unlock()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.interruptBlocked()
	reply := c.machine.Answer(packet, c.park)
	c.update()
	c.onRequest()
	return reply
}

// siteWait is how long an interrupt waits for a blocked program to reach a site, before it stops
// the program where it is. A longer wait delays the stop, but only a stop at a site has a
// line and locals to show.
const siteWait = time.Second

// interruptBlocked lets an interrupt stop a program without a top that may
// never reach a site, such as an idle server. The director's polling drives it.
func (c *controller) interruptBlocked() {
	switch {
	case c.hosted || !c.machine.Interrupted():
		c.interrupted = time.Time{}
	case c.interrupted.IsZero():
		c.interrupted = time.Now()
	case time.Since(c.interrupted) > siteWait && othersBlocked():
		c.machine.Between()
		c.update()
	}
}

// direct handles the messages that every instance takes.
func (c *controller) direct(from transport.Peer, m transport.Message) {
	if m.Kind != transport.Direct {
		return
	}
	if reply := c.answer(m.Data); reply != nil {
		from.Send(transport.Message{Kind: transport.Reply, Data: reply})
	}
}

// A request waits parkTries times parkPause for the program to stand still, and then fails
// as wire.Busy. A longer wait would suit a program that seldom passes a site, but every
// other request waits behind this one. After each pause, it checks for a blocked program.
const (
	parkPause = 50 * time.Millisecond
	parkTries = 10
)

// park runs execute once the program stands still, if it soon does. At a site,
// it is the program's own goroutine that runs it.
func (c *controller) park(execute func()) {
	// Waiting for a job that is about to start spares a director that posts call
	// after call from finding the mailbox in use.
	if c.holding || !c.busy && !c.hasJob {
		execute()
		return
	}
	done := make(chan struct{})
	c.parked = func() {
		c.parked = nil
		execute()
		if c.holding {
			c.update() // the request may have ended the stop
		}
		close(done)
	}
	c.arm()
	for try := 0; c.parked != nil && try < parkTries; try++ {
		c.mu.Unlock()
		select {
		case <-done:
		case <-time.After(parkPause):
		}
		c.mu.Lock()
		if c.parked != nil && !c.hosted && othersBlocked() {
			c.parked()
		}
	}
	c.parked = nil
}

// othersBlocked reports whether all goroutines but the caller are waiting for
// something. A program without a top then counts as being between inputs.
func othersBlocked() bool {
	samples := []metrics.Sample{{Name: "/sched/goroutines/running:goroutines"}, {Name: "/sched/goroutines/runnable:goroutines"}}
	metrics.Read(samples)
	var active uint64
	for _, s := range samples {
		if s.Value.Kind() != metrics.KindUint64 {
			return false
		}
		active += s.Value.Uint64()
	}
	return active <= 1
}

// interruptHere stops a program without a top where it is, outside any site.
func (c *controller) interruptHere() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.awaitRunning()
	c.machine.Interrupt()
	c.machine.Between()
	c.hold()
}

// sleep lets others have the lock for a while.
func (c *controller) sleep(d time.Duration) {
	c.mu.Unlock()
	time.Sleep(d)
	c.mu.Lock()
}
