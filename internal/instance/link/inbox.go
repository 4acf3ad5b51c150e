package link

import (
	"context"
	"sync"
	"time"

	"github.com/phd-hls/phd/internal/instance"
)

// pollWait is how long Poll waits for a silent instance. It trades processor time
// against how soon the caller can do something else, such as resend a request.
const pollWait = 5 * time.Millisecond

// inbox holds events between the goroutine that reads a link and Poll.
type inbox struct {
	wake chan struct{}

	mu        sync.Mutex
	events    []instance.Event
	solicited int   // the inputs that this end has sent, less the answers polled since; each raises the limit on events by one
	err       error // why no more will come
}

// maxUnsolicited bounds the events that pile up for a director that sits at its prompt
// while others keep the instance busy. Past it, the oldest are dropped.
const maxUnsolicited = 8192

func newInbox() *inbox { return &inbox{wake: make(chan struct{}, 1)} }

// expect makes room for the answer to something that this end sent.
func (b *inbox) expect() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.solicited++
}

func (b *inbox) put(e instance.Event) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.events) >= maxUnsolicited+b.solicited {
		b.events = b.events[1:]
	}
	b.events = append(b.events, e)
	b.signal()
}

func (b *inbox) fail(err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.err = err
	b.signal()
}

func (b *inbox) signal() {
	select {
	case b.wake <- struct{}{}:
	default:
	}
}

// Poll implements [instance.Instance].
func (b *inbox) Poll(ctx context.Context) ([]instance.Event, error) {
	timeout := time.NewTimer(pollWait)
	defer timeout.Stop()
	for {
		if events, err := b.take(); len(events) > 0 || err != nil {
			return events, err
		}
		select {
		case <-b.wake:
		case <-timeout.C:
			return nil, nil
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (b *inbox) take() ([]instance.Event, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	events := b.events
	if b.events = nil; len(events) == 0 {
		return nil, b.err
	}
	// A frame does not say whose input it answers, so any frame counts as an answer.
	for _, e := range events {
		if e.Kind != instance.Reply && !e.Foreign && b.solicited > 0 {
			b.solicited--
		}
	}
	return events, nil
}
