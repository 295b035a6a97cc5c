package console

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/e2e/browser"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
)

// These tests walk through every page, and audit each state that they pass.

func TestSitePagesAreAccessible(t *testing.T) {
	s := openShowroom(t, browser.Options{})
	s.Audit("console-overview")
	s.Click("The figures by day")
	s.CheckAccessible()
	s.Resize(320)
	s.Click("Menu")
	s.Screenshot("console-menu")
	s.CheckAccessible()
	s.Click("Sites")
	s.Resize(1280)
	s.Audit("console-sites")
	s.Click("New site")
	s.Fill("Name", "Québec City")
	if slug := s.Value("Slug"); slug != "quebec-city" {
		t.Errorf("the slug follows the name as %q", slug)
	}
	s.Fill("Slug", "admin")
	s.Click("Create site")
	s.WaitText("this name is reserved")
	s.Audit("console-site-new")
	s.Fill("Slug", "quebec")
	s.Click("Create site")
	s.WaitText("No owners found")
	s.Audit("console-site-no-owners")

	s.open("/sites/calgary", "Calgary")
	s.Click("Send reset")
	s.WaitText("Reset sent to ana@example.com")
	s.WaitFor(`document.querySelector("#owner-access").getBoundingClientRect().bottom <= ` +
		`document.querySelector("#urls").getBoundingClientRect().top`)
	s.Audit("console-site")
	s.open("/franchises", "Franchises")
	s.Audit("console-franchises")
	s.Click("New franchise")
	s.Audit("console-franchise-new")

	s.breakDirectory("quebec")
	s.open("/sites/quebec", "Québec City")
	s.WaitText("The owners could not be loaded")
	s.Audit("console-site-failed")
	s.open("/sites/quebec/settings/directory", "Settings")
	s.Click("Check the saved directory")
	s.WaitText("Failure")
	s.Audit("console-settings-directory")
	for _, section := range []string{"brand", "address", "application", "recovery", "wording", "senders", "passwords"} {
		s.open("/sites/calgary/settings/"+section, "Settings")
		s.Audit("console-settings-" + section)
	}
	s.open("/sites/nowhere", "Not found")
	s.Audit("console-not-found")
}

func TestAccountPagesAreAccessible(t *testing.T) {
	s := openShowroom(t, browser.Options{})
	s.Click("Accounts")
	s.Audit("console-accounts")
	s.Click("New account")
	s.Audit("console-account-new")
	s.open("/accounts?q=eli", "Accounts")
	s.Click("Eli Sample")
	account := strings.TrimPrefix(s.URL(), s.console)
	s.Click("Send reset")
	s.Audit("console-account")
	for _, page := range [][2]string{
		{"edit", "Edit account"},
		{"revoke-invite", "Revoke the invitation?"},
		{"erase", "Erase this account?"},
		{"temporary-password", "Temporary password"},
	} {
		s.open(account+"/"+page[0], page[1])
		s.Audit("console-account-" + page[0])
	}
	s.Fill("Reason", "Called back on the number on file")
	s.Click("Issue temporary password")
	s.WaitText("shown only once")
	s.Audit("console-secret")

	s.Click("Mail timeline")
	s.Audit("console-timeline-start")
	s.Fill("Email or handle", "cleo@example.com")
	s.Click("Look up")
	s.WaitText("could not be sent")
	s.Audit("console-timeline")

	s.Click("Forced resets")
	s.Audit("console-forced-none")
	s.Click("New forced reset")
	s.Fill("Site", "calgary")
	s.Audit("console-forced-new")
	s.Click("Dry run")
	s.WaitText("Force 2 accounts")
	s.Audit("console-forced-dry")
	s.Click("Force reset")
	s.WaitText("0 of 2 dealt with")
	s.Audit("console-forced-running")
	s.Advance(time.Second)
	s.WaitText("2 of 2 dealt with")
	s.ClickIn("main", "Forced resets")
	s.Audit("console-forced")

	file := filepath.Join(t.TempDir(), "accounts.csv")
	const lines = "Email;Name\nfay@example.com;Fay\nnot an address;Gus\nfay@example.com;Fay\n"
	s.Must(os.WriteFile(file, []byte(lines), 0o600))
	s.Click("Import and export")
	s.Upload("File", file)
	s.Click("Upload")
	s.WaitText("nothing was changed", "Line 3")
	s.Audit("console-import")
	// The file stays chosen after the dry run.
	s.ClickIn(".radio", "Adds the new accounts")
	s.Click("Upload")
	s.WaitText("Import finished")
	found, err := s.Admin.Accounts.Search(t.Context(), admin.CLI, accounts.Query{Text: "fay@"}, admin.Paging{})
	if err != nil || len(found.Items) != 1 {
		t.Errorf("the import made %d accounts: %v", len(found.Items), err)
	}
	s.ClickIn(".tabs", "Export")
	s.Audit("console-export")
}

