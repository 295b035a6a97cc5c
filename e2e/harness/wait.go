package harness

import (
	"sync"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/testenv"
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

// Subtests are tests by name.
type Subtests map[string]func(*testing.T)

// Together runs the subtests all at once. Unlike t.Parallel it is not held to
// the number of cores, which suits tests that mostly wait.
func Together(t *testing.T, subtests Subtests) {
	var group sync.WaitGroup
	for name, test := range subtests {
		group.Go(func() { t.Run(name, test) })
	}
	group.Wait()
}

// OnEachDatabase makes a test that runs on SQLite, where the URL is empty, and on PostgreSQL at the same time.
func OnEachDatabase(test func(t *testing.T, databaseURL string)) func(*testing.T) {
	return func(t *testing.T) {
		Together(t, Subtests{
			"sqlite":   func(t *testing.T) { test(t, "") },
			"postgres": func(t *testing.T) { test(t, testenv.Postgres(t)) },
		})
	}
}
