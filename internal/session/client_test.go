package session

import (
	"errors"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

var incHits = casp.Inc{To: casp.Ref{Name: "hits"}}

// The tests of this file run on synctest's clock, so waiting costs nothing.

func TestExactlyOnceOnABadLink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHost(0)
		s := h.attach(t, 0.2, 1)
		for want := uint64(1); want <= 2000; want++ {
			if got := must(s.Run(t.Context(), incHits))(t); got.Abs != want {
				t.Fatalf("increment %d gave %d", want, got.Abs)
			}
		}
	})
}

func TestTwoDirectorsOnBadLinks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const each = 1000
		h := newHost(0)
		var seen [2*each + 1]sync.Once
		var wg sync.WaitGroup
		for seed := range uint64(2) {
			s := h.attach(t, 0.2, seed)
			wg.Go(func() {
				for range each {
					n, err := s.Run(t.Context(), incHits)
					fresh := false
					if err == nil && n.Abs <= 2*each {
						seen[n.Abs].Do(func() { fresh = true })
					}
					if !fresh {
						t.Errorf("an increment gave %d, %v", n.Abs, err)
						return
					}
				}
			})
		}
		if wg.Wait(); h.vars[1] != 2*each {
			t.Errorf("hits = %d, want %d", h.vars[1], 2*each)
		}
	})
}

func TestALostSlotIsReplaced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHost(0)
		s, want := h.attach(t, 0.2, 7), uint64(0)
		for range 20 {
			if want++; must(s.Run(t.Context(), incHits))(t).Abs != want {
				t.Fatalf("hits = %d, want %d", h.vars[1], want)
			}
			for range wire.Slots {
				must(h.attach(t, 0, 0).Run(t.Context(), casp.Uint(0)))(t)
			}
			time.Sleep(2 * slotTrust)
		}
	})
}

// A continue that ran twice would lose a stop.
func TestEveryStopIsSeenOnABadLink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHost(3)
		s := h.attach(t, 0.2, 3)
		arm(t, s, watchX, All{}, Settings{})
		must(s.Wait(t.Context()))(t)
		first := h.vars[0]
		for i := uint64(1); i <= 300; i++ {
			if err := s.Resume(t.Context()); err != nil {
				t.Fatal(err)
			}
			st := must(s.Finish(t.Context()))(t)
			if x := must(s.ReadVar(t.Context(), 0))(t); st.Phase != Stopped || x != value.Unsigned(first+i) {
				t.Fatalf("after %d continues the program is %s with x = %v, want %d", i, st.Phase, x, first+i)
			}
		}
	})
}

func TestASilentLinkSaysWhatToCheck(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		_, err := newHost(0).open(t.Context(), testManifest(), 1, 0)
		if !errors.Is(err, errSilent) || !strings.Contains(err.Error(), "check the address") || time.Since(start) > 5*time.Second {
			t.Errorf("after %v: %v", time.Since(start), err)
		}
	})
}

func TestAnotherManifestIsRefused(t *testing.T) {
	m := testManifest()
	m.Layout.Hash++
	if _, err := newHost(0).open(t.Context(), m, 0, 0); err == nil || !strings.Contains(err.Error(), "does not match") {
		t.Errorf("got %v", err)
	}
}
