// Package apptest runs a whole service inside a test, with a real database and a
// real SMTP conversation, on a clock that the test moves. Background work runs
// only when the test says so.
package apptest

import (
	"bytes"
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/smtptest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// What every rig is set up with.
const (
	BaseURL    = "https://id.example.com"
	SiteDomain = "sites.example.net"
	AdminToken = "an-admin-token-for-tests-only-0123456789"
	Key        = "00112233445566778899aabbccddeeff00112233445566778899aabbccddeeff"

	OldPassword = "Old harbour lamp 1!"
	NewPassword = "New harbour lamp 2!"
)

// App is one service under test.
type App struct {
	*app.App
	T      *testing.T
	Config relatch.Config
	Clock  *clock.Fake
	SMTP   *smtptest.Server

	// These are parts that no handler or command is given.
	Store     *store.Store
	Keys      *secret.Ring
	Hasher    *builtin.Hasher
	Gate      password.Gate
	Languages *locale.Catalogue

	work    *schedule
	log     lockedBuffer
	read    int // how many mails the test has taken
	clients int
}

// Option changes a rig's settings.
type Option func(*relatch.Config)

// Each runs the test with a new rig on SQLite, and with another on PostgreSQL.
func Each(t *testing.T, test func(*testing.T, *App), options ...Option) {
	t.Helper()
	t.Parallel()
	testenv.EachDatabase(t, func(t *testing.T, databaseURL string) { test(t, New(t, databaseURL, options...)) })
}

// New starts a service on PostgreSQL, or on SQLite if the URL is empty.
func New(t *testing.T, databaseURL string, options ...Option) *App {
	t.Helper()
	r := &App{T: t, Clock: clock.NewFake(time.Date(2030, 3, 4, 12, 0, 0, 0, time.UTC)), SMTP: smtptest.Start(t), work: &schedule{}}
	r.Config = relatch.Config{
		BaseURL: BaseURL, SiteDomain: SiteDomain, DataDir: t.TempDir(), DatabaseURL: databaseURL, SecretKey: Key, AdminToken: AdminToken,
		SMTPHost: r.SMTP.Host(), SMTPPort: r.SMTP.Port(), Logger: slog.New(slog.NewTextHandler(&r.log, &slog.HandlerOptions{Level: slog.LevelDebug})),
	}
	if databaseURL == "" {
		empty, err := migrated()
		r.Must(err)
		r.Must(os.WriteFile(app.SQLiteFile(r.Config), empty, 0o600))
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the service's log:\n%s", r.Logged())
		}
		if r.App != nil {
			r.Must(r.Close())
		}
	})
	r.Restart(options...)
	return r
}

// migrated is an empty SQLite database. Copying it is much quicker than migrating for each test.
var migrated = sync.OnceValues(func() ([]byte, error) {
	dir, err := os.MkdirTemp("", "relatch-rig")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "relatch.db")
	db, err := store.Open(context.Background(), store.Options{SQLitePath: path, Clock: clock.System{}})
	if err == nil {
		err = db.Close()
	}
	if err != nil {
		return nil, err
	}
	return os.ReadFile(path)
})

// Restart stops the service and starts it again on the same data. Work that was waiting still is.
func (r *App) Restart(options ...Option) {
	r.T.Helper()
	r.RestartWithJobQueue(options...)
	r.Store.SetEnqueue(r.enqueue)
}

// RestartWithJobQueue is like [App.Restart], but new background work goes to the real job queue in the database.
func (r *App) RestartWithJobQueue(options ...Option) {
	r.T.Helper()
	if r.App != nil {
		r.Must(r.Close())
	}
	for _, option := range options {
		option(&r.Config)
	}
	ctx := clock.With(context.Background(), r.Clock)
	resources, err := app.Open(ctx, r.Config)
	r.Must(err)
	r.App, err = app.Wire(ctx, resources)
	r.Must(err)
	r.Store = resources.Store
	r.Keys = resources.Keys
	r.Hasher = resources.Hasher
	r.Gate = resources.Gate
	r.Languages = resources.Languages
}

// Must ends the test on an error.
func (r *App) Must(err error) {
	r.T.Helper()
	if err != nil {
		r.T.Fatal(err)
	}
}

// AddAccount makes an account with [OldPassword], and the handle before its @, and returns its id.
func (r *App) AddAccount(siteRef, email string) string {
	r.T.Helper()
	handle, _, _ := strings.Cut(email, "@")
	made, err := r.Admin.AccountCreator.Create(r.T.Context(), admin.CLI, accounts.NewAccount{Site: siteRef, Email: email, Handle: handle, Password: OldPassword})
	r.Must(err)
	return made.ID
}

// AddSite makes a site in an organization of its own, and returns its URL.
func (r *App) AddSite(slug string) string {
	r.T.Helper()
	made, err := r.Admin.Sites.Create(r.T.Context(), admin.CLI, sites.NewSite{Slug: slug, Name: strings.ToUpper(slug[:1]) + slug[1:]})
	r.Must(err)
	return made.URL.String()
}

// Events returns the audit log, oldest first.
func (r *App) Events() []audit.Event {
	r.T.Helper()
	events, err := r.Store.Read(r.T.Context()).Events(store.EventFilter{}, 100_000)
	r.Must(err)
	slices.Reverse(events)
	return events
}

// Count returns how many events have the type and outcome.
func (r *App) Count(step audit.Type, outcome audit.Outcome) int {
	r.T.Helper()
	return len(slices.DeleteFunc(r.Events(), func(e audit.Event) bool { return e.Type != step || e.Outcome != outcome }))
}

// Logged returns all that the service has logged.
func (r *App) Logged() string {
	r.log.mu.Lock()
	defer r.log.mu.Unlock()
	return r.log.text.String()
}

type lockedBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}
