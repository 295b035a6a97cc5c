package console_test

import (
	"fmt"
	"maps"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

const settings = "/sites/calgary/settings/"

func TestRefusalStandsBesideItsFieldAndWhatWasTypedStays(t *testing.T) {
	app := newApp(t)
	account := "/accounts/" + openCalgary(app, sites.NewFranchise{}).OwnerID
	d := signIn(app, site.Admin)
	franchise := apptest.Fields{"city_name": "Banff", "subdomain": "banff", "owner_email": "bo@example.com"}
	before := len(app.Events())
	for _, form := range []struct {
		path               string
		others             apptest.Fields
		field, typed, want string
	}{
		{"/franchises/create", franchise, "city_name", "", "Fill in"},
		{"/franchises/create", franchise, "subdomain", "calgary", "taken"},
		{"/franchises/create", franchise, "timezone", "Mountain", "IANA"},
		{"/franchises/create", franchise, "owner_email", "bo", "valid email"},
		{"/sites/-/new", apptest.Fields{"name": "Banff", "slug": "banff"}, "site", "nowhere", "no site"},
		{"/accounts/new", apptest.Fields{"site": "calgary"}, "email", "owner@example.com", "already has"},
		{account + "/erase", nil, "confirm", "other@example.com", "not this account"},
		{account + "/temporary-password", nil, "reason", " ", "Fill in"},
		{settings + "brand", nil, "colour", "teal", "hex digits"},
		{settings + "address", nil, "url", "ftp://x", "cannot be used"},
		{settings + "application", nil, "linkTemplate", "https://app.example.com", "{token}"},
		{settings + "recovery", nil, "smsDailyCap", "many", "whole number"},
		{settings + "wording", nil, "subject", "Hello {city}", "not a placeholder"},
		{settings + "senders", apptest.Fields{"SMTP_HOST": "smtp.example.com"}, "SMTP_PORT", "70000", "“SMTP port”"},
		{settings + "passwords", nil, "history", "99", "0 to 24"},
		{settings + "directory", apptest.Fields{"preset": "django"}, "directory", "nonsense", ""},
		{settings + "directory", apptest.Fields{"directory": "sqlite:app.db"}, "preset", "", "what kind"},
		{"/forced-resets/new", nil, "site", "", "Choose the accounts"},
		{"/audit/retention", nil, "auditRetentionDays", "0", "1 to 3,650"},
		{"/webhooks/new", nil, "url", "not a url", ""},
	} {
		sent := apptest.Fields{}
		maps.Copy(sent, form.others)
		sent[form.field] = form.typed
		page := d.Submit(form.path, sent)
		wantBeside(t, page, form.field, form.want)
		for name, value := range shown(page) {
			if typed, ok := sent[name]; ok && typed != value {
				t.Errorf("%s: %s comes back as %q, typed %q", form.path, name, value, typed)
			}
		}
	}
	for path, field := range map[string]string{
		"/?site=nowhere":          "site",
		"/?days=400":              "days",
		"/audit?since=yesterday":  "since",
		"/timeline?address=a+b@@": "address",
	} {
		wantBeside(t, d.Get(path), field, "")
	}
	if len(app.Events()) != before {
		t.Error("a refused form changed something")
	}
}

func TestEachSectionSavesItsOwnSettingsAndKeepsTheOthers(t *testing.T) {
	app := newApp(t)
	openCalgary(app, sites.NewFranchise{TimeZone: "America/Edmonton"})
	d := signIn(app, site.Admin)
	const logo = `<svg xmlns="http://www.w3.org/2000/svg"/>`
	wantBeside(t, d.upload(settings+"brand", nil, "logo", strings.Repeat(logo, 20_000)), "logo", "512 KiB")
	branded := d.upload(settings+"brand", apptest.Fields{"brand": " Bow Padel ", "language": "de"}, "logo", logo)
	d.follow(branded).Contains("Changes saved")
	d.follow(d.upload(settings+"brand", apptest.Fields{"colour": "#0f766e"}, "logo", ""))
	d.Get("/sites/calgary/logo").Contains(logo)
	for path, fields := range map[string]apptest.Fields{
		"application":                         {"origins": "https://a.example.com\r\nhttps://b.example.com"},
		"recovery":                            {"delivery": "code", "passkeys": "on"},
		"wording?mail=invitation&language=en": {"intro": "One\r\n\r\nTwo"},
		"wording?mail=reset&language=de":      {"subject": ""},
		"passwords":                           {"policy": "nist", "history": "3"},
	} {
		d.follow(d.Submit(settings+path, fields)).Contains("Changes saved")
	}
	d.Submit(settings+"address", apptest.Fields{"slug": "yyc"}).Redirects("/console/sites/yyc/settings/address")
	saved, err := app.Admin.Sites.Get(t.Context(), admin.CLI, "yyc")
	app.Must(err)
	want := site.Settings{
		Brand:    "Bow Padel",
		Colour:   "#0f766e",
		Language: "de",
		TimeZone: "America/Edmonton",
		Origins:  []string{"https://a.example.com", "https://b.example.com"},
		Delivery: site.CodeOnly,
		Passkeys: site.On,
		Wording:  []site.Wording{{Mail: "invitation", Language: "en", Intro: "One\n\nTwo"}},
	}
	if !reflect.DeepEqual(saved.Own.Settings, want) || saved.Policy.Preset != "nist" || saved.Policy.History != 3 {
		t.Errorf("saved %+v with %+v\nwant  %+v", saved.Own.Settings, saved.Policy, want)
	}
	d.follow(d.upload("/sites/yyc/settings/brand", apptest.Fields{"removeLogo": "true"}, "logo", ""))
	lacks(t, d.Get("/sites/yyc/logo").OK(), logo)
}

func TestSavedSecretIsKeptAndNeverShownAgain(t *testing.T) {
	app := newApp(t)
	opened := openCalgary(app, sites.NewFranchise{})
	d := signIn(app, site.Admin)
	const secret = "s3cret-0f-the-site"
	for section, fields := range map[string]apptest.Fields{
		"senders": {
			"SMTP_HOST": "smtp.example.com", "SMTP_USER": "mailer", "SMTP_PASS": secret, "SMTP_FROM": "a@example.com",
		},
		"directory": {
			"preset": "devise", "directory": "postgres://app:" + secret + "@db.example.com/app", "pepper": secret,
		},
	} {
		page := d.follow(d.Submit(settings+section, fields)).Contains("never shown again")
		lacks(t, page, secret)
		d.follow(d.Submit(settings+section, shown(page))).Contains("Changes saved")
	}
	db := app.Store.Read(t.Context())
	row, err := db.Site("calgary")
	app.Must(err)
	org, err := db.Organization(opened.Site.OrgID)
	app.Must(err)
	senders, _ := app.Sites.SendersOf(row)
	directory, _ := app.Sites.DirectoryOf(org)
	if senders.SMTP.Password != secret || directory.Pepper != secret || !strings.Contains(directory.URL, secret) {
		t.Errorf("saving the form as it was shown lost a secret: %+v, %+v", senders.SMTP, directory)
	}

	back := shown(d.Get(settings + "directory"))
	back["preset"] = ""
	d.follow(d.Submit(settings+"directory", back)).Contains("Changes saved")
	d.Get("/sites/calgary").Contains("Built-in")
}

func TestTokenWorksUntilItsRevocationIsConfirmed(t *testing.T) {
	app := newApp(t)
	d, program := signIn(app, site.Admin), app.Client()
	created := d.Submit("/tokens/new", apptest.Fields{"name": "CI", "role": "support"}).OK()
	token := between(t, created, `id="secret" value="`, `"`)
	program.Header.Set("Authorization", "Bearer "+token)
	list := d.Get("/tokens")
	lacks(t, list, token)
	revoke := "/tokens/" + between(t, list, `quiet" href="/console/tokens/`, `"`)
	d.Get(revoke).Contains("cannot be undone")
	program.Get("/api/admin/locations/default/owners").OK()
	d.follow(d.Submit(revoke, nil)).Contains("The token was revoked")
	program.Get("/api/admin/locations/default/owners").Want(http.StatusUnauthorized)
}

func TestForcedResetStartsOnlyFromItsDryRun(t *testing.T) {
	app := newApp(t)
	d := signIn(app, site.Admin)
	for _, email := range []string{"ana@example.com", "ben@example.com", "cy@example.com"} {
		app.AddAccount("", email)
	}
	choice := apptest.Fields{"accounts": "ana@example.com\r\nben", "revokePassword": "true"}
	dry := d.Submit("/forced-resets/new", choice).OK().Contains("Force 2 accounts", "stops working at once")
	back := shown(dry)
	back["do"] = "edit"
	again := d.Submit("/forced-resets/new", back).OK().Contains("Dry run")
	if shown(again)["confirmed"] != "false" {
		t.Error("a changed choice would skip its dry run")
	}
	d.Get("/forced-resets").Contains("No forced resets")

	started := d.Submit("/forced-resets/new", shown(dry))
	d.follow(started).Contains("0 of 2 dealt with", "Running")
	app.Advance(time.Second)
	d.follow(started).Contains("2 of 2 dealt with", "Finished")
	app.Client().Login("ben", apptest.OldPassword).Want(http.StatusUnauthorized)
	app.Client().Login("cy", apptest.OldPassword).OK()
	if mails := app.Mails(); len(mails) > 0 {
		t.Errorf("%d mails were sent, though that box was not ticked", len(mails))
	}
}

func TestARefusedConfirmationAsksForAnotherDryRun(t *testing.T) {
	app := newApp(t)
	d := signIn(app, site.Admin)
	app.AddAccount("", "ana@example.com")
	dry := d.Submit("/forced-resets/new", apptest.Fields{"accounts": "ana"}).OK()
	for field, value := range map[string]string{"site": "renamed-meanwhile", "accounts": "erased-meanwhile"} {
		confirmation := shown(dry)
		confirmation[field] = value
		corrected := shown(d.Submit("/forced-resets/new", confirmation).Contains("Dry run"))
		corrected["site"], corrected["accounts"] = "", "ana"
		d.Submit("/forced-resets/new", corrected).OK().Contains("Force 1 account")
		d.Get("/forced-resets").Contains("No forced resets")
	}
}

func TestImportNamesEachBadLineAndListsPageThroughIt(t *testing.T) {
	app := newApp(t)
	d := signIn(app, site.Admin)
	// The file is larger than any other request may be.
	file := "email,name\nnot an address,X\nsum@example.com,=1+1\n" + strings.Repeat("\n", 70_000)
	for i := range 59 {
		file += fmt.Sprintf("p%02d@example.com,P\n", i)
	}
	wantBeside(t, d.upload("/import", nil, "file", ""), "file", "Choose a file")
	wantBeside(t, d.upload("/import", apptest.Fields{"site": "nowhere"}, "file", file), "site", "no site")
	dry := d.upload("/import", nil, "file", file).OK()
	dry.Contains("nothing was changed", `To create</dt><dd><b class="">60<`, "Line 2<", "Needs mending")
	d.Get("/accounts").Contains("No accounts found")
	imported := d.upload("/import", apptest.Fields{"mode": "import"}, "file", file).OK()
	imported.Contains("Import finished", `Created</dt><dd><b class="">60<`)

	first := d.Get("/accounts?q=p")
	cursor := between(t, first, "/console/accounts?after=", `"`)
	second := d.Get(d.address("/console/accounts?after=" + cursor)).Contains("First page")
	lacks(t, second, "Next page", "sum@")
	onFirst := strings.Count(first.Body, "@example.com")
	onSecond := strings.Count(second.Body, "@example.com")
	if onFirst != 50 || onSecond != 9 {
		t.Errorf("the pages have %d and %d accounts", onFirst, onSecond)
	}

	export := d.Submit("/export", apptest.Fields{"site": "default"}).OK().Contains("p58@example.com", "'=1+1")
	got := export.Header.Get("Content-Disposition")
	if got != `attachment; filename="accounts-default-2030-03-04.csv"` {
		t.Errorf("the export comes as %q", got)
	}
}

func TestAuditExportHasWhatTheFilterShows(t *testing.T) {
	app := newApp(t)
	d := signIn(app, site.Support)
	app.Client().Forgot("ana@example.com").OK()
	app.Client().Forgot("ben@example.com").OK()
	page := d.Get("/audit?address=ana@example.com&since=2030-03-04&until=2030-03-04").Contains("<div>reset.requested")
	lacks(t, page, "ben@")
	filter := between(t, page, "/console/audit/export", `"`)
	export := d.Submit("/audit/export"+filter, nil).OK()
	lacks(t, export.Contains("id,time,type", "ana@example.com"), "ben@")
	signIn(app, site.Admin).Get("/audit?actor=Support@staff.example.com").Contains("<div>audit.exported")
	// Events of the staff's own organization are for admins alone.
	lacks(t, d.Get("/audit"), "admin@staff.example.com")
	d.Get("/audit?until=2030-03-03").Contains("No events found")
}

func TestAccountIsEditedAndErased(t *testing.T) {
	app := newApp(t)
	d := signIn(app, site.Admin)
	account := "/accounts/" + app.AddAccount("", "ana@example.com")
	edited := d.Submit(account+"/edit", apptest.Fields{"name": "Ana B", "role": "owner", "active": "true"})
	d.follow(edited).Contains("Ana B", "Owner", "Send reset")
	lacks(t, d.follow(d.Submit(account+"/edit", nil)).Contains("Disabled"), "Send reset")
	d.follow(d.Submit(account+"/reset", nil)).Contains(`role="alert">This account is disabled`)
	lacks(t, d.Get(account), `role="alert"`)
	erased := d.Submit(account+"/erase", apptest.Fields{"confirm": "ana@example.com"})
	d.follow(erased).Contains("was erased", "No accounts found")
	d.Get(account).Want(http.StatusNotFound)
}
