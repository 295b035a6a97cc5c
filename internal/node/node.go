// Package node is one running Relatch: the parts that the root package has
// wired, and their background work. The command line and the tests reach the parts through it.
package node

import (
	"context"
	"errors"
	"io"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/jobs"
	"github.com/relatch/relatch/internal/metrics"
	"github.com/relatch/relatch/internal/signin"
	"github.com/relatch/relatch/internal/web"
)

// Node serves HTTP through its router.
type Node struct {
	*web.Router
	People  *signin.Service
	Staff   *admin.Service
	Jobs    *jobs.Queue
	Metrics *metrics.Metrics
	// KeyFile is where the keys were read from, or empty if they came from the settings.
	KeyFile string
	// Closers are closed last to first.
	Closers []io.Closer
}

// Of returns the node behind a service's handler.
func Of(handler http.Handler) *Node { return handler.(*Node) }

// Run does the background work until ctx ends, and lets what is under way finish.
func (n *Node) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return n.Jobs.Run(ctx) })
	group.Go(func() error {
		n.surveyDirectory(ctx)
		return nil
	})
	for _, chore := range []struct {
		what  string
		every time.Duration
		do    func(context.Context) error
	}{
		{"reading the webhooks", 2 * time.Second, n.Staff.Dispatcher.Refresh},
		{"counting the queue", 5 * time.Second, n.People.CountBacklog},
		{"clearing expired rows", time.Minute, n.Staff.Sweep},
	} {
		group.Go(func() error {
			for ticks := time.Tick(chore.every); ; {
				if err := chore.do(ctx); err != nil && ctx.Err() == nil {
					n.Log.WarnContext(ctx, chore.what+" failed and will be tried again", "error", err)
				}
				select {
				case <-ticks:
				case <-ctx.Done():
					return nil
				}
			}
		})
	}
	return group.Wait()
}

// surveyDirectory logs why resets will not work in the installation's directory, if that can tell.
func (n *Node) surveyDirectory(ctx context.Context) {
	surveyor, ok := n.Sites.Directory.(directory.Surveyor)
	if !ok {
		return
	}
	for _, finding := range surveyor.Survey(ctx) {
		if ctx.Err() == nil {
			n.Log.WarnContext(ctx, "the directory needs attention: "+finding.Text, "fix", finding.Fix)
		}
	}
}

// Close closes connections and the database.
func (n *Node) Close() (err error) {
	for _, closer := range slices.Backward(n.Closers) {
		err = errors.Join(err, closer.Close())
	}
	n.Closers = nil
	return err
}
