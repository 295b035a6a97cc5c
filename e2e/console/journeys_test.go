package console

import (
	"regexp"
	"strings"
	"testing"

	"github.com/relatch/relatch/e2e/browser"
	"github.com/relatch/relatch/e2e/harness"
)

func TestMain(m *testing.M) { browser.Main(m) }

const (
	adminEmail    = "admin@example.com"
	adminPassword = "Quiet harbour lamp 7!"
	ownerEmail    = "owner@example.com"
	ownerPassword = "Calgary2026!Strong"
)

var setupLink = regexp.MustCompile(`http\S+/console/setup\?token=\w+`)

// office is a new server, with its first admin signed in.
type office struct {
	*harness.Server
	t       *testing.T
	staff   *browser.Page
	options browser.Options
	// calgary is where the franchise will be.
	calgary string
}

func openOffice(t *testing.T, options browser.Options) office {
	t.Helper()
	o := office{t: t, options: options, staff: browser.Open(t, options)}
	o.Server = harness.Start(t, harness.Settings{"RELATCH_SIGN_IN_PADDING": "1ms"})
	o.calgary = strings.Replace(o.URL, "://", "://calgary.", 1)
	harness.Eventually(t, "the first-start link", func() bool { return setupLink.MatchString(o.Output()) })
	o.staff.Go(setupLink.FindString(o.Output()))
	o.staff.Fill("Email", adminEmail)
	choosePassword(o.staff, adminPassword, "Create admin")
	o.staff.WaitText("Overview", adminEmail)
	return o
}

func choosePassword(page *browser.Page, password, button string) {
	page.Fill("New password", password)
	page.Fill("Confirm new password", password)
	page.Click(button)
}

func (o office) createCalgary(invite bool) {
	o.t.Helper()
	page := o.staff
	page.Go(o.URL + "/hqadmin/franchises/create")
	for _, field := range [][2]string{
		{"City", "Calgary"}, {"Subdomain", "calgary"}, {"Country", "Canada"}, {"Time zone", "America/Edmonton"},
		{"First name", "Ana"}, {"Last name", "Example"}, {"Email", ownerEmail}, {"Phone", "+1 403 555 0123"},
	} {
		page.Fill(field[0], field[1])
	}
	if !invite {
		page.Click("Email the invitation now")
	}
	page.Click("Create franchise")
	page.WaitText("Franchise created", "Owner access", ownerEmail)
}

// owner returns the owner's own browser, at an address.
func (o office) owner(address string) *browser.Page {
	page := browser.Open(o.t, o.options)
	page.Go(address)
	return page
}

func (o office) signIn(page *browser.Page, password string) {
	page.Go(o.calgary + "/sign-in")
	page.Fill("Email or handle", ownerEmail)
	page.Fill("Password", password)
	page.Click("Sign in")
}

func (o office) wantAt(page *browser.Page, path string) {
	o.t.Helper()
	address, _, _ := strings.Cut(page.URL(), "?")
	if address != o.calgary+path {
		o.t.Fatalf("the owner is at %s, want %s", address, o.calgary+path)
	}
}

func (o office) wantSignedIn(page *browser.Page) {
	o.t.Helper()
	page.Go(o.calgary + "/admin")
	o.wantAt(page, "/admin")
	page.WaitText("Your account", "Change password")
	if page.Shows("Relatch") {
		o.t.Error("the owner sees the product's name")
	}
}

func TestFirstStartLinkMakesOneAdmin(t *testing.T) {
	o := openOffice(t, browser.Options{})
	o.staff.Click("Staff")
	if row := o.staff.Text("tbody"); !strings.Contains(row, adminEmail) || !strings.Contains(row, "Admin") {
		t.Errorf("the staff list says %q", row)
	}
	o.staff.Click("Sign out")
	o.staff.Go(setupLink.FindString(o.Output()))
	o.staff.WaitText("already used")
	o.staff.Go(o.URL + "/hqadmin")
	o.staff.WaitURL("/console/sign-in")
}

