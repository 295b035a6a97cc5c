package server

import (
	"encoding/json"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

const (
	organizationPath = "/api/admin/organizations/default"
	ownSQL           = "DELETE FROM sessions WHERE user_id = :id"
)

// forbiddenOptions would each bring in the file at that path, or SQL.
func forbiddenOptions(path string) []string {
	return []string{
		"mapping=" + path,
		"sql=" + ownSQL,
		"table=(SELECT * FROM users)",
		"active=status = 'active' OR 1 = 1",
		"sessions=sessions.user_id; " + ownSQL,
	}
}

// startWithoutDirectory leaves the choice of one to staff. The mapping file is there, and would work.
func startWithoutDirectory(t *testing.T) application {
	t.Helper()
	a := newApplication(t)
	a.Settings["RELATCH_DIRECTORY_URL"], a.Settings["RELATCH_DIRECTORY_MAPPING"] = "", ""
	a.Settings["RELATCH_SIGN_IN_PADDING"] = "1ms"
	a.Restart()
	return a
}

// directoryChange has the admin API's fields, and those that it must not have.
type directoryChange struct {
	URL         string   `json:"url"`
	Preset      string   `json:"preset,omitzero"`
	Options     []string `json:"options,omitzero"`
	Mapping     string   `json:"mapping,omitzero"`
	MappingFile string   `json:"mappingFile,omitzero"`
	SQL         string   `json:"sql,omitzero"`
}

func (a application) patchDirectory(change directoryChange) apptest.Response {
	a.t.Helper()
	change.URL = a.url
	body, err := json.Marshal(map[string]directoryChange{"directory": change})
	must(a.t, err)
	return a.AdminAPI().JSON(http.MethodPatch, organizationPath, string(body))
}

func TestAdminAPICannotNameAMappingFileOrSQL(t *testing.T) {
	t.Parallel()
	a := startWithoutDirectory(t)
	path := a.Path(mappingFile)
	changes := []directoryChange{
		{Mapping: path},
		{MappingFile: path},
		{Preset: path},
		{Preset: "generic", Mapping: applicationMapping},
		{Preset: "generic", MappingFile: path},
		{Preset: "generic", SQL: ownSQL},
	}
	for _, option := range forbiddenOptions(path) {
		changes = append(changes, directoryChange{Preset: "generic", Options: []string{option}})
	}
	for _, change := range changes {
		if answer := a.patchDirectory(change); answer.Status != http.StatusBadRequest {
			t.Errorf("%+v gets %d %s", change, answer.Status, answer.Body)
		}
	}
	wantContains(t, "the check", a.findingsOfAPI(), "built-in")

	a.patchDirectory(directoryChange{Preset: "generic", Options: []string{"handle=login"}}).OK()
	wantContains(t, "the check", a.findingsOfAPI(), "generic preset fits")
}

var setupLink = regexp.MustCompile(`http\S+/console/setup\?token=\w+`)

// firstAdmin returns a browser that is signed in to the console.
func (a application) firstAdmin() *apptest.Client {
	a.t.Helper()
	harness.Eventually(a.t, "the first-start link", func() bool { return setupLink.MatchString(a.Output()) })
	staff := a.Client()
	form := apptest.Fields{"email": "admin@example.com", "newPassword": thirdPassword, "confirmPassword": thirdPassword}
	staff.Submit(setupLink.FindString(a.Output()), form).Want(http.StatusSeeOther)
	return staff
}

func TestConsoleCannotNameAMappingFileOrSQL(t *testing.T) {
	t.Parallel()
	const page = "/console/sites/default/settings/directory"
	a := startWithoutDirectory(t)
	staff, path := a.firstAdmin(), a.Path(mappingFile)
	staff.Submit(page, apptest.Fields{"directory": a.url, "preset": path}).Want(http.StatusBadRequest)
	for _, option := range forbiddenOptions(path) {
		form := apptest.Fields{"directory": a.url, "preset": "generic", "options": option}
		staff.Submit(page, form).Want(http.StatusBadRequest)
	}
	wantContains(t, "the check", a.findingsOfAPI(), "built-in")

	// A form passes over fields that it does not have.
	form := apptest.Fields{"directory": a.url, "preset": "generic", "mapping": path, "mappingFile": path, "sql": ownSQL}
	staff.Submit(page, form).Want(http.StatusSeeOther)
	findings := a.findingsOfAPI()
	wantContains(t, "the check", findings, "generic preset fits")
	if strings.Contains(findings, ownSQL) {
		t.Errorf("a reset would run the form's SQL: %s", findings)
	}
}
