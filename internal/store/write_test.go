package store_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// callers are enough that many share a commit.
const callers = 90

type writeFunc = func(*store.Tx) error

// newBatcher returns a batcher whose items are functions, which it runs in order.
func newBatcher(db *store.Store) *store.Batcher[writeFunc] {
	return store.NewBatcher(db, func(tx *store.Tx, writes []writeFunc) error {
		for _, write := range writes {
			if err := write(tx); err != nil {
				return err
			}
		}
		return nil
	})
}

func counter(name string) store.Counter {
	return store.Counter{Subject: store.OfNetwork("org", name), Name: "writes"}
}

// hit returns a write that hits the named counters.
func hit(names ...string) writeFunc {
	return func(tx *store.Tx) error {
		var hits []store.Hit
		for _, name := range names {
			hits = append(hits, store.Hit{Counter: counter(name), Expires: store.Never})
		}
		_, err := tx.HitAll(hits)
		return err
	}
}

func wantHits(ctx context.Context, t *testing.T, db *store.Store, name string, want int) {
	t.Helper()
	hits, err := db.Read(ctx).Hits(counter(name))
	if hits != want || err != nil {
		t.Errorf("%s has %d hits, %v; want %d", name, hits, err, want)
	}
}

func concurrently(n int, do func(i int)) {
	var all sync.WaitGroup
	for i := range n {
		all.Go(func() { do(i) })
	}
	all.Wait()
}

func TestAFailedWriteTakesNoOtherWithIt(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		const succeeds, fails, panics = 0, 1, 2
		refused := errors.New("refused")
		ways := map[string]func(context.Context, writeFunc) error{"plain": db.Write, "batched": newBatcher(db).Write}
		for name, write := range ways {
			concurrently(callers, func(i int) {
				fate := i % 3
				err := write(t.Context(), func(tx *store.Tx) error {
					if err := hit(fmt.Sprint(name, i), name)(tx); err != nil {
						return err
					}
					switch fate {
					case fails:
						return refused
					case panics:
						panic("a bug")
					}
					return nil
				})
				if (err == nil) != (fate == succeeds) || errors.Is(err, refused) != (fate == fails) {
					t.Errorf("%s write %d: %v", name, i, err)
				}
			})
			wantHits(t.Context(), t, db, name, callers/3)
		}
	})
}

func TestAHitThatIsRefundedIsSeenByNoOtherWrite(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		batchers := []*store.Batcher[writeFunc]{newBatcher(db), newBatcher(db)}
		concurrently(callers, func(i int) {
			var seen int
			err := batchers[i%2].Write(t.Context(), func(tx *store.Tx) error {
				count, err := tx.Hit(counter("one"), store.Never)
				if err != nil {
					return err
				}
				seen = count.Hits
				return tx.Refund(counter("one"))
			})
			if err != nil || seen != 1 {
				t.Errorf("saw %d hits, %v; want only its own", seen, err)
			}
		})
	})
}

func TestARowLockHoldsWithinABatch(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		const maxTries = 5
		challenge := store.Challenge{ID: "c", SiteID: "s"}
		mustWrite(t, db, func(tx *store.Tx) error { return tx.AddChallenge(challenge) })
		batchers := []*store.Batcher[writeFunc]{newBatcher(db), newBatcher(db)}
		concurrently(callers, func(i int) {
			err := batchers[i%2].Write(t.Context(), func(tx *store.Tx) error {
				locked, err := tx.LockChallenge(challenge.SiteID, challenge.ID)
				if err != nil {
					return err
				}
				if locked.Tries >= maxTries {
					return nil
				}
				return tx.AddTries(challenge.ID, 1)
			})
			if err != nil {
				t.Error(err)
			}
		})
		stored, err := db.Read(t.Context()).Challenge(challenge.SiteID, challenge.ID)
		if stored.Tries != maxTries || err != nil {
			t.Errorf("%d tries, %v; want %d", stored.Tries, err, maxTries)
		}
	})
}

func TestBackgroundWorkReadsItsOwnWrites(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		ctx := store.InBackground(t.Context())
		batcher := newBatcher(db)
		concurrently(callers, func(i int) {
			name := fmt.Sprint(i)
			for want := range 1 + i%4 {
				wantHits(ctx, t, db, name, want)
				if err := batcher.Write(ctx, hit(name)); err != nil {
					t.Error(err)
				}
			}
		})
	})
}

func TestWaitingCallersShareABatchOfLimitedSize(t *testing.T) {
	t.Parallel()
	db := open(t, store.Options{PostgresURL: testenv.Postgres(t)})
	var (
		mutex   sync.Mutex
		sizes   []int
		results [600]int
	)
	batcher := store.NewBatcher(db, func(_ *store.Tx, items []*int) error {
		time.Sleep(50 * time.Millisecond) // the other callers arrive meanwhile
		for _, result := range items {
			*result++
		}
		mutex.Lock()
		defer mutex.Unlock()
		sizes = append(sizes, len(items))
		return nil
	})
	concurrently(len(results), func(i int) {
		err := batcher.Write(t.Context(), &results[i])
		if err != nil || results[i] != 1 {
			t.Errorf("item %d was written %d times, %v; want once", i, results[i], err)
		}
	})
	if largest := slices.Max(sizes); largest < 2 || largest > 256 {
		t.Errorf("batches of %v; want shared ones, of at most 256", sizes)
	}
}

