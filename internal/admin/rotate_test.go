package admin_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/admin/webhooks"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/mail/sender/smtp"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func withNextKey(previous ...string) apptest.Option {
	return func(c *relatch.Config) { c.SecretKey, c.PreviousSecretKeys = strings.Repeat("ab", 32), previous }
}

func TestResealLetsTheOldKeyGo(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		ctx := t.Context()
		r.AddSite("summit")
		senders := &providers.Config{SMTP: smtp.Config{Host: r.SMTP.Host(), Port: r.SMTP.Port()}}
		made, err := r.Admin.Sites.Update(ctx, admin.CLI, "summit", sites.Change{Senders: senders})
		r.Must(err)
		accounts := directory.Config{Preset: "generic", URL: "sqlite:app.db", Pepper: "pepper"}
		_, err = r.Admin.Organizations.Update(ctx, admin.CLI, made.OrgID, sites.OrgChange{Directory: &accounts})
		r.Must(err)
		newHook := webhooks.NewWebhook{URL: "https://hooks.example.com/", Types: []audit.Type{audit.TokenRevoked}}
		hook, signing, err := r.Admin.Webhooks.Create(ctx, admin.CLI, newHook)
		r.Must(err)

		// Dropped too early, the key is missed by name, and nothing is lost.
		r.Restart(withNextKey(apptest.Key))
		r.Restart(withNextKey())
		early, err := r.Admin.Keys.Reseal(ctx)
		want := []string{
			"the directory of Summit",
			"the senders of summit",
			"the secret of the webhook to https://hooks.example.com",
		}
		if r.Must(err); early.Sealed != 0 || !slices.Equal(early.Unreadable, want) {
			t.Fatalf("without the old key: %+v", early)
		}

		r.Restart(withNextKey(apptest.Key))
		done, err := r.Admin.Keys.Reseal(ctx)
		if r.Must(err); done.Sealed != 3 || done.Unreadable != nil {
			t.Fatalf("with the old key: %+v", done)
		}
		r.Restart(withNextKey())
		_, err = r.Admin.Sites.SendTestMail(ctx, admin.CLI, "summit", "you@example.com", sites.Sample{})
		r.Must(err)
		db := r.Store.Read(ctx)
		org, err := db.Organization(made.OrgID)
		r.Must(err)
		if got, err := r.Sites.DirectoryOf(org); err != nil || got.Pepper != accounts.Pepper {
			t.Errorf("the directory is now %+v, %v", got, err)
		}
		stored, err := db.Webhook(hook.ID)
		r.Must(err)
		if got, err := r.Keys.Open(secret.Webhook, stored.ID, stored.Secret); string(got) != signing {
			t.Errorf("the webhook's secret has changed: %v", err)
		}
	})
}

func TestRotationKeepsTokensAndRecoveryCodes(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", "ana@example.com")
		c := r.Client()
		c.Login("ana", apptest.OldPassword).OK()
		code := c.Post("/api/auth/recovery-codes", apptest.Fields{"currentPassword": apptest.OldPassword}).OK().
			Field("codes.0")
		_, token, err := r.Admin.Tokens.Create(t.Context(), admin.CLI, "provisioning", site.Admin)
		r.Must(err)
		program := r.Client()
		program.Header.Set("Authorization", "Bearer "+token)

		r.Restart(withNextKey(apptest.Key))
		program.Get("/api/admin/accounts").OK()
		r.Client().Post("/api/auth/recover", apptest.Fields{
			"identifier":   "ana",
			"recoveryCode": code,
			"newPassword":  apptest.NewPassword,
		}).OK()
		// Its use has moved the token to the new key.
		r.Restart(withNextKey())
		program.Get("/api/admin/accounts").OK()
	}, func(c *relatch.Config) { c.RecoveryCodes = true })
}
