package console_test

import (
	"database/sql"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/supabasetest"
	"github.com/relatch/relatch/internal/testkit/testenv"
	"github.com/relatch/relatch/internal/web/console"
)

// A template shows a wrong name only when that line runs, so this test makes every line run.
// It is not parallel, since it swaps the package's templates.
func TestEveryPageAndEachOfItsBranchesRenders(t *testing.T) {
	unrendered := console.TraceTemplates(t)
	for _, part := range []func(desk){
		tourEmptyConsole, tourSites, tourSettings, tourDirectory, tourAccounts, tourTimeline, tourForcedResets,
		tourImport, tourAdministration, tourOtherConfigurations, tourOutsideAccounts,
	} {
		part(signIn(apptest.New(t, ""), site.Admin))
	}
	for _, place := range unrendered() {
		t.Errorf("%s is never rendered", place)
	}
}

// visit opens each path, and wants the status.
func (d desk) visit(status int, paths ...string) {
	d.app.T.Helper()
	for _, path := range paths {
		d.Get(path).Want(status)
	}
}

// accept sends a form, and opens the page that it leads to. It moves the clock, to keep lists in order.
func (d desk) accept(path string, fields apptest.Fields) string {
	d.app.T.Helper()
	d.app.Clock.Advance(time.Second)
	sent := d.Submit(path, fields)
	d.follow(sent).OK()
	return strings.TrimPrefix(sent.Header.Get("Location"), "/console")
}

func tourEmptyConsole(d desk) {
	d.visit(http.StatusOK, "/", "/sites?q=none", "/franchises", "/accounts", "/accounts?q=none", "/timeline",
		"/timeline?address=none@example.com", "/forced-resets", "/audit?until=2020-01-01", "/tokens", "/webhooks",
		"/staff?after=zzzzzzzzzzzzzzzzzzzzzzzzzz", "/sites/default", "/sites/default/settings/address", "/export")
	d.visit(http.StatusBadRequest, "/?days=400", "/franchises?site=none", "/accounts?site=none", "/audit?since=then",
		"/timeline?address=a@@")
	d.visit(http.StatusNotFound, "/sites/none", "/sites/default/settings/none", "/tokens/none/revoke")
	d.Submit("/audit/export?since=then", nil).Want(http.StatusBadRequest)
	signIn(d.app, site.Support).visit(http.StatusForbidden, "/staff")
}

func tourSites(d desk) {
	d.visit(http.StatusOK, "/sites/-/new", "/franchises/create")
	d.accept("/franchises/create", apptest.Fields{
		"city_name": "Calgary", "subdomain": "calgary", "country": "Canada", "owner_first_name": "Ana",
		"owner_email": "ana@example.com", "send_invite": "true",
	})
	d.accept("/franchises/create", apptest.Fields{
		"city_name": "Banff", "subdomain": "banff", "owner_email": "bo@example.com",
	})
	d.accept("/sites/-/new", apptest.Fields{"name": "Canmore", "slug": "canmore", "site": "banff"})
	d.accept("/sites/calgary/owner-reset?email=ana@example.com", nil)
	d.accept("/sites/calgary/owner-reset?email=none@example.com", nil)
	d.visit(http.StatusOK, "/sites", "/franchises")
	signIn(d.app, site.Support).visit(http.StatusOK, "/sites", "/sites/banff", "/sites/default", "/franchises")
	d.app.Exec("DELETE FROM messages")
	d.visit(http.StatusOK, "/franchises")
}

func tourSettings(d desk) {
	openCalgary(d.app, sites.NewFranchise{})
	d.app.Work()
	for _, section := range []string{"brand", "address", "application", "recovery", "wording", "senders", "passwords"} {
		d.visit(http.StatusOK, settings+section)
	}
	const logo = `<svg xmlns="http://www.w3.org/2000/svg"/>`
	d.follow(d.upload(settings+"brand", apptest.Fields{"colour": "#0f766e"}, "logo", logo))
	d.visit(http.StatusOK, settings+"brand/page", settings+"wording/mail?subject=Hello")
	d.visit(http.StatusBadRequest, settings+"brand/page?colour=teal")
	d.Submit(settings+"brand", apptest.Fields{"do": "test", "email": "me@example.com"}).OK()
	d.Submit(settings+"senders", apptest.Fields{"do": "test", "email": "me"}).Want(http.StatusBadRequest)
	d.accept(settings+"senders", apptest.Fields{
		"SMTP_FROM": "a@example.com", "SMTP_HOST": "smtp.example.com", "SMTP_USER": "mailer", "SMTP_PASS": "secret",
		"RESEND_API_KEY": "re_key", "SENDGRID_API_KEY": "SG.key",
		"SES_REGION": "eu-west-1", "SES_ACCESS_KEY_ID": "AKIA", "SES_SECRET_ACCESS_KEY": "secret",
		"TWILIO_ACCOUNT_SID": "AC" + strings.Repeat("0", 32), "TWILIO_AUTH_TOKEN": "token",
		"TWILIO_FROM": "+15005550006",
	})
	d.visit(http.StatusOK, "/sites/calgary")
}