func TestOwnerFollowsTheInvitationAndLaterAStaffSentReset(t *testing.T) {
	for name, options := range map[string]browser.Options{"with JavaScript": {}, "without": {NoScript: true}} {
		t.Run(name, func(t *testing.T) {
			o := openOffice(t, options)
			o.createCalgary(true)
			owner := o.owner(o.Mail(ownerEmail).Link())
			o.wantAt(owner, "/admin/set-password")
			choosePassword(owner, ownerPassword, "Save password")
			if !strings.HasPrefix(owner.URL(), o.calgary+"/") {
				t.Fatalf("the owner landed at %s", owner.URL())
			}
			o.signIn(owner, ownerPassword)
			o.wantSignedIn(owner)
			o.staff.Click("Franchises")
			o.staff.WaitText("Accepted")

			o.staff.Click("Calgary")
			o.staff.ClickIn("#owner-access", "Send reset")
			link := o.staff.Value("Reset link")
			if !options.NoScript {
				o.staff.Run(`navigator.clipboard.writeText = async (text) => { window.copied = text }`)
				o.staff.ClickIn("#owner-access", "Copy")
				o.staff.WaitText("Copied")
				link = browser.Eval[string](o.staff, "window.copied")
			}
			if !strings.HasPrefix(link, o.calgary+"/admin-login?reset_sid=") {
				t.Fatalf("the copied link is %q", link)
			}
			mail := o.Mail(ownerEmail)
			for mail.Code() == "" {
				mail = o.Mail(ownerEmail)
			}
			if o.staff.Shows(mail.Code()) || o.staff.Shows(mail.Token()) {
				t.Error("staff can see the owner's secrets")
			}
			const later = "Chinook winds at 9 pm!"
			owner.Go(link)
			owner.Fill("Verification code", mail.Code())
			choosePassword(owner, later, "Reset password")
			owner.WaitText("Password updated")
			o.signIn(owner, later)
			o.wantSignedIn(owner)
		})
	}
}

func TestOwnerGetsInByPhoneAndReachesNothingBeforeTheChange(t *testing.T) {
	o := openOffice(t, browser.Options{})
	o.createCalgary(false)
	o.staff.WaitText("shared manually", "Manual")
	o.staff.ClickIn("#owner-access", "Temporary password")
	o.staff.Fill("Reason", "New owner; called back on the number in the contract")
	o.staff.Click("Issue temporary password")
	temporary := o.staff.Value("Temporary password")
	if address := o.staff.Value("Sign-in page"); address != o.calgary+"/sign-in" {
		t.Errorf("staff are to read out %q", address)
	}
	notice := o.Mail(ownerEmail)
	if strings.Contains(notice.Text, temporary) || strings.HasPrefix(notice.Subject, "Welcome") {
		t.Errorf("manual mode mailed %q, with or without the password", notice.Subject)
	}

	// A reload neither shows the password again nor replaces it.
	o.staff.Run("location.reload()")
	o.staff.WaitText("Help with signing in")
	if strings.Contains(browser.Eval[string](o.staff, "document.documentElement.outerHTML"), temporary) {
		t.Error("the password is shown a second time")
	}

	owner := o.owner(o.calgary)
	o.signIn(owner, temporary)
	for _, path := range []string{"/admin", "/account", "/redirect-check", "/"} {
		owner.Go(o.calgary + path)
		o.wantAt(owner, "/admin/set-password")
	}
	choosePassword(owner, ownerPassword, "Save password")
	o.wantSignedIn(owner)
	if strings.Contains(o.Output(), temporary) {
		t.Error("the temporary password is in the log")
	}
}

func TestResendKillsTheOldPasswordAndLink(t *testing.T) {
	o := openOffice(t, browser.Options{})
	o.createCalgary(true)
	old := o.Mail(ownerEmail)
	o.staff.Click("Franchises")
	o.staff.Click("Resend invite")
	o.staff.WaitText("A new invitation was sent to " + ownerEmail)
	o.staff.WaitURL("/console/franchises")
	fresh := o.Mail(ownerEmail)

	owner := o.owner(old.Link())
	owner.WaitText("Invalid or expired")
	o.signIn(owner, old.TemporaryPassword())
	o.wantAt(owner, "/sign-in")
	o.signIn(owner, fresh.TemporaryPassword())
	owner.Go(o.calgary + "/admin")
	o.wantAt(owner, "/admin/set-password")
	choosePassword(owner, ownerPassword, "Save password")
	o.wantSignedIn(owner)
}
