package server

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/testkit/apptest"
)

// The report of a command has a heading and then indented findings.
var directorySection = regexp.MustCompile(`(?m)^Directory of .*\n((?: .*\n)+)`)

// findingsIn returns what a command said about the directory, without its layout.
func findingsIn(t *testing.T, report string) string {
	t.Helper()
	section := directorySection.FindStringSubmatch(report)
	if section == nil {
		t.Fatalf("the report has nothing on the directory:\n%s", report)
	}
	return plain(strings.NewReplacer("Fix: ", "", "FAILED", "failure").Replace(section[1]))
}

// findingsOfAPI returns the same words from the admin API's check.
func (a application) findingsOfAPI() string {
	a.t.Helper()
	var report struct {
		Findings []struct{ Level, Text, Fix string }
	}
	answer := a.AdminAPI().Post("/api/admin/locations/default/check-directory", apptest.Fields{}).OK()
	must(a.t, json.Unmarshal([]byte(answer.Body), &report))
	var all strings.Builder
	for _, finding := range report.Findings {
		fmt.Fprintln(&all, finding.Level, finding.Text, finding.Fix)
	}
	return plain(all.String())
}

func plain(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestCheckDoctorAndAdminAPIGiveTheSameFindings(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, change, finding string
		status                int
	}{
		{"all is well", "UPDATE users SET status = 'suspended' WHERE id = 2", "Of 2 accounts, 1 can reset", 0},
		{"a table is left out", "CREATE TABLE refresh_tokens (token text, user_id integer)", "under ignore", 0},
		{"a table is gone", "DROP TABLE sessions", "does not fit", 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			a := newApplication(t)
			a.exec(c.change)
			a.Restart()
			want := a.findingsOfAPI()
			wantContains(t, "the admin API's check", want, c.finding)
			for _, command := range [][]string{{"directory", "check"}, {"doctor"}} {
				result := a.Try(command...)
				if result.Status != c.status {
					t.Errorf("%s ended with status %d, want %d:\n%s", command, result.Status, c.status, result.Output)
				}
				if got := findingsIn(t, result.Output); got != want {
					t.Errorf("%s finds\n%s\nand the admin API\n%s", command, got, want)
				}
			}
		})
	}
}
