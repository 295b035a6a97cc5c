package pages

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/e2e/browser"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestResetByCodeEndsAtAGreenBannerAndTheNewPasswordSignsIn(t *testing.T) {
	withAndWithoutScripts(t, func(t *testing.T, w *world, options browser.Options) {
		p := w.open(options, "/sign-in")
		signIn(p, " Ana@Example.com", "forgotten")
		p.WaitText("The email, handle or password is not right.")
		p.Click("Forgot your password?")
		same(t, "what was typed", p.Value("Email or handle"), " Ana@Example.com")
		p.Click("Send reset email")
		p.WaitText("Check your email", "****@")
		code := w.resetMail().Code()

		p.Fill("Verification code", wrong(code))
		choose(p, apptest.NewPassword, "Reset password")
		same(t, "the error beside the code", p.Text("#code-error"), "Invalid verification code")
		same(t, "the password after a wrong code", p.Value("New password"), apptest.NewPassword)
		p.Fill("Verification code", " "+code[:3]+"-"+code[3:]+" ")
		p.Click("Reset password")

		p.WaitText("Password updated. Please log in.")
		same(t, "the page that follows by itself", p.URL(), w.URL+"/sign-in?reset=success")
		const bannerColour = `getComputedStyle(document.querySelector("[role=status]"))` +
			`.backgroundColor.match(/\d+/g).map(Number)`
		if rgb := browser.Eval[[]int](p, bannerColour); rgb[1] <= max(rgb[0], rgb[2]) {
			t.Errorf("the banner's colour %v is not green", rgb)
		}
		p.Fill("Password", apptest.NewPassword)
		p.Press("\r")
		p.WaitText("Your account", ana)
		w.wantPassword(ana, apptest.NewPassword, apptest.OldPassword)
	})
}

func TestMailedLinkWorksOnceFromAnotherSiteAndOutlivesRefusedPasswords(t *testing.T) {
	withAndWithoutScripts(t, func(t *testing.T, w *world, options browser.Options) {
		link := w.ask(ana).Link()
		p := w.open(options, elsewhere(t, func(*http.Request) string { return `<a href="` + link + `">The link</a>` }))
		p.Click("The link")
		choose(p, "abc", "Save password")
		p.WaitText("Password must be at least 8 characters.")
		p.Fill("New password", apptest.NewPassword)
		p.Fill("Confirm new password", thirdPassword)
		p.Click("Save password")
		same(t, "the error beside the confirmation", p.Text("#confirmPassword-error"), "Passwords do not match")
		choose(p, apptest.NewPassword, "Save password")
		p.WaitText("Password updated")
		w.wantPassword(ana, apptest.NewPassword, apptest.OldPassword)

		p.Go(w.URL + "/account")
		p.WaitURL("/sign-in") // a reset is not a sign-in
		p.Go(link)
		p.WaitText("This link does not work")
		p.Click("Request a new link")
		same(t, "the account to ask for", p.Value("Email or handle"), ana)
	})
}

func TestPasswordFormHelpsWhileTyping(t *testing.T) {
	w := newWorld(t)
	p := w.open(browser.Options{}, w.ask(ana).Link())
	ticks := map[string]string{
		"":                  "",
		"a":                 "lower",
		"Ä7":                "upper digit",
		"😀😀😀😀":              "symbol",
		"abcdefgh":          "length lower",
		apptest.NewPassword: "length upper lower digit symbol",
	}
	for typed, met := range ticks {
		p.Fill("New password", typed)
		ticked := `[...document.querySelectorAll(".checklist .met")].map((item) => item.dataset.rule).join(" ")`
		same(t, "what is ticked for "+typed, browser.Eval[string](p, ticked), met)
	}

	p.Fill("New password", apptest.NewPassword)
	for _, press := range [][2]string{{"Show", "text"}, {"Hide", "password"}, {"Show", "text"}} {
		p.Click(press[0])
		same(t, "the field's type after "+press[0], p.Attribute("#newPassword", "type"), press[1])
	}

	warnings := map[string]bool{apptest.NewPassword[:5]: false, "Nex": true, apptest.NewPassword: false}
	for typed, warned := range warnings {
		p.Fill("Confirm new password", typed)
		same(t, "the mismatch warning for "+typed, p.Shows("Passwords do not match"), warned)
	}

	// The form is held back after the page's own handlers have run, so that its busy state can be seen.
	p.Run(`const now = Date.now(); Date.now = () => now; window.sent = 0; ` +
		`addEventListener("submit", (event) => { if (!event.defaultPrevented) sent++; event.preventDefault() })`)
	p.Fill("Confirm new password", apptest.NewPassword[:5])
	p.Press("\r")
	p.WaitText("Passwords do not match")
	p.Fill("Confirm new password", apptest.NewPassword)
	p.Click("Save password")
	p.Click("Save password")
	same(t, "the number of submissions", browser.Eval[int](p, "sent"), 1)
	same(t, "the button's busy state", p.Attribute("form .button", "aria-busy"), "true")
	same(t, "the type that a password manager meets", p.Attribute("#newPassword", "type"), "password")
	p.Run("const later = Date.now() + 15_000; Date.now = () => later")
	p.Click("Save password")
	same(t, "the number of submissions after one that hung", browser.Eval[int](p, "sent"), 2)
}

