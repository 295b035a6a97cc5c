package store_test

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/store"
)

// queueMessages queues a message to each recipient, and returns them as they are stored.
func queueMessages(t *testing.T, db *store.Store, recipients ...string) []store.Message {
	t.Helper()
	var queued []store.QueuedMessage
	db.SetEnqueue(func(_ context.Context, _ *sql.Tx, work store.Work) error {
		queued = work.Messages
		return nil
	})
	var messages []store.Message
	for _, recipient := range recipients {
		messages = append(messages, store.Message{SiteID: "s", Recipient: recipient, Requested: true})
	}
	mustWrite(t, db, func(tx *store.Tx) error { return tx.QueueAll(messages, store.Bulk) })

	var stored []store.Message
	for _, job := range queued {
		if job.SiteID != "s" || job.Priority != store.Bulk {
			t.Errorf("the job queue was told %+v", job)
		}
		stored = append(stored, readMessage(t, db, job.ID))
	}
	if len(stored) != len(recipients) {
		t.Fatalf("%d messages were queued; want %d", len(stored), len(recipients))
	}
	return stored
}

// readMessage and readChallenge read as a worker does.
func readMessage(t *testing.T, db *store.Store, id string) store.Message {
	t.Helper()
	message, err := db.Read(store.InBackground(t.Context())).Message(id)
	if err != nil {
		t.Fatal(err)
	}
	return message
}

func readChallenge(t *testing.T, db *store.Store, id string) store.Challenge {
	t.Helper()
	challenge, err := db.Read(store.InBackground(t.Context())).Challenge("s", id)
	if err != nil {
		t.Fatal(err)
	}
	return challenge
}

func TestAnEmptySliceChangesNothing(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		mustWrite(t, db, func(tx *store.Tx) error {
			counts, hitErr := tx.HitAll(nil)
			updated, updateErr := tx.UpdateMessages(nil)
			if len(counts) > 0 || len(updated) > 0 {
				t.Errorf("got %v and %v; want no results", counts, updated)
			}
			return errors.Join(
				hitErr, updateErr, tx.RefundAll(nil), tx.AddChallenges(nil), tx.QueueAll(nil, store.Urgent),
				tx.RecordAll(nil), tx.MarkAllCounted(nil), tx.IssueChallenges(nil),
			)
		})
	})
}

func TestHitsAndRefundsApplyInOrder(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		past := time.UnixMilli(1000).UTC()
		mustWrite(t, db, func(tx *store.Tx) error {
			counts, err := tx.HitAll([]store.Hit{
				{Counter: counter("live"), Expires: store.Never},
				{Counter: counter("expired"), Expires: past},
				{Counter: counter("live"), Expires: past},
				{Counter: counter("expired"), Expires: store.Never},
			})
			if err != nil {
				return err
			}
			want := []store.Count{
				{Hits: 1, ExpiresAt: store.Never},
				{Hits: 1, ExpiresAt: past},
				{Hits: 2, ExpiresAt: store.Never},
				{Hits: 1, ExpiresAt: store.Never},
			}
			if !slices.Equal(counts, want) {
				t.Errorf("got %v; want %v", counts, want)
			}
			return tx.RefundAll([]store.Counter{counter("live"), counter("expired"), counter("expired")})
		})
		wantHits(t.Context(), t, db, "live", 1)
		wantHits(t.Context(), t, db, "expired", 0)
	})
}

func TestASliceIsUndoneWithItsTransaction(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		err := db.Write(t.Context(), func(tx *store.Tx) error {
			if err := hit("one", "two")(tx); err != nil {
				return err
			}
			return tx.AddChallenges([]store.Challenge{{ID: "same"}, {ID: "same"}})
		})
		if !errors.Is(err, store.ErrTaken) {
			t.Errorf("got %v; want ErrTaken", err)
		}
		wantHits(t.Context(), t, db, "one", 0)
	})
}

