package store

import (
	"errors"
	"testing"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

func TestASliceCostsPostgreSQLOneRoundTrip(t *testing.T) {
	t.Parallel()
	s, err := Open(t.Context(), Options{PostgresURL: testenv.Postgres(t), Clock: clock.System{}})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	counter := Counter{Subject: OfSite("org", "site")}
	hits := []Hit{{Counter: counter}, {Counter: counter}}
	methods := map[string]writeFunc{
		"HitAll":          func(tx *Tx) error { return errorOf(tx.HitAll(hits)) },
		"RefundAll":       func(tx *Tx) error { return tx.RefundAll([]Counter{counter, counter}) },
		"AddChallenges":   func(tx *Tx) error { return tx.AddChallenges([]Challenge{{ID: "a"}, {ID: "b"}}) },
		"IssueChallenges": func(tx *Tx) error { return tx.IssueChallenges(make([]Issuance, 2)) },
		"QueueAll":        func(tx *Tx) error { return tx.QueueAll(make([]Message, 2), Urgent) },
		"MarkAllCounted":  func(tx *Tx) error { return tx.MarkAllCounted(make([]Message, 2)) },
		"UpdateMessages":  func(tx *Tx) error { return errorOf(tx.UpdateMessages(make([]Message, 2))) },
		"RecordAll":       func(tx *Tx) error { return tx.RecordAll(make([]audit.Event, 2)) },
	}
	for name, method := range methods {
		roundTrips := 0
		err := s.Write(t.Context(), func(tx *Tx) error {
			run, send := tx.run, tx.sendBatch
			tx.run = func(st *statement) {
				roundTrips++
				run(st)
			}
			tx.sendBatch = func(statements []*statement) error {
				roundTrips++
				return send(statements)
			}
			return method(tx)
		})
		if err != nil && !errors.Is(err, ErrNotFound) {
			t.Errorf("%s: %v", name, err)
		}
		if roundTrips != 1 {
			t.Errorf("%s took %d round trips", name, roundTrips)
		}
	}
}