func TestResendCountsDownSixtySecondsAndThenSendsTheSameCode(t *testing.T) {
	w := newWorld(t)
	p := w.open(browser.Options{}, "/sign-in")
	p.Fill("Email or handle", "ana")
	p.Click("Forgot your password?")
	same(t, "the address, which must not hold what was typed", p.URL(), w.URL+"/forgot-password")
	p.Click("Send reset email")
	p.WaitText("the address on that account")
	first := w.resetMail().Code()
	same(t, "the countdown's start", p.Attribute("[data-countdown]", "data-countdown"), "60")

	p.Run("window.start = performance.timeOrigin + " +
		"performance.getEntriesByType('navigation')[0].domContentLoadedEventStart; Date.now = () => start + 30_000")
	p.WaitFor(`/^Resend in (2\d|30) s$/.test(document.querySelector("[data-countdown]:disabled").innerText)`)
	p.Run("Date.now = () => start + 60_001")
	w.Advance(time.Minute)
	p.Click("Resend")
	p.WaitText("We have sent it again.", "Resend in")
	same(t, "the second code", w.resetMail().Code(), first)
}

func TestSuccessPageStaysThreeSecondsAndMovesOnToTheApplicationsSignIn(t *testing.T) {
	application := elsewhere(t, func(r *http.Request) string { return "The application got " + r.URL.RawQuery })
	w := newWorld(t, func(c *relatch.Config) { c.SignInURL = application + "/login" })
	p := w.open(browser.Options{}, w.ask(ana).Link())
	p.Fill("New password", apptest.NewPassword)
	p.Fill("Confirm new password", apptest.NewPassword)
	pressed := browser.Eval[float64](p, "Date.now()")
	p.Click("Save password")
	p.WaitText("The application got reset=success")
	if stayed := browser.Eval[float64](p, "performance.timeOrigin") - pressed; stayed < 3000 {
		t.Errorf("the page moved on after only %.0f ms", stayed)
	}
}

func TestScannerThatRunsScriptsSpendsNoLink(t *testing.T) {
	w := newWorld(t)
	w.AddAccount("", ben)
	w.Client().UseLink(w.ask(ben).Token(), apptest.NewPassword).OK()
	notMe := w.mail("Your password was changed")
	reset := w.ask(ana)
	w.Client().Post("/api/auth/magic-link", apptest.Fields{"identifier": ana}).OK()
	magic := w.mail("Your sign-in link")
	_, err := w.Admin.AccountCreator.Create(t.Context(), admin.CLI, accounts.NewAccount{
		Email:  "mia@example.com",
		Invite: true,
	})
	w.Must(err)
	invitation := w.mail("Welcome to")

	scanner := browser.Open(t, browser.Options{})
	links := []string{
		reset.Link(),
		w.URL + sitepath.Cancel + "?request=" + reset.CancelToken(),
		magic.Link(),
		notMe.Link(),
		invitation.Link() + "&email=nan@example.com",
	}
	for _, link := range links {
		scanner.Go(link)
		scanner.Idle(30 * time.Second)
		same(t, "the scanner's address", scanner.URL(), link)
	}
	for _, link := range links {
		w.Client().Get(link).OK().Contains("<form")
	}
	same(t, "the invited account", scanner.Value("Your account"), "mia@example.com")
	w.Client().Login(ben, apptest.NewPassword).OK()
	w.Client().UseLink(reset.Token(), apptest.NewPassword).OK()
}

