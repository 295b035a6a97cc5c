package store

import "context"

// These bound a commit's background writes, so that requests go first.
const (
	// mostBesideRequests holds when somebody is waiting for this commit.
	mostBesideRequests = 4
	// mostBetweenRequests holds when somebody waited for the last one, since more are likely on their way.
	mostBetweenRequests = 40
)

// sharedCommit is the writes of one SQLite transaction.
type sharedCommit struct {
	writes        batch[write]
	background    int
	afterRequests bool
}

func (c *sharedCommit) isAwaited() bool { return len(c.writes) > c.background }

// shareCommits is SQLite's one writer. It gives all writes that are waiting
// one transaction, and so one sync to disk, and runs them one after another.
func (s *Store) shareCommits() {
	for c := (sharedCommit{}); ; c = (sharedCommit{afterRequests: c.isAwaited()}) {
		select {
		case w := <-s.writes.waiting:
			c.writes = batch[write]{w}
		case w := <-s.backgroundWrites.waiting:
			c.writes, c.background = batch[write]{w}, 1
		case <-s.closing:
			return
		}
		err := s.commit(context.Background(), s.writer, func(tx *Tx) error {
			for i := 0; i < len(c.writes); i++ {
				tx.Now = s.now()
				if err := c.writes[i].item(tx); err != nil {
					return err
				}
				s.extend(&c)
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

// extend adds a write that is waiting, if there is room for it.
func (s *Store) extend(c *sharedCommit) {
	switch {
	case s.writes.take(&c.writes):
	case c.isAwaited() && c.background >= mostBesideRequests:
	case c.afterRequests && c.background >= mostBetweenRequests:
	case s.backgroundWrites.take(&c.writes):
		c.background++
	}
}
