package console

import (
	"database/sql"
	"os"
	"path/filepath"
	"testing"

	"github.com/relatch/relatch/e2e/browser"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/directory"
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
