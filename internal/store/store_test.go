package store_test

import (
	"fmt"
	"path/filepath"
	"sync"
	"testing"

	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/testenv"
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
