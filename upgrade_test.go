package relatch_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"database/sql"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/admin/webhooks"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/mail/sender/smtp"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// upgradeNotes are what was known outside a fixture's database. See testdata/upgrade/README.md.
type upgradeNotes struct {
	Time                                  time.Time
	BaseURL, Key, Password                string
	LinkToken, SignInID, Code             string
	InvitationToken, RecoveryCode, Cookie string
	APIToken                              string
}

// upgradeFiles returns the paths of a folder's database and notes for the engine.
func upgradeFiles(folder, databaseURL string) (database, notes string) {
	if databaseURL == "" {
		return filepath.Join(folder, "sqlite.db.gz"), filepath.Join(folder, "sqlite.json")
	}
	return filepath.Join(folder, "postgres.sql.gz"), filepath.Join(folder, "postgres.json")
}

func TestUpgradeKeepsWhatWasBegun(t *testing.T) {
	t.Parallel()
	folders, _ := filepath.Glob("testdata/upgrade/schema-*")
	if len(folders) == 0 {
		t.Fatal("there is no fixture")
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			testenv.EachDatabase(t, func(t *testing.T, databaseURL string) {
				finishWhatWasBegun(openUpgradeFixture(t, folder, databaseURL))
			})
		})
	}
}

func finishWhatWasBegun(r *apptest.App, was upgradeNotes) {
	c := r.Client()
	c.Header.Set("Cookie", was.Cookie)
	c.Session().OK()
	c.UseLink(was.LinkToken, apptest.NewPassword).OK()
	c.Session().Want(401)
	r.Client().Login("ana", was.Password).Refused(401, "INVALID_CREDENTIALS")
	r.Client().Login("ana", apptest.NewPassword).OK()

	r.Client().UseCode(was.SignInID, was.Code, apptest.NewPassword).OK()
	r.Client().UseLink(was.InvitationToken, apptest.NewPassword).OK()
	r.Client().Post("/api/auth/recover", apptest.Fields{
		"identifier":   "cy",
		"recoveryCode": was.RecoveryCode,
		"newPassword":  apptest.NewPassword,
	}).OK()
	r.Client().Login("forced", was.Password).OK().Has("mustChangePassword", "true")

	program := r.Client()
	program.Header.Set("Authorization", "Bearer "+was.APIToken)
	program.Get("/api/admin/accounts").OK()
	if sealed, err := r.Admin.Keys.Reseal(r.T.Context()); err != nil || sealed.Sealed != 3 {
		r.T.Errorf("of a directory, senders and a webhook, these can be opened: %+v, %v", sealed, err)
	}

	// The job that was waiting in the queue is done.
	ctx, stop := context.WithCancel(r.T.Context())
	stopped := make(chan error)
	go func() { stopped <- r.Jobs.Run(ctx) }()
	defer func() { stop(); r.Must(<-stopped) }()
	if mail := (apptest.Mail{Mail: r.SMTP.Wait(r.T, "waiting@example.com")}); mail.Token() == "" {
		r.T.Errorf("the mail that was waiting has no link:\n%s", mail.Text)
	}
}

func openUpgradeFixture(t *testing.T, folder, databaseURL string) (r *apptest.App, was upgradeNotes) {
	must := (&apptest.App{T: t}).Must
	database, notes := upgradeFiles(folder, databaseURL)
	text, err := os.ReadFile(notes)
	must(err)
	must(json.Unmarshal(text, &was))
	packed, err := os.ReadFile(database)
	must(err)
	unpacking, err := gzip.NewReader(bytes.NewReader(packed))
	must(err)
	content, err := io.ReadAll(unpacking)
	must(err)

	dataDir := t.TempDir()
	if databaseURL == "" {
		must(os.WriteFile(filepath.Join(dataDir, "relatch.db"), content, 0o600))
	} else {
		db, err := sql.Open("pgx", databaseURL)
		must(err)
		defer db.Close()
		_, err = db.Exec(string(content))
		must(err)
	}
	r = apptest.New(t, databaseURL, func(c *relatch.Config) {
		c.DataDir, c.BaseURL, c.SecretKey, c.RecoveryCodes = dataDir, was.BaseURL, was.Key, true
	})
	r.Clock = clock.NewFake(was.Time)
	r.Restart()
	return r, was
}

