package store_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// options name the PostgreSQL database or, for "", a new SQLite file whose name needs escaping in a URL.
func options(t *testing.T, postgresURL string) store.Options {
	path := filepath.Join(t.TempDir(), "a b?#%.db")
	return store.Options{PostgresURL: postgresURL, SQLitePath: path, Clock: clock.System{}}
}

// open returns a store that is closed when the test ends.
func open(t testing.TB, o store.Options) *store.Store {
	t.Helper()
	o.Clock = clock.System{}
	db, err := store.Open(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// eachStore runs a test with a new store on each engine.
func eachStore(t *testing.T, test func(*testing.T, *store.Store)) {
	t.Parallel()
	testenv.EachDatabase(t, func(t *testing.T, url string) {
		test(t, open(t, options(t, url)))
	})
}

func mustWrite(t *testing.T, db *store.Store, do func(*store.Tx) error) {
	t.Helper()
	if err := db.Write(t.Context(), do); err != nil {
		t.Fatal(err)
	}
}

func TestNodesCanMigrateOneNewDatabaseAtOnce(t *testing.T) {
	testenv.EachDatabase(t, func(t *testing.T, url string) {
		shared := options(t, url)
		concurrently(3, func(i int) {
			db, err := store.Open(t.Context(), shared)
			if err != nil {
				t.Error(err)
				return
			}
			t.Cleanup(func() { _ = db.Close() })
			err = db.Write(t.Context(), func(tx *store.Tx) error {
				return tx.SetSetting(store.KeyCheck, fmt.Sprint(i))
			})
			if err != nil {
				t.Error(err)
			}
		})
	})
}