// Under Referrer-Policy: no-referrer a browser sends "Origin: null" with the site's own forms too.
func TestFormFromAnotherSiteIsRefusedThoughBothSendOriginNull(t *testing.T) {
	w := newWorld(t)
	p := w.open(browser.Options{}, elsewhere(t, func(*http.Request) string {
		return `<meta name="referrer" content="no-referrer">` +
			`<form method="post" action="` + w.URL + `/forgot-password">` +
			`<button name="identifier" value="ana">Ask</button></form>`
	}))
	p.Click("Ask")
	p.WaitText("This request came from another site")
	same(t, "the number of mails", len(w.Mails()), 0)
	same(t, "the foreign form's origin", *w.lastOrigin.Load(), "null")

	p.Go(w.URL + "/forgot-password")
	p.Fill("Email or handle", ana)
	p.Click("Send reset email")
	same(t, "the own form's origin", *w.lastOrigin.Load(), "null")
	w.resetMail()
}

func TestEveryStepStaysUnderTheSubPath(t *testing.T) {
	w := newWorld(t, func(c *relatch.Config) { c.BaseURL += "/account" })
	p := w.open(browser.Options{}, "/")
	p.Fill("Email or handle", ana)
	p.Click("Forgot your password?")
	p.Click("Send reset email")
	p.Go(w.resetMail().Link())
	same(t, "whether the logo loaded", browser.Eval[bool](p, "document.images[0].naturalWidth > 0"), true)
	choose(p, apptest.NewPassword, "Save password")
	p.WaitText("Password updated. Please log in.")
	signIn(p, ana, apptest.NewPassword)
	same(t, "the account page", p.URL(), w.URL+"/account")

	p.AddAuthenticator()
	addPasskey(p, "Laptop", apptest.NewPassword)
	p.Click("Sign out")
	same(t, "the sign-in page", p.URL(), w.URL+"/sign-in")
}

func TestInvitedOwnerSetsAPasswordPicksASiteAndArrivesSignedIn(t *testing.T) {
	w := newWorld(t)
	summit, ember := w.addVenues()
	_, err := w.Admin.AccountCreator.Create(t.Context(), admin.CLI, accounts.NewAccount{
		Site:   "summit",
		Email:  "mia@example.com",
		Role:   site.Owner,
		Invite: true,
	})
	w.Must(err)
	invitation := w.mail("Welcome to")

	p := w.open(browser.Options{NoScript: true}, summit+"/sign-in")
	signIn(p, "mia@example.com", invitation.TemporaryPassword())
	p.Go(summit + "/account")
	p.WaitText("Set your password", "At least 12 characters")
	choose(p, apptest.NewPassword, "Save password")
	p.WaitText("Your password has been updated.", "Choose a site")
	p.Click("Ember Yoga")
	p.WaitText("Your account", "mia@example.com")
	same(t, "the site arrived at", strings.TrimSuffix(p.URL(), "/account"), ember)
	p.Go(invitation.Link())
	p.WaitText("This link does not work")
}

// addVenues makes two sites of one organization, and returns their URLs.
func (w *world) addVenues() (summit, ember string) {
	first, err := w.Admin.Sites.Create(w.T.Context(), admin.CLI, sites.NewSite{
		Slug:     "summit",
		Name:     "Summit Climbing",
		Settings: site.Settings{Brand: "Summit Climbing", Colour: "#0f766e"},
	})
	w.Must(err)
	second, err := w.Admin.Sites.Create(w.T.Context(), admin.CLI, sites.NewSite{
		Org:      first.OrgID,
		Slug:     "ember",
		Name:     "Ember Yoga",
		Settings: site.Settings{Brand: "Ember Yoga", Colour: "#ffd400"},
	})
	w.Must(err)
	return first.URL.String(), second.URL.String()
}
