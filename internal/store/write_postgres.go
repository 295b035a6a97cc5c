package store

import (
	"context"
	"database/sql"
	"errors"
	"iter"
	"slices"
	"strings"
)

// writeAlone gives a write a PostgreSQL transaction of its own.
func (s *Store) writeAlone(ctx context.Context, do write) error {
	err := s.commit(ctx, s.writer, do)
	for retries := 0; isDeadlock(err) && retries < 3; retries++ {
		err = s.commit(ctx, s.writer, do)
	}
	return err
}

// commitInStep gives the writes one PostgreSQL transaction. It returns
// [errAlone] only if it is certain that nothing was stored.
func (s *Store) commitInStep(writes []write) error {
	ctx, cancel := s.bounded(context.Background(), longestWrite)
	defer cancel()
	conn, err := s.writer.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	err = s.commit(ctx, conn, func(tx *Tx) error { return runInStep(ctx, conn, tx, writes) })
	if err == nil || errors.Is(err, errCommitting) && !isDeadlock(err) && !isLockTimeout(err) {
		return err
	}
	return errAlone
}

// giveWay keeps one row that is locked elsewhere from holding up a whole line,
// and ends a deadlock between two nodes long before PostgreSQL would look for it.
const giveWay = "SET LOCAL lock_timeout = '50ms'"

// runInStep runs each write up to its next statement, sends all those in one
// trip, and so on until every write has returned.
func runInStep(ctx context.Context, conn *sql.Conn, tx *Tx, writes []write) error {
	holders := map[string]*stepper{}
	var running []*stepper
	for _, do := range writes {
		w := newStepper(*tx, do, holders)
		defer w.stop()
		running = append(running, w)
	}
	trip := []*statement{{query: giveWay}}
	for len(running) > 0 {
		left := len(running)
		for _, w := range running {
			if st, _ := w.next(); st != nil {
				trip = append(trip, st)
			}
			if w.err != nil {
				return w.err
			}
		}
		running = slices.DeleteFunc(running, func(w *stepper) bool { return w.finished })
		if len(trip) == 0 && len(running) == left {
			return errors.New("the writes wait for each other's counters")
		}
		if len(trip) > 0 {
			if err := inOneTrip(ctx, conn, trip); err != nil {
				return err
			}
		}
		trip = nil
	}
	return nil
}

// stepper is a write that pauses at each statement.
type stepper struct {
	// next returns its next statement, or nil if it has finished or waits for a counter.
	next     func() (*statement, bool)
	stop     func()
	finished bool
	err      error
}

// newStepper takes the writes' common record of who holds which counter. Within
// one transaction, the database's row locks do not keep them apart.
func newStepper(tx Tx, do write, holders map[string]*stepper) *stepper {
	w := &stepper{}
	w.next, w.stop = iter.Pull(func(pause func(*statement) bool) {
		tx.run = func(st *statement) {
			if strings.HasSuffix(st.query, forUpdate) || !pause(st) {
				st.err = errAlone
			}
		}
		tx.hold = func(c Counter) {
			key := string(c.Subject) + c.Name
			for holders[key] != nil && holders[key] != w && !holders[key].finished && pause(nil) {
			}
			holders[key] = w
		}
		w.err, w.finished = do(&tx), true
	})
	return w
}
