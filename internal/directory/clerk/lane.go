package clerk

import (
	"context"
	"sync"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory"
)

const (
	// rateWindow is the span over which Clerk counts calls.
	rateWindow = 10 * time.Second
	// spacing is the span over which we count them. It is longer, since Clerk counts a call when it arrives.
	spacing = rateWindow + 250*time.Millisecond
	// maxWait is the longest that a call queues before it is refused instead.
	maxWait = 2 * time.Second
	// maxPatientWait takes its place for a call that may wait for the next window.
	maxPatientWait = rateWindow + maxWait
	// bulkPercent is the part of a limit that bulk work may fill.
	bulkPercent = 80
)

// lane paces one kind of call. It keeps the times of the latest calls, because
// a token bucket would let twice the limit into one window.
type lane struct {
	// limit is the calls allowed in any rateWindow, or 0 if Clerk names none.
	limit int
	// patient lets all of its calls wait for the next window.
	patient bool

	mu          sync.Mutex
	latest      []time.Time
	pausedUntil time.Time
}

// patienceOf returns how long a call may queue. It leaves the call time to run before the context's deadline.
func (l *lane) patienceOf(ctx context.Context) time.Duration {
	if !l.patient && !directory.IsBulk(ctx) {
		return maxWait
	}
	if deadline, ok := ctx.Deadline(); ok {
		return min(maxPatientWait, max(time.Until(deadline)-callTimeout, 0))
	}
	return maxPatientWait
}

// await returns when it is a call's turn, or at once with an [*account.ThrottledError] if that is after giveUpAt.
func (l *lane) await(ctx context.Context, clk clock.Clock, giveUpAt time.Time) error {
	for ctx.Err() == nil {
		now := clk.Now()
		patience := max(giveUpAt.Sub(now), 0)
		var wait time.Duration
		var booked bool
		if directory.IsBulk(ctx) {
			wait, booked = l.reserveSpare(now)
		} else {
			wait, booked = l.reserve(now, patience)
		}
		if wait > patience {
			return &account.ThrottledError{RetryAfter: wait}
		}
		clk.Sleep(ctx, wait)
		if booked {
			return nil
		}
	}
	return ctx.Err()
}

// reserve books the next free moment and returns the wait for it. If that is over patience, it books nothing.
func (l *lane) reserve(now time.Time, patience time.Duration) (wait time.Duration, booked bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	wait = l.untilFewerThan(l.limit, now)
	if wait > patience {
		return wait, false
	}
	l.book(now.Add(wait))
	return wait, true
}

// reserveSpare is reserve for bulk work. It never books ahead, since people's calls would queue behind that.
func (l *lane) reserveSpare(now time.Time) (wait time.Duration, booked bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	wait = l.untilFewerThan(l.limit*bulkPercent/100, now)
	if wait > 0 {
		return wait, false
	}
	l.book(now)
	return 0, true
}

// untilFewerThan returns how long it is until the lane is not paused, and has fewer than that many calls in its window.
func (l *lane) untilFewerThan(calls int, now time.Time) time.Duration {
	wait := max(l.pausedUntil.Sub(now), 0)
	if calls == 0 || len(l.latest) < calls {
		return wait
	}
	return max(wait, l.latest[len(l.latest)-calls].Add(spacing).Sub(now))
}

func (l *lane) book(at time.Time) {
	l.latest = append(l.latest, at)
	if len(l.latest) > l.limit {
		l.latest = l.latest[1:]
	}
}

func (l *lane) pause(until time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if until.After(l.pausedUntil) {
		l.pausedUntil = until
	}
}