// sampleApplication returns the URL of an application's database with three accounts.
func sampleApplication(app *apptest.App) string {
	app.T.Helper()
	schema, err := os.ReadFile(filepath.Join(testenv.Root(app.T), "testdata", "apps", "epic-stack", "schema.sql"))
	app.Must(err)
	path := filepath.Join(app.T.TempDir(), "app.db")
	db, err := sql.Open("sqlite", path)
	app.Must(err)
	defer db.Close()
	_, err = db.Exec(string(schema))
	app.Must(err)
	_, err = db.Exec(`UPDATE "User" SET email = 'far@example.com' WHERE id = (SELECT min(userId) FROM "Password")`)
	app.Must(err)
	return "sqlite:" + path
}

func tourDirectory(d desk) {
	const section = "/sites/banff/settings/directory"
	d.app.AddSite("banff")
	d.visit(http.StatusOK, section)
	d.accept(section, apptest.Fields{"preset": "epic-stack", "directory": sampleApplication(d.app)})
	d.Submit(section, apptest.Fields{"do": "check"}).OK()
	found := d.Get("/accounts?site=banff&q=far@example.com").OK()
	account := "/accounts/" + between(d.app.T, found, `<div><a href="/console/accounts/`, `"`)
	d.visit(http.StatusOK, account, account+"/edit", "/sites/banff")
	d.accept(account+"/edit", apptest.Fields{"role": "owner", "active": "true"})

	gone := "sqlite:" + filepath.Join(d.app.T.TempDir(), "gone.db")
	d.accept(section, apptest.Fields{"preset": "devise", "directory": gone, "pepper": "pepper"})
	d.Submit(section, apptest.Fields{"do": "check"}).OK()
	d.Get("/sites/banff").Contains("The owners could not be loaded")
}

func tourAccounts(d desk) {
	d.visit(http.StatusOK, "/accounts/new", "/accounts/"+d.id, "/accounts/"+d.id+"/edit")
	plain := d.accept("/accounts/new", apptest.Fields{"email": "ana@example.com", "name": "Ana"})
	d.accept(plain+"/edit", apptest.Fields{"phone": "+14035550123", "phoneVerified": "true", "active": "true"})
	d.accept(plain+"/reset", nil)
	d.visit(http.StatusOK, plain+"/edit", plain+"/temporary-password", plain+"/erase")
	d.Submit(plain+"/temporary-password", apptest.Fields{"reason": "Called back"}).OK()

	invited := d.accept("/accounts/new", apptest.Fields{"email": "bo@example.com", "invite": "true"})
	d.visit(http.StatusOK, "/accounts", invited+"/revoke-invite")
	signIn(d.app, site.Support).visit(http.StatusOK, "/accounts", invited)
	d.accept(invited+"/revoke-invite", nil)
	d.accept(invited+"/resend-invite", nil)
	d.accept(invited+"/edit", nil)
	d.Submit(invited+"/erase", apptest.Fields{"confirm": "other"}).Want(http.StatusBadRequest)
	d.accept(invited+"/erase", apptest.Fields{"confirm": "bo@example.com"})
}

func tourTimeline(d desk) {
	d.app.AddAccount("", "ana@example.com")
	d.app.Client().Forgot("ana@example.com").OK()
	token := d.app.Mail().Token()
	d.app.Advance(90 * time.Second)
	d.app.Client().UseLink(token, apptest.NewPassword).OK()
	d.app.AddAccount("", "full@example.com")
	d.app.SMTP.Refuse("full@example.com")
	d.app.Client().Forgot("full@example.com").OK()
	d.app.Work()
	d.app.Client().Forgot("ana@example.com").OK()
	d.visit(http.StatusOK, "/")
	d.app.Clock.Advance(2 * time.Minute)
	d.visit(http.StatusOK, "/?days=7", "/timeline?address=ana@example.com", "/timeline?address=full@example.com")
	signIn(d.app, site.Support).visit(http.StatusOK, "/audit")
}

func tourForcedResets(d desk) {
	const form = "/forced-resets/new"
	d.app.AddAccount("", "ana@example.com")
	d.visit(http.StatusOK, form)
	d.Submit(form, apptest.Fields{"role": "owner"}).OK()
	d.Submit(form, apptest.Fields{"site": "default", "notify": "true"}).OK()
	job := d.accept(form, apptest.Fields{"accounts": "ana", "revokePassword": "true", "confirmed": "true"})
	d.app.Advance(time.Second)
	d.visit(http.StatusOK, job, "/forced-resets")
	d.app.Exec("UPDATE force_resets SET failed = 1, problem = 'It is down.'")
	signIn(d.app, site.Support).visit(http.StatusOK, job, "/forced-resets")
}

