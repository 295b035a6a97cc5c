package store_test

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/store"
)

// BenchmarkHotStatements measures, on SQLite, the statements that every request for a reset runs.
// They run within one transaction, so that the disk plays no part.
func BenchmarkHotStatements(b *testing.B) {
	now := time.Now()
	challenge := store.Challenge{
		ID: store.NewID(now), OrgID: "org", SiteID: "site", Purpose: store.Reset, Identifier: "ada@example.com",
		Sealed: []byte("sealed"), CreatedAt: now, AskedAt: now, SweepAt: now, DeleteAt: now,
	}
	message := store.Message{
		OrgID: "org", SiteID: "site", Kind: "reset", ChallengeID: challenge.ID, State: store.Queued,
	}
	event := audit.Event{OrgID: "org", SiteID: "site", Type: audit.ResetRequested, Outcome: audit.OK, Address: "ada"}

	run := func(name string, statement func(*store.Tx) error) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			db := open(b, store.Options{SQLitePath: filepath.Join(b.TempDir(), "relatch.db")})
			err := db.Write(b.Context(), func(tx *store.Tx) error {
				if err := tx.AddChallenge(challenge); err != nil {
					return err
				}
				id, err := tx.Queue(message, store.Urgent)
				if err != nil {
					return err
				}
				message.ID = id
				for b.Loop() {
					if err := statement(tx); err != nil {
						return err
					}
				}
				return nil
			})
			if err != nil {
				b.Fatal(err)
			}
		})
	}
	run("HitNew", func(tx *store.Tx) error {
		_, err := tx.Hit(counter(store.NewID(now)), store.Never)
		return err
	})
	run("HitAgain", func(tx *store.Tx) error {
		_, err := tx.Hit(counter("one"), store.Never)
		return err
	})
	run("AddChallenge", func(tx *store.Tx) error {
		another := challenge
		another.ID = store.NewID(now)
		return tx.AddChallenge(another)
	})
	run("Queue", func(tx *store.Tx) error {
		_, err := tx.Queue(message, store.Urgent)
		return err
	})
	run("Record", func(tx *store.Tx) error {
		return tx.Record(event)
	})
	run("Message", func(tx *store.Tx) error {
		_, err := tx.Message(message.ID)
		return err
	})
	run("Challenge", func(tx *store.Tx) error {
		_, err := tx.Challenge(challenge.SiteID, challenge.ID)
		return err
	})
	run("UpdateMessage", func(tx *store.Tx) error {
		return tx.UpdateMessage(message)
	})
}