func TestAdministrationPagesAreAccessible(t *testing.T) {
	s := openShowroom(t, browser.Options{})
	s.open("/audit?site=ottawa", "Audit log")
	s.Audit("console-audit")
	s.Click("Retention")
	s.Audit("console-retention")

	s.Click("Staff")
	s.Click("Invite staff")
	s.Fill("Email", "desk@example.com")
	s.Audit("console-staff-new")
	s.Click("Send invitation")
	s.WaitText("An invitation was sent")
	s.Audit("console-staff")

	for _, kind := range []struct{ name, list, field, value, remove, removed string }{
		{"token", "API tokens", "Name", "Provisioning", "Revoke", "revoked"},
		{"webhook", "Webhooks", "Endpoint URL", "https://app.example.com/hooks", "Delete", "deleted"},
	} {
		s.Click(kind.list)
		s.Click("New " + kind.name)
		s.Fill(kind.field, kind.value)
		s.Audit("console-" + kind.name + "-new")
		s.Click("Create " + kind.name)
		s.WaitText("shown only once")
		s.CheckAccessible()
		s.Click("Done")
		s.Audit("console-" + kind.name + "s")
		s.ClickIn("table", kind.remove)
		s.Audit("console-" + kind.name + "-remove")
		s.Click(kind.remove + " " + kind.name)
		s.WaitText("The " + kind.name + " was " + kind.removed)
	}
}

func (s showroom) waitPreview(frame, text string) {
	s.T.Helper()
	body := `document.querySelector("#` + frame + `-preview").contentDocument?.body`
	s.WaitFor(body + `?.textContent.includes("` + text + `")`)
}

func TestPreviewShowsWhatIsTypedBeforeItIsSaved(t *testing.T) {
	for name, options := range map[string]browser.Options{"with JavaScript": {}, "without": {NoScript: true}} {
		t.Run(name, func(t *testing.T) {
			s := openShowroom(t, options)
			fill := func(label, text string) {
				s.Fill(label, text)
				if options.NoScript {
					s.Click("Update")
				}
			}
			s.open("/sites/calgary/settings/brand", "Settings")
			fill("Brand name", "Bow River Padel")
			s.waitPreview("page", "Bow River Padel")
			s.waitPreview("mail", "Reset Your Password - Bow River Padel")
			fill("Colour", "teal")
			s.waitPreview("page", "six hex digits")

			s.open("/sites/calgary/settings/wording", "Settings")
			fill("Subject", "Back into {brand}")
			s.waitPreview("mail", "Back into Calgary")
			s.Click("Send test")
			s.WaitText("Nothing was saved")
			if mail := s.SMTP.Wait(t, adminEmail); mail.Subject != "[Test] Back into Calgary" {
				t.Errorf("the test mail's subject is %q", mail.Subject)
			}
			saved, err := s.Admin.Sites.Get(t.Context(), admin.CLI, "calgary")
			if err != nil || saved.Brand != "Calgary" || len(saved.Wording) > 0 {
				t.Errorf("a preview was saved: %+v, %v", saved.Settings, err)
			}
		})
	}
}
