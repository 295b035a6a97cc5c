package relatch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/app/demo"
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
	"github.com/relatch/relatch/internal/password/hashes"
	"github.com/relatch/relatch/internal/password/pwned"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/store/jobs"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
	"github.com/relatch/relatch/internal/web"
	"github.com/relatch/relatch/internal/web/adminapi"
	"github.com/relatch/relatch/internal/web/api"
	"github.com/relatch/relatch/internal/web/console"
	"github.com/relatch/relatch/internal/web/forwarded"
	"github.com/relatch/relatch/internal/web/pages"
	"github.com/relatch/relatch/internal/webhook"
)

// wire builds the parts into n, which closes those that were opened even if it fails.
func wire(ctx context.Context, c Config, instance *app.App) error {
	// Every setting is checked before anything is made on disk.
	c, negative := c.withDefaults()
	defaults, badSite := c.siteDefaults()
	keys, badKey := c.configuredKeys()
	proxies, badProxy := forwarded.ParseProxies(c.TrustedProxies)
	languages, badLanguage := c.languages()
	badDirectory := c.openDefaultDirectory(&defaults, instance)
	if err := errors.Join(negative, c.check(), badSite, badKey, named("RELATCH_TRUSTED_PROXIES", badProxy), badLanguage, badDirectory, c.senders().Validate()); err != nil {
		return err
	}

	now, log := clock.From(ctx), cmp.Or(c.Logger, slog.Default())
	db, err := c.openStore(ctx, now)
	if err != nil {
		return err
	}
	instance.Closers, instance.KeyFile, instance.Metrics = append(instance.Closers, db), c.keyFile(), metrics.New(db, now)
	db.Observe(instance.Metrics.Events)
	ring, err := openKeys(ctx, db, instance.KeyFile, keys)
	if err != nil {
		return err
	}

	sending, demoInbox := providers.Options{Clock: now, Logger: log, Observe: instance.Metrics.Delivery}, inbox.New()
	if c.Demo {
		sending.Fallback = demoInbox
	}
	buildSenders := func(config providers.Config) (*sender.Chain, error) { return providers.Build(config, sending) }
	if defaults.Senders, err = buildSenders(c.senders()); err != nil {
		return err
	}
	hasher := builtin.NewHasher(hashes.Argon2id())
	if c.PasswordHash == "bcrypt" {
		hasher = builtin.NewHasher(hashes.Bcrypt())
	}
	sites := tenant.NewRegistry(tenant.Options{
		Defaults: defaults, Store: db, Keys: ring, Clock: now, Hasher: hasher, OpenDirectory: openDirectory, BuildSenders: buildSenders,
	})
	instance.Closers = append(instance.Closers, defaults.Senders, sites)

	rules := &recovery.Service{
		Store: db, Sites: sites, Members: members.Finder{Store: db}, Keys: ring, Clock: now, Languages: languages, Hasher: hasher, Log: log,
		Gate: password.NewGate(c.MaxHashes), Breaches: pwned.New(c.PwnedURL), Limits: c.recoveryLimits(), StaffNeedPasskey: c.StaffPasskeys == "required",
	}
	webhooks := webhook.New(db, ring, now, log, webhook.Destinations{AllowPrivate: c.WebhooksAllowPrivate})
	instance.SignIn = &signin.Service{Service: rules, SignInLimits: c.signInLimits()}
	instance.Staff = &admin.Service{Service: rules, Dispatcher: webhooks, ProvisioningToken: c.AdminToken, RetentionDays: c.AuditRetentionDays}
	instance.Jobs, err = jobs.New(db, jobs.Steps{
		Deliver: rules.Deliver, Settle: rules.Settle, ForceReset: instance.Staff.RunForceReset, CallWebhook: webhooks.Call, Fanout: webhooks.Fanout,
	}, log)
	if err := cmp.Or(err, webhooks.Refresh(ctx)); err != nil {
		return err
	}

	public := &pages.Pages{SignIn: instance.SignIn, Staff: instance.Staff}
	instance.Router = &web.Router{
		Sites: sites, Languages: languages, Proxies: proxies, Log: log, Ready: db.Ping, Observe: instance.Metrics.Request, ErrorPage: public.ShowError,
		Public: http.NewServeMux(), Console: http.NewServeMux(), Admin: http.NewServeMux(),
	}
	public.Register(instance.Public)
	api.Register(instance.Public, instance.SignIn)
	adminapi.Register(instance.Admin, instance.SignIn, instance.Staff)
	console.Register(instance.Console, instance.Staff, public)
	if c.Demo {
		return demo.Start(ctx, instance, public, demoInbox)
	}
	return nil
}

func named(variable string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", variable, err)
}

func (c Config) languages() (*locale.Catalogue, error) {
	languages, err := locale.Load(c.LocaleDir)
	if err == nil && !languages.Has(c.Language) {
		return nil, errors.New("RELATCH_LANGUAGE must be one of " + strings.Join(languages.Languages(), ", "))
	}
	return languages, named("RELATCH_LOCALE_DIR", err)
}

func (c Config) openStore(ctx context.Context, now clock.Clock) (*store.Store, error) {
	if c.DatabaseURL != "" {
		db, err := store.Open(ctx, store.Options{PostgresURL: c.DatabaseURL, Clock: now})
		return db, named("RELATCH_DATABASE_URL", err)
	}
	if err := os.MkdirAll(c.DataDir, 0o700); err != nil {
		return nil, named("RELATCH_DATA_DIR", err)
	}
	db, err := store.Open(ctx, store.Options{SQLitePath: filepath.Join(c.DataDir, "relatch.db"), Clock: now})
	return db, named("RELATCH_DATA_DIR", err)
}

func (c Config) openDefaultDirectory(defaults *tenant.Defaults, instance *app.App) error {
	if defaults.Directory = c.Directory; c.directory().IsBuiltIn() {
		return nil
	}
	opened, err := openDirectory(c.directory())
	if err != nil {
		return err
	}
	if closer, ok := opened.(io.Closer); ok {
		instance.Closers = append(instance.Closers, closer)
	}
	defaults.Directory = opened
	return nil
}

func openDirectory(c directory.Config) (account.Directory, error) {
	switch c.Preset {
	case "clerk":
		return clerk.Open(c)
	case "supabase":
		return supabase.Open(c)
	default:
		return sqltable.Open(c)
	}
}
