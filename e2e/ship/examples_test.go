//go:build linux

package ship

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/joho/godotenv"

	"github.com/relatch/relatch/e2e/browser"
	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// firstPassword is the one in the examples' READMEs.
const firstPassword = "Demo-Pass-2026!"

// copyOfExample copies an example's folder, less what a person's own run has left there.
func copyOfExample(t *testing.T, name string) string {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join(testenv.Root(t), "examples", name))))
	must(t, os.RemoveAll(filepath.Join(dir, "db.sqlite3")))
	return dir
}

// startExample builds and runs a Go example.
func startExample(t *testing.T, name, address string, arguments ...string) *process {
	// The copy also tells go test which files a cached result depends on.
	dir := copyOfExample(t, name)
	program := filepath.Join(dir, name)
	shell{t, testenv.Root(t), nil}.run("go", "build", "-race=false", "-buildvcs=false", "-ldflags=-w", "-o", program,
		"./examples/"+name)
	return shell{t, dir, nil}.serve(address, program, append(arguments, "-listen", address)...)
}

func signIn(p *browser.Page, label, identifier, password string) {
	p.Fill(label, identifier)
	p.Fill("Password", password)
	p.Click("Sign in")
}

// askForReset and choosePassword fill in Relatch's own pages.
func askForReset(p *browser.Page) {
	p.Fill("Email or handle", ana)
	p.Press("\r")
	p.WaitText("an****@example.com")
}

func choosePassword(p *browser.Page, link string) {
	p.Go(link)
	p.Fill("New password", apptest.NewPassword)
	p.Fill("Confirm", apptest.NewPassword)
	p.Press("\r")
	p.WaitText("Password updated. Please log in.")
}

func TestEmbedExampleResetsAPasswordInItsOwnTable(t *testing.T) {
	t.Parallel()
	p, address := browser.Open(t, browser.Options{}), harness.FreeAddress(t)
	club := startExample(t, "embed", address)

	p.Go(localURL(address))
	p.Click("Forgot your password?")
	askForReset(p)
	link, _ := club.loggedLink()
	choosePassword(p, link)
	signIn(p, "Email or handle", ana, apptest.NewPassword)
	p.WaitText("Welcome back, Ana", ana)
	p.Screenshot("example-embed")
	p.Click("Your account")
	p.WaitText("Change password")
	p.Back()
	p.Click("Sign out")
	p.Go(localURL(address))
	p.WaitURL("/account/sign-in")
	// The browser asks for a page's icon after the page has loaded, and would find the server gone.
	p.Go("about:blank")
	club.stop()
}

func TestDjangoExampleTakesThePasswordThatRelatchSet(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat("/usr/lib/python3/dist-packages/django"); err != nil {
		testenv.Missing(t, "install the Debian packages in .ci/ship-packages.txt")
	}
	// Debian's Django is for its own Python, which need not be first on the PATH.
	const python = "/usr/bin/python3"
	p, dir, address := browser.Open(t, browser.Options{}), copyOfExample(t, "django"), harness.FreeAddress(t)
	settings, err := godotenv.Read(filepath.Join(dir, "relatch.env"))
	must(t, err)
	settings["RELATCH_DIRECTORY_URL"] = strings.Replace(settings["RELATCH_DIRECTORY_URL"],
		"sqlite:", "sqlite:"+dir+"/", 1)
	settings["RELATCH_SIGN_IN_URL"] = strings.Replace(settings["RELATCH_SIGN_IN_URL"],
		"http://localhost:8000", localURL(address), 1)
	relatch := harness.New(t, settings)

	django := shell{t, dir, []string{"RELATCH_URL=" + relatch.URL, "DJANGO_SUPERUSER_PASSWORD=" + firstPassword}}
	django.run(python, "manage.py", "migrate")
	django.run(python, "manage.py", "createsuperuser", "--noinput", "--username", "ana", "--email", ana)
	django.serve(address, python, "manage.py", "runserver", "--noreload", address)
	relatch.Restart()

	p.Go(localURL(address))
	p.Click("Forgot password?")
	p.WaitText("Fern Shop")
	askForReset(p)
	choosePassword(p, relatch.Mail(ana).Link())
	p.WaitURL(localURL(address) + "/accounts/login/")
	p.Screenshot("example-django")
	signIn(p, "Username", "ana", firstPassword)
	p.WaitText("Please enter a correct username and password")
	signIn(p, "Username", "ana", apptest.NewPassword)
	p.WaitText("Your orders", ana)
	p.Click("Sign out")
	p.WaitURL("/accounts/login/")
}

func TestSinglePageExampleWorksFromAnotherOrigin(t *testing.T) {
	t.Parallel()
	p, address := browser.Open(t, browser.Options{}), harness.FreeAddress(t)
	home := localURL(address)
	relatch := harness.Start(t, harness.Settings{"FRONTEND_URL": home})
	id := relatch.AddAccount("", ana)
	startExample(t, "spa", address, "-relatch", relatch.URL)

	ask := func() {
		p.Fill("Email or handle", ana)
		p.Click("Send me a mail")
		p.WaitText("an****@example.com")
	}
	save := func(password, outcome string) {
		p.Fill("New password", password)
		p.Click("Save password")
		p.WaitText(outcome)
	}
	enter := func(password string) {
		signIn(p, "Email or handle", ana, password)
		p.WaitText("You are signed in as " + ana)
	}

	p.Go(home)
	p.Click("Forgot your password?")
	ask()
	link := relatch.Mail(ana).Link()
	if !strings.HasPrefix(link, home+"/reset-password/confirm?token=") {
		t.Fatalf("the link is %s", link)
	}
	p.Go(link)
	save("Ab1!", "Password must be at least 8 characters.")
	p.Screenshot("example-spa")
	save(apptest.NewPassword, "Password updated successfully.")
	enter(apptest.NewPassword)
	p.Go(home)
	p.WaitText("You are signed in as " + ana)
	relatch.Mail(ana) // the notice

	p.Go(link)
	p.WaitText("This link has expired or was already used.")
	ask()
	p.Fill("Code", relatch.Mail(ana).Code())
	save("Calgary2026!Strong", "Password updated successfully.")
	enter("Calgary2026!Strong")
	p.Click("Sign out")

	temporary := relatch.AdminAPI().Post("/api/admin/accounts/"+id+"/temporary-password",
		apptest.Fields{"reason": "She rang."}).OK().Field("temporaryPassword")
	signIn(p, "Email or handle", ana, temporary)
	save("NewSecureP@ss123", "You are signed in as "+ana)
}
