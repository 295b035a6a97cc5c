// Package app is the one place where Relatch's parts are made and joined. The root package and the commands both get
// theirs from [New].
//
// Read wire.go to see what each service is given, and so what it may touch.
package app

import (
	"context"
	"sync"
	"time"

	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/admin/helpdesk"
	"github.com/relatch/relatch/internal/admin/keys"
	"github.com/relatch/relatch/internal/admin/reports"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/admin/staff"
	"github.com/relatch/relatch/internal/admin/transfer"
	"github.com/relatch/relatch/internal/admin/webhooks"
	"github.com/relatch/relatch/internal/app/doctor"
	"github.com/relatch/relatch/internal/app/metrics"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/factor"
	"github.com/relatch/relatch/internal/recovery/reset"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/recovery/takeover"
	"github.com/relatch/relatch/internal/store/jobs"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/web"
	"github.com/relatch/relatch/internal/webhook"
)

// App is one wired Relatch. Several may share a PostgreSQL database.
type App struct {
	// Router serves the pages, the console and both APIs.
	Router   *web.Router
	Recovery Recovery
	Admin    Admin
	Sites    *tenant.Registry
	Backlog  *outbox.Backlog
	Jobs     *jobs.Queue
	Metrics  *metrics.Metrics
	Doctor   *doctor.Doctor
	// KeyFile is where the keys were read from, or empty if they came from the settings.
	KeyFile string

	resources  *Resources
	dispatcher *webhook.Dispatcher
}

// Recovery holds the services for what a person, or a mail provider, can do at a site.
type Recovery struct {
	Requests        *reset.Requests
	Resets          *reset.Service
	Sessions        *signin.Sessions
	Passwords       *signin.Passwords
	PasswordChanges *signin.PasswordChanges
	Links           *signin.Links
	Phones          *factor.Phones
	RecoveryCodes   *factor.RecoveryCodes
	Passkeys        *factor.Passkeys
	Takeovers       *takeover.Service
	DeliveryReports *outbox.Reports
}

// Admin holds the services for what staff can do.
type Admin struct {
	Accounts         *accounts.Service
	AccountCreator   *accounts.Creator
	HelpDesk         *helpdesk.Resets
	Invitations      *helpdesk.Invitations
	Sites            *sites.Service
	Organizations    *sites.Organizations
	Franchises       *sites.Franchises
	Staff            *staff.Service
	FirstAdmin       *staff.FirstAdmin
	Tokens           *staff.Tokens
	Webhooks         *webhooks.Service
	ForceResets      *forcereset.Service
	ForceResetWorker *forcereset.Worker
	Reports          *reports.Service
	Retention        *reports.Retention
	Transfer         *transfer.Service
	Keys             *keys.Service
}

// New checks the settings, opens the database, and wires the services. It calls no directory and no sender. The
// context bounds only the start.
func New(ctx context.Context, config Config) (*App, error) {
	resources, err := Open(ctx, config)
	if err != nil {
		return nil, err
	}
	app, err := Wire(ctx, resources)
	if err != nil {
		_ = resources.Close() // the first error is the one that matters
		return nil, err
	}
	return app, nil
}

// Close releases the database and all connections. Call it after [App.Run] has returned.
func (a *App) Close() error { return a.resources.Close() }

// Run does the background work until ctx ends, and lets what is under way finish.
func (a *App) Run(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	var chores sync.WaitGroup
	chores.Go(func() { a.surveyDirectory(ctx) })
	chores.Go(func() { a.repeat(ctx, 2*time.Second, "reading the webhooks", a.dispatcher.Refresh) })
	chores.Go(func() { a.repeat(ctx, 5*time.Second, "counting the queue", a.Backlog.Refresh) })
	chores.Go(func() { a.repeat(ctx, time.Minute, "clearing expired rows", a.Admin.Retention.Sweep) })

	err := a.Jobs.Run(ctx)
	stop()
	chores.Wait()
	return err
}

// repeat runs a chore now and then at every interval, until ctx ends.
func (a *App) repeat(ctx context.Context, interval time.Duration, what string, chore func(context.Context) error) {
	ticks := time.Tick(interval)
	for {
		if err := chore(ctx); err != nil && ctx.Err() == nil {
			a.resources.Log.WarnContext(ctx, what+" failed and will be tried again", "error", err)
		}
		select {
		case <-ticks:
		case <-ctx.Done():
			return
		}
	}
}

// surveyDirectory logs why resets will not work in the installation's directory, if that can tell.
func (a *App) surveyDirectory(ctx context.Context) {
	surveyor, ok := a.Sites.Directory.(directory.Surveyor)
	if !ok {
		return
	}
	for _, finding := range surveyor.Survey(ctx) {
		if ctx.Err() == nil {
			a.resources.Log.WarnContext(ctx, "the directory needs attention: "+finding.Text, "fix", finding.Fix)
		}
	}
}

// DatabaseEngine returns the database's kind, for people to read.
func (a *App) DatabaseEngine() string { return a.resources.Store.Engine() }

// Backup writes a consistent copy of a live SQLite database to an empty file.
func (a *App) Backup(ctx context.Context, path string) error {
	return a.resources.Store.Backup(ctx, path)
}
