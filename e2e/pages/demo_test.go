package pages

import (
	"regexp"
	"testing"

	"github.com/relatch/relatch/e2e/browser"
	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/app/demo"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestDemoResetsByCodeAndByLinkThroughItsInbox(t *testing.T) {
	t.Parallel()
	server := harness.Start(t, harness.Settings{"SMTP_HOST": "", "SMTP_PORT": ""}, "--demo")
	inbox, p := browser.Open(t, browser.Options{}), browser.Open(t, browser.Options{})
	p.Go(server.URL)
	p.WaitText(demo.Member, demo.Password)
	inbox.Go(p.Attribute(".ribbon a", "href"))
	inbox.WaitText("No mail yet")

	ask := func() string {
		p.Go(server.URL + "/forgot-password?new=1")
		p.Fill("Email or handle", demo.Member)
		p.Click("Send reset email")
		inbox.WaitFor(`document.querySelector("nav a")?.innerText.startsWith("Reset Your Password")`)
		inbox.Click("Reset Your Password")
		inbox.Click("Plain text")
		return inbox.Text("pre")
	}
	signInWith := func(password string) {
		p.WaitText("Password updated. Please log in.")
		signIn(p, demo.Member, password)
		p.WaitText("Your account")
		inbox.WaitFor(`document.querySelector("nav a").innerText.startsWith("Your password was changed")`)
	}

	p.Fill("Verification code", regexp.MustCompile(`(?m)^\d{6}$`).FindString(ask()))
	inbox.Audit("demo-inbox")
	p.CheckAccessible()
	choose(p, apptest.NewPassword, "Reset password")
	signInWith(apptest.NewPassword)

	p.Go(regexp.MustCompile(`http\S+token=\w+`).FindString(ask()))
	choose(p, thirdPassword, "Save password")
	signInWith(thirdPassword)
}
