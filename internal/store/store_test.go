package store_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"testing"

	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testenv"
)

func open(t *testing.T, o store.Options) *store.Store {
	o.Clock = clock.System{}
	db, err := store.Open(t.Context(), o)
	if err != nil {
		t.Error(err)
		return nil
	}
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func TestAFailedWriteTakesNoOtherWithIt(t *testing.T) {
	testenv.EachDatabase(t, func(t *testing.T, url string) {
		db := open(t, store.Options{PostgresURL: url, SQLitePath: filepath.Join(t.TempDir(), "a b?#%.db")})
		shared, refused := store.Counter{Subject: store.OfNetwork("org", "all"), Name: "writes"}, errors.New("refused")
		var writers sync.WaitGroup
		for i := range 90 {
			writers.Go(func() {
				err := db.Write(t.Context(), func(tx *store.Tx) error {
					if _, err := tx.Hit(shared, store.Never); err != nil {
						return err
					}
					if i%3 == 2 {
						panic("a bug")
					}
					return []error{nil, refused}[i%3]
				})
				if (err == nil) != (i%3 == 0) || errors.Is(err, refused) != (i%3 == 1) {
					t.Errorf("write %d: %v", i, err)
				}
			})
		}
		writers.Wait()
		if hits, err := db.Read(t.Context()).Hits(shared); hits != 30 || err != nil {
			t.Errorf("%d writes stand, %v; want 30", hits, err)
		}
	})
}

func TestNodesCanMigrateOneNewDatabaseAtOnce(t *testing.T) {
	testenv.EachDatabase(t, func(t *testing.T, url string) {
		o := store.Options{PostgresURL: url, SQLitePath: filepath.Join(t.TempDir(), "relatch.db")}
		var nodes sync.WaitGroup
		for i := range 3 {
			nodes.Go(func() {
				if db := open(t, o); db != nil {
					if err := db.Write(t.Context(), func(tx *store.Tx) error { return tx.SetSetting(store.KeyCheck, fmt.Sprint(i)) }); err != nil {
						t.Error(err)
					}
				}
			})
		}
		nodes.Wait()
	})
}
