package store

import (
	"context"
	"time"
)

const (
	// mostBesideRequests is how many background writes may join a commit that somebody is waiting for.
	mostBesideRequests = 4
	// A commit of background work alone waits this long for each further write,
	// until it has worthACommit of them. A commit costs as much as twenty writes.
	linger       = time.Millisecond
	worthACommit = 160
)

// sharedCommit is the writes of one SQLite transaction.
type sharedCommit struct {
	writes     batch[write]
	background int
}

func (c *sharedCommit) isAwaited() bool { return len(c.writes) > c.background }

// shareCommits is SQLite's one writer. It gives all writes that are waiting
// one transaction, and so one sync to disk, and runs them one after another.
func (s *Store) shareCommits() {
	for c := new(sharedCommit); s.await(c, nil); c = new(sharedCommit) {
		err := s.commit(context.Background(), s.writer, func(tx *Tx) error {
			for i := 0; i < len(c.writes); i++ {
				tx.Now = s.now()
				if err := c.writes[i].item(tx); err != nil {
					return err
				}
				s.extend(c)
			}
			return nil
		})
		for _, w := range c.writes {
			if err != nil && len(c.writes) > 1 {
				w.done <- s.commit(context.Background(), s.writer, w.item)
			} else {
				w.done <- err
			}
		}
	}
}

// extend adds one write if there is one to add, requests before background work.
func (s *Store) extend(c *sharedCommit) {
	switch {
	case s.writes.take(&c.writes):
	case c.isAwaited() && c.background >= mostBesideRequests:
	case s.backgroundWrites.take(&c.writes):
		c.background++
	case !c.isAwaited() && len(c.writes) < worthACommit:
		s.await(c, time.After(linger))
	}
}

// await adds the next write of either kind, unless the time is up or the store is closing.
func (s *Store) await(c *sharedCommit, timeUp <-chan time.Time) bool {
	select {
	case w := <-s.writes.waiting:
		c.writes = append(c.writes, w)
	case w := <-s.backgroundWrites.waiting:
		c.writes, c.background = append(c.writes, w), c.background+1
	case <-timeUp:
		return false
	case <-s.closing:
		return false
	}
	return true
}
