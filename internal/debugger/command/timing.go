package command

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// soleProbe returns the probe of a kind of which a program has at most one, such as its
// watchdog. It fails the line if the program has none.
func (p *parser) soleProbe(kind layout.Kind) int {
	ids := p.ProbesOf(kind)
	if len(ids) == 0 {
		p.fail(p.NotBuiltFor(string(kind), string(kind)))
		return layout.None
	}
	return ids[0]
}

// parseTiming returns the parser of watchdog or deadline.
func parseTiming(kind layout.Kind) func(*parser) action {
	return func(p *parser) action {
		id := p.soleProbe(kind)
		switch p.keyword("on", "off", "print") {
		case "on":
			return switchProbes(true, id)
		case "off":
			return switchProbes(false, id)
		case "print":
			return func(ctx context.Context, sh *Shell) (Result, error) {
				n, err := sh.Counter(ctx, id, layout.Elapsed)
				return Result{Value: value.Unsigned(n), Varies: true, note: fmt.Sprint(n, " ", sh.Clock)}, err
			}
		}
		limit := p.timeLimit(id)
		return func(ctx context.Context, sh *Shell) (Result, error) {
			n, err := limit.in(sh.Clock, sh.Period)
			if err != nil {
				return Result{}, err
			}
			return Result{note: fmt.Sprint(kind, " is on, at ", n, " ", sh.Clock)}, sh.Arm(ctx, id, session.Settings{Max: n})
		}
	}
}

// timeLimit is a number of the instance's own ticks, a time, or both.
type timeLimit struct {
	ticks    uint64
	hasTicks bool
	time     time.Duration
}

func (p *parser) timeLimit(id int) (limit timeLimit) {
	if !p.more() {
		p.misuse(p.expected("a limit"))
	}
	for p.more() {
		_, err := value.ParseInt(p.peek())
		switch numeric := !errors.Is(err, value.ErrNotNumber); {
		case numeric && !limit.hasTicks:
			limit.ticks, limit.hasTicks = p.number("the limit", 0, p.Limit(id)), true
			p.keyword("cycles")
		case !numeric && limit.time == 0:
			limit.time, err = ParseDuration(p.word("a time"))
			if !p.fail(err) && uint64(limit.time) > p.Limit(id) {
				p.fail(fmt.Errorf("the limit must be at most %v", time.Duration(p.Limit(id)).Truncate(time.Hour)))
			}
		default:
			p.misuse(fmt.Sprintf("unexpected %q", p.text))
		}
	}
	return limit
}

func (l timeLimit) in(clock session.Clock, period float64) (uint64, error) {
	switch {
	case l.time == 0, l.hasTicks && clock == session.Cycles:
		return l.ticks, nil
	case clock == session.Nanoseconds:
		return uint64(l.time), nil
	case clock == session.Cycles:
		return uint64(float64(l.time) / period), nil
	}
	return 0, errors.New("an attached instance does not say what it counts; give one number: cycles for hardware, or nanoseconds for software")
}