func TestABatcherEndsWithItsStore(t *testing.T) {
	t.Parallel()
	testenv.EachDatabase(t, func(t *testing.T, url string) {
		db, err := store.Open(t.Context(), options(t, url))
		if err != nil {
			t.Fatal(err)
		}
		batcher := newBatcher(db)
		if err := db.Close(); err != nil {
			t.Fatal(err)
		}
		if err := batcher.Write(t.Context(), hit("one")); err == nil {
			t.Error("a closed store took a write")
		}
	})
}

func TestNodesThatLockInAnyOrderCountEveryWriteOnce(t *testing.T) {
	t.Parallel()
	const networks, addresses = 5, 9
	shared := store.Options{PostgresURL: testenv.Postgres(t)}
	db := open(t, shared)
	nodes := []*store.Batcher[writeFunc]{newBatcher(db), newBatcher(open(t, shared))}
	concurrently(callers, func(i int) {
		write := hit(fmt.Sprint("network", i%networks), fmt.Sprint("address", i%addresses))
		if err := nodes[i%2].Write(t.Context(), write); err != nil {
			t.Error(err)
		}
	})
	for i := range networks {
		wantHits(t.Context(), t, db, fmt.Sprint("network", i), callers/networks)
	}
	for i := range addresses {
		wantHits(t.Context(), t, db, fmt.Sprint("address", i), callers/addresses)
	}
}

func TestARowLockedElsewhereHoldsUpOnlyThoseWhoNeedIt(t *testing.T) {
	t.Parallel()
	db := open(t, store.Options{PostgresURL: testenv.Postgres(t)})
	batcher := newBatcher(db)
	waiting := make(chan struct{})
	began := sync.OnceFunc(func() { close(waiting) })
	blockedWrite := make(chan error)
	mustWrite(t, db, func(tx *store.Tx) error {
		if err := hit("locked")(tx); err != nil {
			return err
		}
		go func() {
			blockedWrite <- batcher.Write(t.Context(), func(tx *store.Tx) error {
				began()
				return hit("locked")(tx)
			})
		}()
		<-waiting
		return batcher.Write(t.Context(), hit("free"))
	})
	if err := <-blockedWrite; err != nil {
		t.Fatal(err)
	}
	wantHits(t.Context(), t, db, "locked", 2)
	wantHits(t.Context(), t, db, "free", 1)
}

// runDuringCommit has PostgreSQL run a statement while it commits a new counter.
func runDuringCommit(t *testing.T, url, statement string) {
	t.Helper()
	raw, err := sql.Open("pgx", url)
	if err != nil {
		t.Fatal(err)
	}
	defer raw.Close()
	_, err = raw.Exec(`
		CREATE FUNCTION interfere() RETURNS trigger LANGUAGE plpgsql
			AS $$BEGIN ` + statement + `; RETURN NULL; END$$;
		CREATE CONSTRAINT TRIGGER during_commit AFTER INSERT ON counters INITIALLY DEFERRED
			FOR EACH ROW EXECUTE FUNCTION interfere()`)
	if err != nil {
		t.Fatal(err)
	}
}

func TestACommitInDoubtIsNotRepeated(t *testing.T) {
	t.Parallel()
	url := testenv.Postgres(t)
	db := open(t, store.Options{PostgresURL: url})
	runDuringCommit(t, url, "PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(1)")
	runs := 0
	err := newBatcher(db).Write(t.Context(), func(tx *store.Tx) error {
		runs++
		return hit("one")(tx)
	})
	if err == nil || runs != 1 {
		t.Errorf("ran %d times, %v; want once, and an error", runs, err)
	}
}

func TestALockTimeoutInTheJobQueueOrTheCommitFailsNoWrite(t *testing.T) {
	t.Parallel()
	const timeOut = "IF current_setting('lock_timeout') = '50ms' THEN RAISE lock_not_available; END IF"
	url := testenv.Postgres(t)
	db := open(t, store.Options{PostgresURL: url})
	db.SetEnqueue(func(ctx context.Context, tx *sql.Tx, work store.Work) error {
		if len(work.Tasks) == 0 {
			return nil
		}
		_, err := tx.ExecContext(ctx, "DO $$BEGIN "+timeOut+"; END$$")
		return err
	})
	runDuringCommit(t, url, timeOut)

	batcher := newBatcher(db)
	for _, withTask := range []bool{false, true} {
		runs := 0
		err := batcher.Write(t.Context(), func(tx *store.Tx) error {
			runs++
			if withTask {
				tx.Schedule(store.Task{Kind: store.ReconcileClaim})
			}
			return hit("one")(tx)
		})
		if err != nil || runs != 2 {
			t.Errorf("with a task: %t; ran %d times, %v; want once in a batch and once alone", withTask, runs, err)
		}
	}
	wantHits(t.Context(), t, db, "one", 2)
}

func TestACallerGoesAheadOfAQueueThatStandsStill(t *testing.T) {
	t.Parallel()
	db := open(t, store.Options{PostgresURL: testenv.Postgres(t)})
	batcher := newBatcher(db)
	// The outer write keeps the batcher's goroutine busy until the inner one has been stored.
	err := batcher.Write(t.Context(), func(*store.Tx) error {
		return batcher.Write(t.Context(), hit("one"))
	})
	if err != nil {
		t.Fatal(err)
	}
	wantHits(t.Context(), t, db, "one", 1)
}
