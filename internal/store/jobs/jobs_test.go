package jobs

import (
	"context"
	"fmt"
	"log/slog"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/riverqueue/river"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// world runs a queue whose work is named by what it does. Work whose name has "stuck" in it hangs until the test lets
// it go, whatever its deadline, so nothing else can have been waiting for it to time out.
type world struct {
	t     *testing.T
	db    *store.Store
	queue *Queue
	// answer lets the stuck work go.
	answer   func()
	answered chan struct{}
	done     chan string
}

func eachWorld(t *testing.T, test func(*world)) {
	t.Parallel()
	testenv.EachDatabase(t, func(t *testing.T, databaseURL string) {
		options := store.Options{SQLitePath: filepath.Join(t.TempDir(), "test.db"), Clock: clock.System{}}
		options.PostgresURL = databaseURL
		db, err := store.Open(t.Context(), options)
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		w := &world{t: t, db: db, answered: make(chan struct{}), done: make(chan string, 10_000)}
		w.answer = sync.OnceFunc(func() { close(w.answered) })
		steps := Steps{
			Deliver: w.step, DeliverBulk: w.step, Reconcile: w.step, ForceReset: w.step, DirectoryOf: directoryOf,
			Fanout: func([]audit.Event) []store.Task { return nil },
		}
		if w.queue, err = New(db, steps, slog.New(slog.DiscardHandler)); err != nil {
			t.Fatal(err)
		}

		ctx, stop := context.WithCancel(t.Context())
		var running sync.WaitGroup
		running.Go(func() {
			if err := w.queue.Run(ctx); err != nil {
				t.Error(err)
			}
		})
		defer running.Wait()
		defer stop()
		defer w.answer()
		test(w)
	})
}

// directoryOf takes what stands before a slash in a site's id for its directory.
func directoryOf(_ context.Context, id site.ID) (site.OrgID, error) {
	if directory, _, ok := strings.Cut(string(id), "/"); ok {
		return site.OrgID(directory), nil
	}
	return "", nil
}

func (w *world) step(_ context.Context, ref string) (time.Duration, error) {
	if strings.Contains(ref, "stuck") {
		<-w.answered
	}
	w.done <- ref
	if strings.Contains(ref, "failing") {
		return time.Hour, nil
	}
	return 0, nil
}

func (w *world) insert(jobs ...river.InsertManyParams) {
	w.t.Helper()
	if _, err := w.queue.client.InsertManyFast(w.t.Context(), jobs); err != nil {
		w.t.Fatal(err)
	}
}

// mail queues messages of a site, each in a job of its own, as requests that come one after another do.
func (w *world) mail(siteID site.ID, priority store.Priority, count int) {
	w.t.Helper()
	var jobs []river.InsertManyParams
	for i := range count {
		one := store.QueuedMessage{ID: fmt.Sprint(siteID, " ", i), SiteID: siteID, Priority: priority}
		jobs = append(jobs, sendJobs([]store.QueuedMessage{one})...)
	}
	w.insert(jobs...)
}

// expectDone waits until so many different pieces of work are done. Its limit only ends a test that has failed.
func (w *world) expectDone(count int) {
	w.t.Helper()
	failed := time.After(2 * time.Minute)
	for seen := map[string]bool{}; len(seen) < count; {
		select {
		case ref := <-w.done:
			if seen[ref] {
				w.t.Errorf("%s was done twice", ref)
			}
			seen[ref] = true
		case <-failed:
			w.t.Fatalf("%d of %d were done", len(seen), count)
		}
	}
}

func TestSitesThatHangHoldUpNoOthersMailAndLoseNone(t *testing.T) {
	eachWorld(t, func(w *world) {
		const sites, each = 8, 100
		for i := range sites {
			w.mail(site.ID(fmt.Sprintf("stuck%d/site", i)), store.Urgent, each)
			w.mail(site.ID(fmt.Sprintf("stuck%d/bulk", i)), store.Bulk, 10)
		}
		w.mail("healthy", store.Urgent, 50)
		w.mail("healthy bulk", store.Bulk, 20)
		w.expectDone(70)
		w.answer()
		w.expectDone(sites * (each + 10))
	})
}

func TestManySitesOnOneHangingDirectoryHoldUpNoOthersMail(t *testing.T) {
	eachWorld(t, func(w *world) {
		for i := range 600 {
			w.mail(site.ID(fmt.Sprint("stuck/", i)), store.Urgent, 1)
		}
		w.mail("healthy/site", store.Urgent, 1)
		w.expectDone(1)
	})
}

func TestASitesHangingSenderHoldsUpNoSiteOnTheSameDirectory(t *testing.T) {
	eachWorld(t, func(w *world) {
		w.mail("shared/stuck", store.Urgent, 600)
		w.mail("shared/healthy", store.Urgent, 1)
		w.expectDone(1)
	})
}

func TestClaimsOnAHangingDirectoryHoldUpNoOthersMail(t *testing.T) {
	eachWorld(t, func(w *world) {
		err := w.db.Write(w.t.Context(), func(tx *store.Tx) error {
			if err := tx.AddOrganization(store.Organization{ID: "stuck"}); err != nil {
				return err
			}
			if err := tx.AddAccount(store.Account{ID: "ana", OrgID: "stuck"}); err != nil {
				return err
			}
			for i := range 600 {
				claim := store.Claim{ID: fmt.Sprint("stuck ", i), SiteID: "stuck/site", AccountID: "ana"}
				if err := tx.AddClaim(claim); err != nil {
					return err
				}
				tx.Schedule(store.Task{Kind: store.ReconcileClaim, Ref: claim.ID})
			}
			return nil
		})
		if err != nil {
			w.t.Fatal(err)
		}
		w.mail("healthy", store.Urgent, 1)
		w.expectDone(1)
	})
}

func TestARetryIsFetchedAfterNewMail(t *testing.T) {
	eachWorld(t, func(w *world) {
		snoozes, unsubscribe := w.queue.client.Subscribe(river.EventKindJobSnoozed)
		defer unsubscribe()
		w.mail("failing", store.Urgent, 1)
		job, err := w.queue.client.JobGet(w.t.Context(), (<-snoozes).Job.ID)
		if err != nil || job.Priority <= river.PriorityDefault {
			w.t.Errorf("the job is %+v, %v", job, err)
		}
	})
}

func TestAForcedResetThatHangsHoldsUpNoOther(t *testing.T) {
	eachWorld(t, func(w *world) {
		for _, ref := range []string{"stuck", "stuck too", "healthy"} {
			w.insert(w.queue.taskJob(store.Task{Kind: store.RunForceReset, Ref: ref}))
		}
		w.expectDone(1)
	})
}
