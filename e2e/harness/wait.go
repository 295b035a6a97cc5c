package harness

import (
	"flag"
	"maps"
	"sync"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

// Patience is how long any one event is waited for. It allows for a busy machine.
const Patience = 3 * time.Minute

// Eventually waits until done reports true, and ends the test if it never does.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for pause := 10 * time.Millisecond; !done(); pause = min(2*pause, 500*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %s in vain for %s", Patience, what)
		}
		time.Sleep(pause)
	}
}

// Main runs a package's parallel tests all at once, unless -parallel is given.
// They mostly wait, so the number of cores is no bound for them. Call it from TestMain.
func Main(m *testing.M) {
	if err := flag.Set("test.parallel", "64"); err != nil {
		panic(err)
	}
	m.Run()
}

// postgresTurns keeps the servers' pools within the 100 connections that PostgreSQL allows by default.
var postgresTurns = make(chan struct{}, 4)

// Postgres is [testenv.Postgres] for tests that run many at once: it waits for a turn.
func Postgres(t testing.TB) string {
	t.Helper()
	postgresTurns <- struct{}{}
	t.Cleanup(func() { <-postgresTurns })
	return testenv.Postgres(t)
}

// Each runs a parallel test with a new server on SQLite, and with another on PostgreSQL.
func Each(t *testing.T, settings Settings, test func(*testing.T, *Server)) {
	t.Helper()
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) {
		t.Parallel()
		test(t, Start(t, settings))
	})
	t.Run("postgres", func(t *testing.T) {
		t.Parallel()
		all := Settings{"RELATCH_DATABASE_URL": Postgres(t)}
		maps.Copy(all, settings)
		test(t, Start(t, all))
	})
}

// AtOnce lets n goroutines go at the same moment, and returns what each gave.
func AtOnce[T any](n int, do func(i int) T) []T {
	results, start := make([]T, n), make(chan struct{})
	var group sync.WaitGroup
	for i := range n {
		group.Go(func() {
			<-start
			results[i] = do(i)
		})
	}
	close(start)
	group.Wait()
	return results
}
