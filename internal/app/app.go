// Package app is one running Relatch: the parts that the root package has
// wired, and their background work. The command line and the tests reach the parts through it.
package app

import (
	"context"
	"errors"
	"io"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/app/metrics"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/store/jobs"
	"github.com/relatch/relatch/internal/web"
)

// App serves HTTP through its router.
type App struct {
	*web.Router
	SignIn  *signin.Service
	Staff   *admin.Service
	Jobs    *jobs.Queue
	Metrics *metrics.Metrics
	// KeyFile is where the keys were read from, or empty if they came from the settings.
	KeyFile string
	// Closers are closed last to first.
	Closers []io.Closer
}

// Of returns the node behind a service's handler.
func Of(handler http.Handler) *App { return handler.(*App) }

// Run does the background work until ctx ends, and lets what is under way finish.
func (instance *App) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return instance.Jobs.Run(ctx) })
	group.Go(func() error {
		instance.surveyDirectory(ctx)
		return nil
	})
	for _, chore := range []struct {
		what  string
		every time.Duration
		do    func(context.Context) error
	}{
		{"reading the webhooks", 2 * time.Second, instance.Staff.Dispatcher.Refresh},
		{"counting the queue", 5 * time.Second, instance.SignIn.CountBacklog},
		{"clearing expired rows", time.Minute, instance.Staff.Sweep},
	} {
		group.Go(func() error {
			for ticks := time.Tick(chore.every); ; {
				if err := chore.do(ctx); err != nil && ctx.Err() == nil {
					instance.Log.WarnContext(ctx, chore.what+" failed and will be tried again", "error", err)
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
func (instance *App) surveyDirectory(ctx context.Context) {
	surveyor, ok := instance.Sites.Directory.(directory.Surveyor)
	if !ok {
		return
	}
	for _, finding := range surveyor.Survey(ctx) {
		if ctx.Err() == nil {
			instance.Log.WarnContext(ctx, "the directory needs attention: "+finding.Text, "fix", finding.Fix)
		}
	}
}

// Close closes connections and the database.
func (instance *App) Close() (err error) {
	for _, closer := range slices.Backward(instance.Closers) {
		err = errors.Join(err, closer.Close())
	}
	instance.Closers = nil
	return err
}
