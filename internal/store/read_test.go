package store

import (
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

func TestAFailedLookUpTakesNoOtherWithIt(t *testing.T) {
	t.Parallel()
	testenv.EachDatabase(t, func(t *testing.T, databaseURL string) {
		s, err := Open(t.Context(), Options{PostgresURL: databaseURL, SQLitePath: filepath.Join(t.TempDir(), "relatch.db"), Clock: clock.System{}})
		if err != nil {
			t.Fatal(err)
		}
		defer s.Close()
		db := s.Read(InBackground(t.Context())).batched()
		var workers sync.WaitGroup
		for i := range 90 {
			workers.Go(func() {
				if i%9 == 8 {
					if _, err := column[int](db, "SELECT slug FROM sites WHERE id <> ?", ""); err == nil {
						t.Error("a slug was read as a number")
					}
				} else if slugs, err := column[string](db, "SELECT slug FROM sites WHERE id <> ? ORDER BY slug", ""); !slices.Equal(slugs, []string{"console", "default"}) {
					t.Errorf("got %q, %v", slugs, err)
				}
			})
		}
		workers.Wait()
	})
}
