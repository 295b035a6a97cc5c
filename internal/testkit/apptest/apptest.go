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

// Every App is set up with these values.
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

// Option changes an App's settings.
type Option func(*relatch.Config)

// Each runs the test with a new App on SQLite, and with another on PostgreSQL.
func Each(t *testing.T, test func(*testing.T, *App), options ...Option) {
	t.Helper()
	t.Parallel()
	testenv.EachDatabase(t, func(t *testing.T, databaseURL string) { test(t, New(t, databaseURL, options...)) })
}

// New starts a service on PostgreSQL, or on SQLite if the URL is empty.
func New(t *testing.T, databaseURL string, options ...Option) *App {
	t.Helper()
	a := &App{
		T:     t,
		Clock: clock.NewFake(time.Date(2030, 3, 4, 12, 0, 0, 0, time.UTC)),
		SMTP:  smtptest.Start(t),
		work:  &schedule{},
	}
	logHandler := slog.NewTextHandler(&a.log, &slog.HandlerOptions{Level: slog.LevelDebug})
	a.Config = relatch.Config{
		BaseURL:     BaseURL,
		SiteDomain:  SiteDomain,
		DataDir:     t.TempDir(),
		DatabaseURL: databaseURL,
		SecretKey:   Key,
		AdminToken:  AdminToken,
		SMTPHost:    a.SMTP.Host(),
		SMTPPort:    a.SMTP.Port(),
		Logger:      slog.New(logHandler),
	}
	if databaseURL == "" {
		empty, err := migrated()
		a.Must(err)
		a.Must(os.WriteFile(app.SQLiteFile(a.Config), empty, 0o600))
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the service's log:\n%s", a.Logged())
		}
		if a.App != nil {
			a.Must(a.Close())
		}
	})
	a.Restart(options...)
	return a
}

// migrated is an empty SQLite database. Copying it is much quicker than migrating for each test.
var migrated = sync.OnceValues(func() ([]byte, error) {
	dir, err := os.MkdirTemp("", "relatch-apptest")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "relatch.db")
	db, err := store.Open(context.Background(), store.Options{SQLitePath: path, Clock: clock.System{}})
	if err != nil {
		return nil, err
	}
	if err := db.Close(); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
})

// Restart stops the service and starts it again on the same data. Work that was waiting still is.
func (a *App) Restart(options ...Option) {
	a.T.Helper()
	a.RestartWithJobQueue(options...)
	a.Store.SetEnqueue(a.enqueue)
}

// RestartWithJobQueue is like [App.Restart], but new background work goes to the real job queue in the database.
func (a *App) RestartWithJobQueue(options ...Option) {
	a.T.Helper()
	if a.App != nil {
		a.Must(a.Close())
	}
	for _, option := range options {
		option(&a.Config)
	}
	ctx := clock.With(context.Background(), a.Clock)
	resources, err := app.Open(ctx, a.Config)
	a.Must(err)
	a.App, err = app.Wire(ctx, resources)
	a.Must(err)
	a.Store = resources.Store
	a.Keys = resources.Keys
	a.Hasher = resources.Hasher
	a.Gate = resources.Gate
	a.Languages = resources.Languages
}

// Must ends the test on an error.
func (a *App) Must(err error) {
	a.T.Helper()
	if err != nil {
		a.T.Fatal(err)
	}
}

// AddAccount makes an account with [OldPassword], and the handle before its @, and returns its id.
func (a *App) AddAccount(siteRef, email string) string {
	a.T.Helper()
	handle, _, _ := strings.Cut(email, "@")
	wanted := accounts.NewAccount{Site: siteRef, Email: email, Handle: handle, Password: OldPassword}
	made, err := a.Admin.AccountCreator.Create(a.T.Context(), admin.CLI, wanted)
	a.Must(err)
	return made.ID
}

// AddSite makes a site in an organization of its own, and returns its URL.
func (a *App) AddSite(slug string) string {
	a.T.Helper()
	wanted := sites.NewSite{Slug: slug, Name: strings.ToUpper(slug[:1]) + slug[1:]}
	made, err := a.Admin.Sites.Create(a.T.Context(), admin.CLI, wanted)
	a.Must(err)
	return made.URL.String()
}

// Events returns the audit log, oldest first.
func (a *App) Events() []audit.Event {
	a.T.Helper()
	events, err := a.Store.Read(a.T.Context()).Events(store.EventFilter{}, 100_000)
	a.Must(err)
	slices.Reverse(events)
	return events
}

// Count returns how many events have the type and outcome.
func (a *App) Count(step audit.Type, outcome audit.Outcome) int {
	a.T.Helper()
	count := 0
	for _, event := range a.Events() {
		if event.Type == step && event.Outcome == outcome {
			count++
		}
	}
	return count
}

// Logged returns all that the service has logged.
func (a *App) Logged() string {
	a.log.mu.Lock()
	defer a.log.mu.Unlock()
	return a.log.text.String()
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
