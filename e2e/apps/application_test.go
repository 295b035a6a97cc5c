package apps

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

// application is a case's database and folder, with a server that has not started.
type application struct {
	appCase
	t      *testing.T
	db     *database
	server *harness.Server
	// dotenv and contents are the .env and the database's dump, as they were installed.
	dotenv   string
	contents []string
}

func install(t *testing.T, c appCase) *application {
	t.Helper()
	needJudge(t)
	a := &application{appCase: c, t: t, server: harness.NewForInit(t)}
	a.db = newDatabase(t, c.Engine, a.server.Path("app.db"))
	t.Cleanup(a.server.Kill) // before its database is dropped
	a.db.run(readFile(t, filepath.Join(c.folder, "schema.sql")))
	a.contents = a.db.dump()
	for _, line := range c.Dotenv {
		a.dotenv += a.db.fill(line) + "\n"
	}
	a.server.WriteFile(".env", a.dotenv)
	return a
}

// runInit runs relatch init, which must change nothing of the application's however it ends.
func (a *application) runInit(arguments ...string) harness.Result {
	a.t.Helper()
	if a.URL != "" {
		arguments = append([]string{"--directory-url", a.db.fill(a.URL)}, arguments...)
	}
	result := a.server.Init(a.Account, oldPassword, arguments...)
	a.t.Logf("init ended with status %d:\n%s", result.Status, result.Output)
	if now := a.db.dump(); !slices.Equal(now, a.contents) {
		a.t.Fatalf("init changed the database from\n%s\nto\n%s", onlyIn(a.contents, now), onlyIn(now, a.contents))
	}
	if now := readFile(a.t, a.server.Path(".env")); now != a.dotenv {
		a.t.Fatalf("init changed the application's .env to\n%s", now)
	}
	return result
}

func onlyIn(lines, others []string) string {
	isShared := func(line string) bool { return slices.Contains(others, line) }
	return strings.Join(slices.DeleteFunc(slices.Clone(lines), isShared), "\n")
}

// wantWorks holds a finished init, and a reset on what it wrote, to every rule of the case.
func (a *application) wantWorks(result harness.Result) {
	a.t.Helper()
	if result.Status != 0 {
		a.t.Fatal("init did not finish")
	}
	for rule, pattern := range a.Says {
		if !regexp.MustCompile("(?i)" + pattern).MatchString(result.Output) {
			a.t.Errorf("init did not say that %s", rule)
		}
	}
	before := a.watch()
	a.server.Restart()
	a.server.Client().UseLink(a.askForLinks(), newPassword).OK()
	if accepted := a.accepts(oldPassword, newPassword); !slices.Equal(accepted, []bool{false, true}) {
		a.t.Errorf("the old and the new password are accepted: %v", accepted)
	}
	a.wantRulesHold(before)
}

// watched has the rows that each query gave.
type watched map[string][]row

// watch reads what the rules compare, and ends the test if one of them could not fail.
func (a *application) watch() watched {
	a.t.Helper()
	for rule, query := range a.TrueAfter {
		if a.db.holds(query) {
			a.t.Fatalf("the case is faulty, since %q holds before the reset", rule)
		}
	}
	before := watched{}
	for _, group := range []rules{a.Changes, a.Stays} {
		for rule, query := range group {
			before[query] = a.db.rows(query)
			if len(before[query]) == 0 {
				a.t.Fatalf("the case is faulty, since %q has no rows to watch", rule)
			}
		}
	}
	return before
}

// askForLinks asks for the barred addresses and for the account. Only that may get a link, whose token it returns.
func (a *application) askForLinks() (token string) {
	a.t.Helper()
	for address := range a.Barred {
		a.server.Client().Forgot(address).OK()
	}
	a.server.Client().Forgot(a.Account).OK()
	a.server.Drain()
	for _, received := range a.server.SMTP.Mails() {
		switch mail := (apptest.Mail{Mail: received}); {
		case mail.Token() == "":
		case strings.EqualFold(mail.To, a.Account):
			token = mail.Token()
		default:
			a.t.Errorf("a link went to %s, who is %s", mail.To, a.Barred[strings.ToLower(mail.To)])
		}
	}
	if token == "" {
		a.t.Fatal("the account got no link")
	}
	return token
}

func (a *application) wantRulesHold(before watched) {
	a.t.Helper()
	for rule, query := range a.TrueAfter {
		if !a.db.holds(query) {
			a.t.Errorf("not so: %s", rule)
		}
	}
	for rule, query := range a.Changes {
		if sameRows(a.db.rows(query), before[query]) {
			a.t.Errorf("not so: %s", rule)
		}
	}
	for rule, query := range a.Stays {
		if now := a.db.rows(query); !sameRows(now, before[query]) {
			a.t.Errorf("not so: %s\nbefore: %q\nafter:  %q", rule, before[query], now)
		}
	}
}
