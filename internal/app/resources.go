package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/app/metrics"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/directory/clerk"
	"github.com/relatch/relatch/internal/directory/sqltable"
	"github.com/relatch/relatch/internal/directory/supabase"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/inbox"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/web/forwarded"
)

// Resources are what the services are made from: the checked settings, and all that has to be opened. Only this
// package and the test kit use them. A service is given just the ones that it needs.
type Resources struct {
	Config    Config
	Clock     clock.Clock
	Log       *slog.Logger
	Store     *store.Store
	Keys      *secret.Ring
	Sites     *tenant.Registry
	Languages *locale.Catalogue
	Hasher    *builtin.Hasher
	// Gate bounds the password hashes that are under way for the built-in directory.
	Gate    password.Gate
	Proxies forwarded.Proxies
	Metrics *metrics.Metrics

	// demoInbox is nil outside the demo.
	demoInbox *inbox.Inbox
	// closers are closed last to first.
	closers []io.Closer
}

// Open is the first half of [New]. It checks every setting before it makes anything on disk.
func Open(ctx context.Context, config Config) (*Resources, error) {
	r := &Resources{Clock: clock.From(ctx), Log: cmp.Or(config.Logger, slog.Default())}
	if err := r.open(ctx, config); err != nil {
		_ = r.Close() // the first error is the one that matters
		return nil, err
	}
	return r, nil
}

func (r *Resources) open(ctx context.Context, given Config) error {
	// All that is wrong with the settings is reported at once.
	config, defaultsErr := given.withDefaults()
	siteDefaults, siteErr := config.siteDefaults()
	keys, keysErr := config.configuredKeys()
	proxies, proxiesErr := forwarded.ParseProxies(config.TrustedProxies)
	languages, languagesErr := config.languages()
	defaultDirectory, directoryErr := r.openDefaultDirectory(config)
	err := errors.Join(
		defaultsErr, config.check(), siteErr, keysErr, named("RELATCH_TRUSTED_PROXIES", proxiesErr),
		languagesErr, directoryErr, config.senders().Validate(),
	)
	if err != nil {
		return err
	}
	r.Config = config
	r.Proxies = proxies
	r.Languages = languages
	r.Hasher = config.hasher()
	r.Gate = password.NewGate(config.MaxHashes)

	if err := r.openStore(ctx); err != nil {
		return err
	}
	r.Keys, err = openKeys(ctx, r.Store, config.keyFile(), keys)
	if err != nil {
		return err
	}
	siteDefaults.Directory = defaultDirectory
	return r.openSites(siteDefaults)
}

// Close closes the connections and the database. It may be called again.
func (r *Resources) Close() (err error) {
	for _, closer := range slices.Backward(r.closers) {
		err = errors.Join(err, closer.Close())
	}
	r.closers = nil
	return err
}

func (r *Resources) openStore(ctx context.Context) error {
	options, setting := store.Options{PostgresURL: r.Config.DatabaseURL, Clock: r.Clock}, "RELATCH_DATABASE_URL"
	if r.Config.DatabaseURL == "" {
		options.SQLitePath, setting = SQLiteFile(r.Config), "RELATCH_DATA_DIR"
		if err := os.MkdirAll(DataDir(r.Config), 0o700); err != nil {
			return named(setting, err)
		}
	}
	db, err := store.Open(ctx, options)
	if err != nil {
		return named(setting, err)
	}
	r.closers = append(r.closers, db)
	r.Store = db
	r.Metrics = metrics.New(db, r.Clock)
	db.Observe(r.Metrics.Events)
	return nil
}

func (r *Resources) openSites(defaults tenant.Defaults) (err error) {
	sending := providers.Options{Clock: r.Clock, Logger: r.Log, Observe: r.Metrics.Delivery}
	if r.Config.Demo {
		r.demoInbox = inbox.New()
		sending.Fallback = r.demoInbox
	}
	connectors := tenant.Connectors{
		BuiltInDirectory: func(org site.OrgID) account.Directory { return builtin.New(r.Store, org, r.Hasher) },
		OpenDirectory:    openDirectory,
		BuildSenders: func(config providers.Config) (*sender.Chain, error) {
			return providers.Build(config, sending)
		},
	}
	defaults.Senders, err = connectors.BuildSenders(r.Config.senders())
	if err != nil {
		return err
	}
	r.Sites = tenant.NewRegistry(r.Store, r.Keys, r.Clock, defaults, connectors)
	r.closers = append(r.closers, defaults.Senders, r.Sites)
	return nil
}

// openDefaultDirectory returns the default organization's directory, or nil for the built-in one.
func (r *Resources) openDefaultDirectory(config Config) (account.Directory, error) {
	if config.directory().IsBuiltIn() {
		return config.Directory, nil // the embedding application's own, if it gave one
	}
	opened, err := openDirectory(config.directory())
	if err != nil {
		return nil, err
	}
	if closer, ok := opened.(io.Closer); ok {
		r.closers = append(r.closers, closer)
	}
	return opened, nil
}

// openDirectory picks the adapter for an outside directory.
func openDirectory(config directory.Config) (account.Directory, error) {
	switch config.Preset {
	case "clerk":
		return clerk.Open(config)
	case "supabase":
		return supabase.Open(config)
	default:
		return sqltable.Open(config)
	}
}

// named puts a setting's variable before an error about it.
func named(variable string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", variable, err)
}
