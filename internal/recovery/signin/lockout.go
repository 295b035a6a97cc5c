package signin

import (
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery/ratelimit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

const (
	// firstWait doubles with each further failure.
	firstWait = 10 * time.Second
	// maxDoublings keeps the doubling from overflowing.
	maxDoublings = 20
	// shortMemory is how long the failures of one identifier from one network are kept after the last one.
	shortMemory = 24 * time.Hour
	// longMemory is the same for failures in a row, and for a network that an identifier has signed in from.
	longMemory = 365 * 24 * time.Hour
)

// Lockout holds the limits on failed sign-ins.
type Lockout struct {
	// FreeFailures are allowed for one identifier from one network before the waits begin.
	FreeFailures int
	LongestWait  time.Duration
	// PerNetwork is failures an hour.
	PerNetwork int
	// InARow is how many failures in a row shut out the networks that an identifier has not signed in from.
	InARow int
	// ExemptLoopback frees this machine from the limit per network.
	ExemptLoopback bool
}

// attempt is one password check, which counts as a failure until it proves otherwise. Its counters go by what was
// typed, so they are the same with and without an account.
type attempt struct {
	network store.Counter
	// pair counts the identifier's failures from this network.
	pair   store.Counter
	inARow store.Counter
	// knownNetwork is above zero once the identifier has signed in from this network.
	knownNetwork store.Counter
	// failuresInARow is the count of inARow, this attempt included.
	failuresInARow int
}

func newAttempt(org site.OrgID, actor audit.Actor, identifierKey string) *attempt {
	identifier, network := store.OfIdentifier(org, identifierKey), actor.Network()
	return &attempt{
		network:      store.Counter{Subject: store.OfNetwork(org, network), Name: "sign_ins"},
		pair:         store.Counter{Subject: identifier, Name: store.SignInCounters + "from/" + network},
		inARow:       store.Counter{Subject: identifier, Name: store.SignInCounters + "streak"},
		knownNetwork: store.Counter{Subject: identifier, Name: "known/" + network},
	}
}

// begin counts an attempt before the password is looked at, so that parallel attempts share one limit. An attempt that
// it refuses has tried no password, and so is refunded.
func (l Lockout) begin(tx *store.Tx, actor audit.Actor, a *attempt) (*apperr.Error, error) {
	network, err := tx.Hit(a.network, tx.Now.Add(time.Hour))
	if err != nil {
		return nil, err
	}
	isExempt := l.ExemptLoopback && actor.IP.IsLoopback()
	if network.Hits > l.PerNetwork && !isExempt {
		return ratelimit.TooManyAttempts(network.ExpiresAt.Sub(tx.Now)), tx.Refund(a.network)
	}

	pair, err := tx.Hit(a.pair, tx.Now.Add(shortMemory))
	if err != nil {
		return nil, err
	}
	if wait := l.waitLeft(pair, tx.Now); wait > 0 {
		return ratelimit.TooManyAttempts(wait), tx.RefundAll([]store.Counter{a.network, a.pair})
	}

	inARow, err := tx.Hit(a.inARow, tx.Now.Add(longMemory))
	if err != nil {
		return nil, err
	}
	a.failuresInARow = inARow.Hits
	if inARow.Hits > l.InARow {
		earlierSignIns, err := tx.Hits(a.knownNetwork)
		if err != nil {
			return nil, err
		}
		if earlierSignIns == 0 {
			locked := apperr.Wait(apperr.TooManyAttempts, "error.locked", l.LongestWait)
			return locked, tx.RefundAll([]store.Counter{a.network, a.pair, a.inARow})
		}
	}

	if err := tx.Touch(a.pair, tx.Now.Add(shortMemory)); err != nil {
		return nil, err
	}
	return nil, tx.Touch(a.inARow, tx.Now.Add(longMemory))
}

// waitLeft returns how long an identifier still has to wait at one network. It is zero or less if it need not.
func (l Lockout) waitLeft(pair store.Count, now time.Time) time.Duration {
	pastFree := pair.Hits - l.FreeFailures
	if pastFree <= 0 {
		return 0
	}
	wait := min(firstWait<<min(pastFree-1, maxDoublings), l.LongestWait)
	return pair.LastAt.Add(wait).Sub(now)
}

// succeed takes the attempt back, and remembers its network. Failures in a row that have reached their limit stay,
// since only a reset lifts that lock.
func (l Lockout) succeed(tx *store.Tx, a *attempt) error {
	if err := tx.Refund(a.network); err != nil {
		return err
	}
	if err := tx.Clear(a.pair); err != nil {
		return err
	}
	if a.failuresInARow <= l.InARow {
		if err := tx.Clear(a.inARow); err != nil {
			return err
		}
	}
	if _, err := tx.Hit(a.knownNetwork, tx.Now.Add(longMemory)); err != nil {
		return err
	}
	return tx.Touch(a.knownNetwork, tx.Now.Add(longMemory))
}

// forgive takes an attempt that was no wrong guess off the identifier's counts. It still counts for the network.
func (a *attempt) forgive(tx *store.Tx) error {
	return tx.RefundAll([]store.Counter{a.pair, a.inARow})
}
