package jobs

import (
	"context"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Step makes one attempt at the work on one row. It returns how long to wait
// before the next, or zero when it is done. After an error it is run again soon.
type Step func(ctx context.Context, ref string) (retryIn time.Duration, err error)

// Steps say how each kind of work is done.
type Steps struct {
	Deliver, DeliverBulk, Reconcile, ForceReset, CallWebhook Step
	// DirectoryOf names the outside directory that a site uses, or returns "" for the built-in one.
	DirectoryOf func(context.Context, site.ID) (site.OrgID, error)
	// Fanout returns the tasks that a commit's events call for. It must not use the database.
	Fanout func([]audit.Event) []store.Task
}

// For returns the step that does a kind of task, or nil.
func (s Steps) For(kind store.TaskKind) Step { return s.route(kind).step }

// route says in which queue a kind of task waits, and which step does it.
type route struct {
	queue string
	step  Step
}

func (s Steps) route(kind store.TaskKind) route {
	switch kind {
	case store.ReconcileClaim:
		return route{queue: urgentQueue, step: s.Reconcile}
	case store.RunForceReset:
		return route{queue: forceQueue, step: s.ForceReset}
	case store.CallWebhook:
		return route{queue: webhookQueue, step: s.CallWebhook}
	}
	return route{}
}
