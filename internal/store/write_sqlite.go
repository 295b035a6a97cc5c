package store

import "context"

// mostBesideRequests is how many background writes may join a commit that somebody is waiting for.
const mostBesideRequests = 4

// shareCommits is SQLite's one writer. It gives all writes that are waiting
// one transaction, and so one sync to disk, and runs them one after another.
func (s *Store) shareCommits() {
	for {
		var writes batch[write]
		background := 0
		select {
		case w := <-s.writes.waiting:
			writes = append(writes, w)
		case w := <-s.backgroundWrites.waiting:
			writes, background = append(writes, w), 1
		case <-s.closing:
			return
		}
		err := s.commit(context.Background(), s.writer, func(tx *Tx) error {
			for i := 0; i < len(writes); i++ {
				tx.Now = s.now()
				if err := writes[i].item(tx); err != nil {
					return err
				}
				if s.writes.take(&writes) {
					continue
				}
				if (background < mostBesideRequests || background == len(writes)) && s.backgroundWrites.take(&writes) {
					background++
				}
			}
			return nil
		})
		for _, w := range writes {
			if err != nil && len(writes) > 1 {
				w.done <- s.commit(context.Background(), s.writer, w.item)
			} else {
				w.done <- err
			}
		}
	}
}
