package frameworks

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

const (
	email       = "ana@example.com"
	typedEmail  = "ANA@example.com"
	oldPassword = "Old harbour lamp 1!"
	// newPassword has what frameworks treat differently: outer blanks, quotes,
	// a backslash, a decomposed accent and a ligature.
	newPassword   = " It's a \"ﬁne\" \\ cafe\u0301 9! "
	thirdPassword = newPassword + "3 "
)

// visit asks an application whether Session is signed in, and then tries each password at its login.
type visit struct {
	URL string `json:"url"`
	// Install first has the application make its tables, and an account with the first password.
	Install   bool     `json:"install"`
	Email     string   `json:"email"`
	Session   string   `json:"session"`
	Passwords []string `json:"passwords"`
}

type outcome struct {
	SignedIn bool
	Accepted []bool
	// Session is the one that the last accepted password opened.
	Session string
}

// resetIn resets twice: on what init writes, and then on the bare preset.
func resetIn(t *testing.T, app script, application, preset, url string) {
	install := visit{URL: url, Install: true, Email: email, Passwords: []string{oldPassword}}
	session := run[visit, outcome](t, app, install).Session
	if !run[visit, outcome](t, app, visit{URL: url, Email: email, Session: session, Passwords: []string{}}).SignedIn {
		t.Fatal("the session is not open before the reset")
	}
	checkSetUp(t, preset, url)
	resetThroughInit(t, application, url, newPassword)
	session = wantReplaced(t, app, url, session, oldPassword, newPassword)
	resetThroughPreset(t, preset, url, thirdPassword)
	wantReplaced(t, app, url, session, newPassword, thirdPassword)
}

// wantReplaced checks that a reset ended the session and the former password. It returns a new session.
func wantReplaced(t *testing.T, app script, url, session, former, present string) string {
	t.Helper()
	request := visit{URL: url, Email: email, Session: session, Passwords: []string{former, present}}
	after := run[visit, outcome](t, app, request)
	if after.SignedIn {
		t.Error("the old session is still open")
	}
	if !slices.Equal(after.Accepted, []bool{false, true}) {
		t.Fatalf("the old and the new password are accepted: %v", after.Accepted)
	}
	return after.Session
}

// checkSetUp proves the preset with a hash that the application made.
func checkSetUp(t *testing.T, preset, url string) {
	who, _ := account.ParseIdentifier(email)
	d := open(t, directory.Config{Preset: preset, URL: url})
	for _, f := range d.Check(t.Context(), directory.Proof{Who: who, Password: oldPassword}) {
		if f.Level == directory.Failure {
			t.Errorf("the check fails: %+v", f)
		}
	}
}

// createIn makes an account as an invitation does, and signs in to the application with it.
func createIn(t *testing.T, app script, c directory.Config) {
	d := open(t, c)
	made, err := d.Create(t.Context(), account.Account{Email: "mia@example.com", Handle: "mia", Name: "Mia Sato"})
	if err == nil {
		err = d.SetPassword(t.Context(), made.ID, newPassword)
	}
	if err != nil {
		t.Fatal(err)
	}
	request := visit{URL: c.URL, Email: made.Email, Passwords: []string{newPassword}}
	if !run[visit, outcome](t, app, request).Accepted[0] {
		t.Error("the application refuses the new account")
	}
}

func TestDjangoTakesTheNewPasswordAndDropsTheOldSession(t *testing.T) {
	t.Parallel()
	app := script{python, "django_site.py", "python3-django", "/usr/lib/python3/dist-packages/django"}
	url := "sqlite:" + filepath.Join(t.TempDir(), "db.sqlite3")
	resetIn(t, app, "Django", "django", url)
	createIn(t, app, directory.Config{Preset: "django", URL: url, Options: []string{"cost=1000"}})
}

func TestBetterAuthTakesTheNewPasswordAndDropsTheOldSession(t *testing.T) {
	t.Parallel()
	testenv.NodeModule(t, "pg")
	app := script{"node", "better_auth_site.js", "nodejs", testenv.NodeModule(t, "better-auth")}
	url := testenv.Postgres(t)
	resetIn(t, app, "Better Auth", "better-auth", url)
	createIn(t, app, directory.Config{Preset: "better-auth", URL: url})
}

func TestWordPressTakesTheNewPasswordAndDropsTheOldSession(t *testing.T) {
	t.Parallel()
	app := script{"php", "wordpress_site.php", "php-cli", "/usr/share/wordpress/wp-settings.php"}
	resetIn(t, app, "WordPress", "wordpress", testenv.MySQL(t))
}
