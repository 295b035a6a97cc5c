package store

import "context"

// These limit the background writes in one commit, so that requests go first.
const (
	// maxBackgroundWithRequests applies when a request is waiting for this commit.
	maxBackgroundWithRequests = 4
	// maxBackgroundAfterRequests applies when a request was in the last commit, since more are likely to follow.
	maxBackgroundAfterRequests = 40
)

// writeSQLite hands a write to the one writer, and waits for its commit.
func (s *Store) writeSQLite(ctx context.Context, do writeFunc) error {
	if isBackground(ctx) {
		return s.backgroundWrites.submit(do)
	}
	return s.requestWrites.submit(do)
}

// sharedCommit is the writes of one SQLite transaction.
type sharedCommit struct {
	writes batch[writeFunc]
	// background is how many of the writes are background work.
	background int
	// afterRequests is set if the previous commit held a request.
	afterRequests bool
}

func (c *sharedCommit) hasRequests() bool { return len(c.writes) > c.background }

func (c *sharedCommit) hasRoomForBackground() bool {
	if c.hasRequests() {
		return c.background < maxBackgroundWithRequests
	}
	if c.afterRequests {
		return c.background < maxBackgroundAfterRequests
	}
	return true
}

// runSQLiteWriter is SQLite's one writer. Until the store closes, it gives all
// writes that are waiting one transaction, and so one sync to disk.
func (s *Store) runSQLiteWriter() {
	afterRequests := false
	for {
		commit := sharedCommit{afterRequests: afterRequests}
		select {
		case first := <-s.requestWrites.waiting:
			commit.writes = batch[writeFunc]{first}
		case first := <-s.backgroundWrites.waiting:
			commit.writes = batch[writeFunc]{first}
			commit.background = 1
		case <-s.closing:
			return
		}
		s.runSharedCommit(&commit)
		afterRequests = commit.hasRequests()
	}
}

// runSharedCommit runs the commit's writes one after another, takes in those that
// arrive meanwhile, and answers their callers. If one fails, each is run again alone.
func (s *Store) runSharedCommit(commit *sharedCommit) {
	ctx := context.Background()
	err := s.transact(ctx, s.writer, func(tx *Tx) error {
		for i := 0; i < len(commit.writes); i++ {
			tx.Now = s.now()
			do := commit.writes[i].item
			if err := do(tx); err != nil {
				return err
			}
			s.addWaitingWrite(commit)
		}
		return nil
	})
	runAlone := err != nil && len(commit.writes) > 1
	for _, write := range commit.writes {
		if runAlone {
			write.done <- s.transact(ctx, s.writer, write.item)
		} else {
			write.done <- err
		}
	}
}

// addWaitingWrite adds one write to the commit if there is room, a request's before any other.
func (s *Store) addWaitingWrite(commit *sharedCommit) {
	if s.requestWrites.take(&commit.writes) {
		return
	}
	if commit.hasRoomForBackground() && s.backgroundWrites.take(&commit.writes) {
		commit.background++
	}
}
