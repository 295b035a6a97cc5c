package console

import (
	"database/sql"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/e2e/browser"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/supabasetest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

func TestAnApplicationsWholeReportIsAccessible(t *testing.T) {
	s := openShowroom(t, browser.Options{})
	tables, err := os.ReadFile(filepath.Join(testenv.Root(t), "testdata", "apps", "epic-stack", "schema.sql"))
	s.Must(err)
	path := filepath.Join(t.TempDir(), "app.db")
	db, err := sql.Open("sqlite", path)
	s.Must(err)
	defer db.Close()
	_, err = db.ExecContext(t.Context(), string(tables))
	s.Must(err)
	s.AddSite("larkspur")
	larkspur, err := s.Admin.Sites.Get(t.Context(), admin.CLI, "larkspur")
	s.Must(err)
	change := sites.OrgChange{Directory: &directory.Config{Preset: "epic-stack", URL: "sqlite:" + path}}
	_, err = s.Admin.Organizations.Update(t.Context(), admin.CLI, larkspur.OrgID, change)
	s.Must(err)

	s.open("/sites/larkspur/settings/directory", "Settings")
	s.Click("Check the saved directory")
	s.WaitText("Of 3 accounts, 2 can reset")
	s.Audit("console-settings-directory-report")
}

func TestOutsideAccountsAndTheirForcedResetAreAccessible(t *testing.T) {
	s := openShowroom(t, browser.Options{})
	project := supabasetest.ProjectOn(t, supabasetest.New())
	for _, user := range []supabasetest.User{
		{Email: "fay@example.com", Password: apptest.OldPassword, SecondFactor: true},
		{Email: "gus@example.com", Password: apptest.OldPassword, Banned: true},
		{Email: "hal@example.com"},
	} {
		project.Add(user)
	}
	change := sites.OrgChange{Directory: new(project.Directory())}
	_, err := s.Admin.Organizations.Update(t.Context(), admin.CLI, site.DefaultOrg, change)
	s.Must(err)

	s.open("/franchises/create", "New franchise")
	s.Fill("City", "Banff")
	s.Fill("Email", "fay@example.com")
	s.Click("Create franchise")
	s.WaitText("keeps its password", "Shared with the default site")
	s.Audit("console-franchise-linked")
	s.open("/accounts?site=default", "Accounts")
	s.WaitText("Disabled in the directory", "No password", "Has a second factor")
	s.Audit("console-accounts-outside")

	s.open("/forced-resets/new?site=default", "New forced reset")
	s.Click("Dry run")
	s.WaitText("Force 3 accounts")
	project.Fail(supabasetest.Failure{Status: http.StatusServiceUnavailable, Lasting: true})
	s.Click("Force reset")
	s.WaitText("dealt with")
	s.Work()
	s.WaitText("Waiting for the directory")
	job := strings.TrimPrefix(s.URL(), s.console)
	s.Audit("console-forced-waiting")
	s.open("/accounts?q=g", "Accounts")
	s.WaitText("could not be searched")
	s.Audit("console-accounts-gap")

	project.Recover()
	s.Advance(time.Minute)
	s.open(job, "Forced reset")
	s.WaitText("Finished, 1 skipped")
	s.Audit("console-forced-skipped")
	s.Click("1 account")
	s.WaitText("hal@example.com")
	s.Audit("console-forced-accounts")
}
