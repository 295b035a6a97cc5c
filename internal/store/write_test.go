package store_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"testing"

	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// callers are enough that many share a commit.
const callers = 90

func counter(name string) store.Counter {
	return store.Counter{Subject: store.OfNetwork("org", name), Name: "writes"}
}

func hit(names ...string) func(*store.Tx) error {
	return func(tx *store.Tx) error {
		for _, name := range names {
			if _, err := tx.Hit(counter(name), store.Never); err != nil {
				return err
			}
		}
		return nil
	}
}

func wantHits(ctx context.Context, t *testing.T, db *store.Store, name string, want int) {
	t.Helper()
	if hits, err := db.Read(ctx).Hits(counter(name)); hits != want || err != nil {
		t.Errorf("%s has %d hits, %v; want %d", name, hits, err, want)
	}
}

func atOnce(do func(i int)) {
	var all sync.WaitGroup
	for i := range callers {
		all.Go(func() { do(i) })
	}
	all.Wait()
}

func eachStore(t *testing.T, test func(*testing.T, *store.Store)) {
	t.Parallel()
	testenv.EachDatabase(t, func(t *testing.T, url string) {
		test(t, open(t, store.Options{PostgresURL: url, SQLitePath: filepath.Join(t.TempDir(), "a b?#%.db")}))
	})
}

func TestAFailedWriteTakesNoOtherWithIt(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		refused := errors.New("refused")
		for name, write := range map[string]func(context.Context, func(*store.Tx) error) error{"plain": db.Write, "alongside": db.WriteAlongside} {
			atOnce(func(i int) {
				err := write(t.Context(), func(tx *store.Tx) error {
					if err := hit(fmt.Sprint(name, i), name)(tx); err != nil {
						return err
					}
					if i%3 == 2 {
						panic("a bug")
					}
					return []error{nil, refused}[i%3]
				})
				if (err == nil) != (i%3 == 0) || errors.Is(err, refused) != (i%3 == 1) {
					t.Errorf("%s write %d: %v", name, i, err)
				}
			})
			wantHits(t.Context(), t, db, name, callers/3)
		}
	})
}

func TestAWriteAlongsideOthersHasItsCountersToItself(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		atOnce(func(int) {
			var seen store.Count
			err := db.WriteAlongside(t.Context(), func(tx *store.Tx) (err error) {
				if seen, err = tx.Hit(counter("one"), store.Never); err != nil {
					return err
				}
				return tx.Refund(counter("one"))
			})
			if err != nil || seen.Hits != 1 {
				t.Errorf("saw %d hits, %v; want only its own", seen.Hits, err)
			}
		})
	})
}

func TestAWriteThatLocksARowIsNotRunAlongsideOthers(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		c := store.Challenge{ID: "c", SiteID: "s"}
		if err := db.Write(t.Context(), func(tx *store.Tx) error { return tx.AddChallenge(c) }); err != nil {
			t.Fatal(err)
		}
		const tries = 5
		atOnce(func(int) {
			if err := db.WriteAlongside(t.Context(), func(tx *store.Tx) error {
				if locked, err := tx.LockChallenge(c.SiteID, c.ID); err != nil || locked.Tries >= tries {
					return err
				}
				return tx.AddTries(c.ID, 1)
			}); err != nil {
				t.Error(err)
			}
		})
		if c, err := db.Read(t.Context()).Challenge(c.SiteID, c.ID); c.Tries != tries || err != nil {
			t.Errorf("%d tries, %v; want %d", c.Tries, err, tries)
		}
	})
}

func TestBackgroundWorkReadsItsOwnWrites(t *testing.T) {
	eachStore(t, func(t *testing.T, db *store.Store) {
		ctx := store.InBackground(t.Context())
		atOnce(func(i int) {
			for want := range 1 + i%4 {
				wantHits(ctx, t, db, fmt.Sprint(i), want)
				if err := db.WriteAlongside(ctx, hit(fmt.Sprint(i))); err != nil {
					t.Error(err)
				}
			}
		})
	})
}