func tourImport(d desk) {
	file := "email\n"
	for i := range 60 {
		file += fmt.Sprintf("p%02d@example.com\n", i)
	}
	d.visit(http.StatusOK, "/import")
	d.upload("/import", nil, "file", file+strings.Repeat("not an address\n", 1002)).OK()
	d.upload("/import", apptest.Fields{"mode": "import"}, "file", file).OK()
	d.upload("/import", nil, "file", "email\ntwice@example.com\ntwice@example.com\n").OK()
	cursor := between(d.app.T, d.Get("/accounts?q=p"), "/console/accounts?after=", `"`)
	d.visit(http.StatusOK, "/accounts?after="+cursor)

	cutOff := "--end\r\nContent-Disposition: form-data; name=mode\r\n\r\nimport\r\n" +
		"--end\r\nContent-Disposition: form-data; name=file; filename=accounts.csv\r\n\r\n" +
		file + strings.Repeat("not an address\n", 10_000)
	d.Do(http.MethodPost, "/import", "multipart/form-data; boundary=end", cutOff).Contains("stopped part of the way")
}

func tourOtherConfigurations(d desk) {
	directory := sampleApplication(d.app)
	d.app.Restart(func(config *relatch.Config) {
		config.DirectoryPreset = "epic-stack"
		config.DirectoryURL = directory
	})
	d.Get("/sites/default/settings/directory").OK().Contains("As set by RELATCH_DIRECTORY_URL")

	demo := apptest.New(d.app.T, "", func(config *relatch.Config) { config.Demo = true })
	signIn(demo, site.Admin).Get("/staff").OK().Contains("Open the inbox")
}

func tourOutsideAccounts(d desk) {
	project := supabasetest.ProjectOn(d.app.T, supabasetest.New())
	project.Add(supabasetest.User{Email: "banned@example.com", Password: apptest.OldPassword, Banned: true})
	project.Add(supabasetest.User{Email: "google@example.com", SecondFactor: true})
	d.app.Restart(func(config *relatch.Config) {
		config.DirectoryPreset, config.DirectoryURL, config.DirectoryKey = "supabase", project.URL, supabasetest.Key
	})
	openCalgary(d.app, sites.NewFranchise{})
	d.Get("/sites/calgary").OK().Contains("Shared with the default site")
	d.Get(settings + "directory").OK().Contains(`value="shared" selected`)
	d.accept(settings+"directory", apptest.Fields{"preset": "shared"})
	d.Get("/accounts?site=calgary").OK().Contains("Invited")
	d.Get("/accounts").OK().Contains("Disabled in the directory", "No password", "Has a second factor")
	banned := "/accounts/" + between(d.app.T, d.Get("/accounts?q=banned"), `<div><a href="/console/accounts/`, `"`)
	d.Get(banned).OK().Contains("The application has disabled")

	project.Fail(supabasetest.Failure{Status: http.StatusServiceUnavailable, Lasting: true})
	d.Get("/accounts").OK().Contains("could not be searched")
	d.Get(banned).OK().Contains("what was last seen")
	job := d.accept("/forced-resets/new", apptest.Fields{"site": "default", "confirmed": "true"})
	d.app.Work()
	d.Get(job).OK().Contains("waiting for a directory")
	project.Recover()
	d.app.Advance(time.Minute)
	d.Get(job).OK().Contains("Finished, 1 skipped")
	d.Get(job + "/accounts?outcome=skipped").OK().Contains("google@example.com")
	d.Get(job + "/accounts").OK().Contains("No account to name")
}

func tourAdministration(d desk) {
	d.visit(http.StatusOK, "/staff/new", "/tokens/new", "/webhooks/new", "/audit/retention")
	d.accept("/staff/new", apptest.Fields{"email": "new@example.com"})
	d.accept("/audit/retention", apptest.Fields{"auditRetentionDays": "1"})

	d.Submit("/tokens/new", apptest.Fields{"name": "CI"}).OK()
	revoke := "/tokens/" + between(d.app.T, d.Get("/tokens"), `quiet" href="/console/tokens/`, `"`)
	d.visit(http.StatusOK, revoke)
	d.accept(revoke, nil)

	// No background work runs from here on, so the endpoint is never called.
	const endpoint = "https://app.example.com/hook"
	d.Submit("/webhooks/new", apptest.Fields{"url": endpoint}).OK()
	d.app.Exec("UPDATE webhooks SET disabled = true, last_answer = '410 Gone'")
	d.app.Clock.Advance(time.Second)
	d.Submit("/webhooks/new", apptest.Fields{"url": endpoint, "site": "default", "types": "reset.completed"}).OK()
	remove := "/webhooks/" + between(d.app.T, d.Get("/webhooks"), `quiet" href="/console/webhooks/`, `"`)
	d.visit(http.StatusOK, remove)
	d.accept(remove, nil)
}