func TestOnlyChallengesThatHoldTheExpectedSealAreIssued(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		issuance := func(id, was, sealed string) store.Issuance {
			challenge := store.Challenge{ID: id, AccountID: "ada", Sealed: []byte(sealed)}
			return store.Issuance{Challenge: challenge, Was: []byte(was)}
		}
		mustWrite(t, db, func(tx *store.Tx) error {
			if err := tx.AddChallenges([]store.Challenge{{ID: "a", SiteID: "s"}, {ID: "b", SiteID: "s"}}); err != nil {
				return err
			}
			return tx.IssueChallenges([]store.Issuance{issuance("a", "", "first"), issuance("b", "", "first")})
		})
		mustWrite(t, db, func(tx *store.Tx) error {
			stale, current := issuance("a", "other", "second"), issuance("b", "first", "second")
			err := tx.IssueChallenges([]store.Issuance{stale, current})
			if !errors.Is(err, store.ErrNotFound) {
				t.Errorf("got %v; want ErrNotFound", err)
			}
			return nil
		})
		for id, want := range map[string]string{"a": "first", "b": "second"} {
			stored := readChallenge(t, db, id)
			if string(stored.Sealed) != want || stored.AccountID != "ada" {
				t.Errorf("%s holds %q for %q; want %q for ada", id, stored.Sealed, stored.AccountID, want)
			}
		}
	})
}

func TestMessagesAreQueuedInOrder(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		recipients := []string{"ada", "bob"}
		messages := queueMessages(t, db, recipients...)
		for i, m := range messages {
			if m.Recipient != recipients[i] || m.State != store.Queued || m.Channel != sender.Email {
				t.Errorf("message %d is %+v", i, m)
			}
		}
		if messages[0].ID >= messages[1].ID {
			t.Errorf("%s does not sort before %s", messages[0].ID, messages[1].ID)
		}
	})
}

func TestOnlyQueuedMessagesAreCountedOrUpdated(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		messages := queueMessages(t, db, "ada", "bob")
		messages[0].AccountID = "ada's"
		mustWrite(t, db, func(tx *store.Tx) error { return tx.MarkAllCounted(messages) })
		counted := readMessage(t, db, messages[0].ID)
		if counted.Requested || counted.AccountID != "ada's" {
			t.Errorf("the counted message is %+v", counted)
		}

		sent, failed := counted, counted
		sent.State = store.Sent
		failed.State = store.Failed
		mustWrite(t, db, func(tx *store.Tx) error {
			updated, err := tx.UpdateMessages([]store.Message{sent, failed, messages[1]})
			if err != nil {
				return err
			}
			if want := []bool{true, false, true}; !slices.Equal(updated, want) {
				t.Errorf("updated %v; want %v", updated, want)
			}
			if err := tx.MarkAllCounted(messages); !errors.Is(err, store.ErrNotFound) {
				t.Errorf("counting a sent message: %v; want ErrNotFound", err)
			}
			return nil
		})
		if stored := readMessage(t, db, sent.ID); stored != sent {
			t.Errorf("got %+v; want %+v", stored, sent)
		}
	})
}

func TestEventsAreRecordedAndObservedInOrder(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		var observed []audit.Event
		db.Observe(func(events []audit.Event) { observed = events })
		events := []audit.Event{
			{Actor: "first", Elapsed: time.Second},
			{Actor: "second", Detail: strings.Repeat("a", 2000)},
		}
		mustWrite(t, db, func(tx *store.Tx) error { return tx.RecordAll(events) })

		stored, err := db.Read(t.Context()).Events(store.EventFilter{}, 10)
		if err != nil {
			t.Fatal(err)
		}
		slices.Reverse(stored)
		if len(stored) != 2 || !slices.Equal(stored, observed) {
			t.Fatalf("stored %v, and observed %v", stored, observed)
		}
		if stored[0].Actor != "first" || len(stored[1].Detail) != 1000 {
			t.Errorf("stored %v; want them in order, with the detail cut short", stored)
		}
		if events[0].ID != "" {
			t.Error("the caller's slice was changed")
		}
	})
}