func TestNodesThatLockInAnyOrderCountEveryWriteOnce(t *testing.T) {
	t.Parallel()
	o := store.Options{PostgresURL: testenv.Postgres(t)}
	nodes := []*store.Store{open(t, o), open(t, o)}
	atOnce(func(i int) {
		if err := nodes[i%2].WriteAlongside(t.Context(), hit(fmt.Sprint("network", i%5), fmt.Sprint("address", i%9))); err != nil {
			t.Error(err)
		}
	})
	for i := range 5 {
		wantHits(t.Context(), t, nodes[0], fmt.Sprint("network", i), callers/5)
	}
	for i := range 9 {
		wantHits(t.Context(), t, nodes[0], fmt.Sprint("address", i), callers/9)
	}
}

func TestARowLockedElsewhereHoldsUpOnlyThoseWhoNeedIt(t *testing.T) {
	t.Parallel()
	db := open(t, store.Options{PostgresURL: testenv.Postgres(t)})
	waiting, done := make(chan struct{}), make(chan error)
	began := sync.OnceFunc(func() { close(waiting) })
	err := db.Write(t.Context(), func(tx *store.Tx) error {
		if err := hit("locked")(tx); err != nil {
			return err
		}
		go func() {
			done <- db.WriteAlongside(t.Context(), func(tx *store.Tx) error {
				began()
				return hit("locked")(tx)
			})
		}()
		<-waiting
		return db.WriteAlongside(t.Context(), hit("free"))
	})
	if err := errors.Join(err, <-done); err != nil {
		t.Fatal(err)
	}
	wantHits(t.Context(), t, db, "locked", 2)
	wantHits(t.Context(), t, db, "free", 1)
}

// atCommit has PostgreSQL run a statement while it commits a new counter.
func atCommit(t *testing.T, url, statement string) {
	t.Helper()
	raw, err := sql.Open("pgx", url)
	if err != nil {
		t.Fatal(err)
	}
	defer raw.Close()
	if _, err := raw.Exec(`CREATE FUNCTION interfere() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN ` + statement + `; RETURN NULL; END$$;
		CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON counters INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION interfere()`); err != nil {
		t.Fatal(err)
	}
}

func TestACommitInDoubtIsNotRepeated(t *testing.T) {
	t.Parallel()
	url := testenv.Postgres(t)
	db := open(t, store.Options{PostgresURL: url})
	atCommit(t, url, "PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(1)")
	runs := 0
	err := db.WriteAlongside(t.Context(), func(tx *store.Tx) error {
		runs++
		return hit("one")(tx)
	})
	if err == nil || runs != 1 {
		t.Errorf("ran %d times, %v; want once, and an error", runs, err)
	}
}

func TestGivingWayInTheQueueOrTheCommitFailsNoWrite(t *testing.T) {
	t.Parallel()
	const timeOut = "IF current_setting('lock_timeout') <> '0' THEN RAISE lock_not_available; END IF"
	url := testenv.Postgres(t)
	db := open(t, store.Options{PostgresURL: url})
	db.SetEnqueue(func(ctx context.Context, tx *sql.Tx, w store.Work) (err error) {
		if len(w.Tasks) > 0 {
			_, err = tx.ExecContext(ctx, "DO $$BEGIN "+timeOut+"; END$$")
		}
		return err
	})
	atCommit(t, url, timeOut)
	if err := errors.Join(db.WriteAlongside(t.Context(), hit("one")), db.WriteAlongside(t.Context(), func(tx *store.Tx) error {
		tx.Schedule(store.Task{Kind: store.SettleClaim})
		return hit("one")(tx)
	})); err != nil {
		t.Fatal(err)
	}
	wantHits(t.Context(), t, db, "one", 2)
}

func TestALineThatStandsStillIsPassed(t *testing.T) {
	t.Parallel()
	db := open(t, store.Options{PostgresURL: testenv.Postgres(t)})
	// The outer write keeps the line's goroutine until the inner one has been stored.
	if err := db.WriteAlongside(t.Context(), func(*store.Tx) error { return db.WriteAlongside(t.Context(), hit("one")) }); err != nil {
		t.Fatal(err)
	}
	wantHits(t.Context(), t, db, "one", 1)
}