var makeFixture = flag.Bool("make-fixture", false, "write this version's folder in testdata/upgrade")

// TestMakeUpgradeFixture writes only with -make-fixture. Otherwise it proves that the next fixture would be whole.
func TestMakeUpgradeFixture(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		was := fillEveryTable(r)
		driver, address := "sqlite", filepath.Join(r.Config.DataDir, "relatch.db")
		listTables := "SELECT name FROM sqlite_schema WHERE type = 'table'"
		if r.Config.DatabaseURL != "" {
			driver, address = "pgx", r.Config.DatabaseURL
			listTables = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
		}
		db, err := sql.Open(driver, address)
		r.Must(err)
		defer db.Close()
		wantNoEmptyTable(r, db, listTables)
		if *makeFixture {
			writeUpgradeFixture(r, db, was)
		}
	}, func(c *relatch.Config) { c.RecoveryCodes, c.PasswordHistory = true, 2 })
}

func wantNoEmptyTable(r *apptest.App, db *sql.DB, listTables string) {
	tables, err := db.Query(listTables)
	r.Must(err)
	defer tables.Close()
	for filledByRunning := regexp.MustCompile(`^river_[^j]`); tables.Next(); {
		var name string
		var rows int
		r.Must(tables.Scan(&name))
		r.Must(db.QueryRow("SELECT count(*) FROM " + name).Scan(&rows))
		if rows == 0 && !filledByRunning.MatchString(name) {
			r.T.Errorf("fillEveryTable leaves %s empty", name)
		}
	}
	r.Must(tables.Err())
}

func fillEveryTable(r *apptest.App) upgradeNotes {
	ctx := r.T.Context()
	was := upgradeNotes{BaseURL: r.Config.BaseURL, Key: r.Config.SecretKey, Password: apptest.OldPassword}
	ids := map[string]string{}
	for _, name := range []string{"ana", "bo", "cy", "done", "forced", "waiting"} {
		ids[name] = r.AddAccount("", name+"@example.com")
	}
	r.Client().Forgot("done").OK()
	r.Client().UseLink(r.Mail().Token(), apptest.NewPassword).OK()
	cy := r.Client()
	cy.Login("cy", was.Password).OK()
	was.RecoveryCode = cy.Post("/api/auth/recovery-codes", apptest.Fields{"currentPassword": was.Password}).OK().
		Field("codes.0")
	_, err := r.Admin.ForceResets.Start(ctx, admin.CLI, forcereset.Request{Accounts: []string{"forced"}})
	r.Must(err)
	r.Advance(time.Second)
	r.Mails()

	cookie := r.Client().Login("ana", was.Password).OK().Header.Get("Set-Cookie")
	was.Cookie = regexp.MustCompile(`^[^;]+`).FindString(cookie)
	r.Client().Forgot("ana").OK()
	was.LinkToken = r.Mail().Token()
	was.SignInID, was.Code = r.Client().Forgot("bo").OK().Field("signInId"), r.Mail().Code()
	invited := accounts.NewAccount{Email: "invited@example.com", Invite: true}
	_, err = r.Admin.AccountCreator.Create(ctx, admin.CLI, invited)
	r.Must(err)
	was.InvitationToken = r.Mail().Token()
	_, was.APIToken, err = r.Admin.Tokens.Create(ctx, admin.CLI, "provisioning", site.Admin)
	r.Must(err)
	addSealedSettings(r)

	// These two would take an authenticator and a crash to come by honestly.
	r.Must(r.Store.Write(ctx, func(tx *store.Tx) error {
		key := store.Passkey{
			ID: store.NewID(tx.Now), OrgID: site.DefaultOrg, SiteID: site.Default, AccountID: ids["done"],
			CredentialID: []byte("id"),
			Credential:   `{"id":"aWQ=","publicKey":"a2V5"}`,
			Name:         "Phone",
			CreatedAt:    tx.Now,
		}
		if err := tx.AddPasskey(key); err != nil {
			return err
		}
		return tx.AddClaim(store.Claim{
			ID:        store.NewID(tx.Now),
			OrgID:     site.DefaultOrg,
			SiteID:    site.Default,
			AccountID: ids["done"],
			Way:       "link",
			CreatedAt: tx.Now,
		})
	}))

	// This forced reset has chosen its account, and not reset it yet.
	job, err := r.Admin.ForceResets.Start(ctx, admin.CLI, forcereset.Request{Accounts: []string{"done"}})
	r.Must(err)
	r.Must(r.Store.Write(ctx, func(tx *store.Tx) error {
		if err := tx.AddForceResetPart(store.ForceResetPart{JobID: job.ID}); err != nil {
			return err
		}
		_, err := tx.ChooseForForceReset(store.ForceResetAccount{JobID: job.ID, AccountID: ids["done"]})
		return err
	}))

	// A service with the real queue leaves its job in the database.
	r.RestartWithJobQueue()
	r.Client().Forgot("waiting").OK()
	was.Time = r.Clock.Now()
	return was
}

