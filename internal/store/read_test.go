package store

import (
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// eachEngine runs a test with a new store on each engine.
func eachEngine(t *testing.T, test func(*testing.T, *Store)) {
	t.Parallel()
	testenv.EachDatabase(t, func(t *testing.T, postgresURL string) {
		path := filepath.Join(t.TempDir(), "relatch.db")
		s, err := Open(t.Context(), Options{PostgresURL: postgresURL, SQLitePath: path, Clock: clock.System{}})
		if err != nil {
			t.Fatal(err)
		}
		defer s.Close()
		test(t, s)
	})
}

func TestAFailedLookUpTakesNoOtherWithIt(t *testing.T) {
	eachEngine(t, func(t *testing.T, s *Store) {
		const query = "SELECT slug FROM sites WHERE id <> ? ORDER BY slug"
		db := s.Read(InBackground(t.Context())).batched()
		readAsNumbers := func() {
			if _, err := queryValues(db, integerField, query, text("")); err == nil {
				t.Error("a slug was read as a number")
			}
		}
		readAsTexts := func() {
			slugs, err := queryValues[string](db, textField, query, text(""))
			if !slices.Equal(slugs, []string{"console", "default"}) {
				t.Errorf("got %q, %v", slugs, err)
			}
		}
		var workers sync.WaitGroup
		for i := range 90 {
			if i%9 == 8 {
				workers.Go(readAsNumbers)
			} else {
				workers.Go(readAsTexts)
			}
		}
		workers.Wait()
	})
}