// addSealedSettings stores a directory, senders and a webhook that are never called.
func addSealedSettings(r *apptest.App) {
	ctx := r.T.Context()
	r.AddSite("summit")
	ownSMTP := smtp.Config{Host: "smtp.example.com", User: "summit", Password: "invented"}
	senders := &providers.Config{SMTP: ownSMTP}
	made, err := r.Admin.Sites.Update(ctx, admin.CLI, "summit", sites.Change{Senders: senders})
	r.Must(err)
	ownDirectory := &directory.Config{Preset: "django", URL: "sqlite:summit.db"}
	_, err = r.Admin.Organizations.Update(ctx, admin.CLI, made.OrgID, sites.OrgChange{Directory: ownDirectory})
	r.Must(err)
	hook := webhooks.NewWebhook{URL: "https://hooks.example.com/", Types: []audit.Type{audit.TokenRevoked}}
	_, _, err = r.Admin.Webhooks.Create(ctx, admin.CLI, hook)
	r.Must(err)
}

func writeUpgradeFixture(r *apptest.App, db *sql.DB, was upgradeNotes) {
	// The queue goes by the machine's clock, and the job must be due whatever that says.
	_, err := db.Exec("UPDATE river_job SET scheduled_at = '2020-01-01 00:00:00'")
	r.Must(err)
	var version int
	r.Must(db.QueryRow("SELECT max(version_id) FROM schema_versions").Scan(&version))
	var content []byte
	if url := r.Config.DatabaseURL; url == "" {
		backup := filepath.Join(r.T.TempDir(), "backup.db")
		r.Must(r.Store.Backup(r.T.Context(), backup))
		content, err = os.ReadFile(backup)
	} else {
		pgDump := testenv.Command(r.T, "pg_dump", "postgresql-client")
		content, err = exec.Command(pgDump, "--inserts", "--no-owner", "--no-privileges", url).Output()
		// Commands for psql, and a setting that older servers lack.
		content = regexp.MustCompile(`(?m)^(\\|SET transaction_timeout).*\n`).ReplaceAll(content, nil)
	}
	r.Must(err)
	var packed bytes.Buffer
	packing := gzip.NewWriter(&packed)
	_, err = packing.Write(content)
	r.Must(err)
	r.Must(packing.Close())
	text, err := json.MarshalIndent(was, "", "  ")
	r.Must(err)

	folder := fmt.Sprint("testdata/upgrade/schema-", version)
	database, notes := upgradeFiles(folder, r.Config.DatabaseURL)
	r.Must(os.MkdirAll(folder, 0o755))
	r.Must(os.WriteFile(database, packed.Bytes(), 0o644))
	r.Must(os.WriteFile(notes, append(text, '\n'), 0o644))
}
