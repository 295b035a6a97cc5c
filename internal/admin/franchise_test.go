package admin_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestFranchiseKeepsItsOtherFieldsAndNeverShowsAPassword(t *testing.T) {
	r := onSQLite(t)
	extra := `,"country":"Canada (west)","force_password_reset":false,"plan":{"seats":12345678901234567890}`
	opened := openCalgary(r, extra).
		Has("success", "true").Has("franchise.city", "Calgary").Has("franchise.subdomain", "calgary").
		Has("franchise.url", calgary).Contains(olga)
	if strings.Contains(opened.Body, r.Mail().TemporaryPassword()) {
		t.Error("the answer holds the password")
	}
	a := r.AdminAPI()
	a.Get("/api/admin/locations/"+opened.Field("franchise.id")).OK().
		Has("metadata", `{"country":"Canada (west)","plan":{"seats":12345678901234567890}}`).
		Has("settings.timeZone", "America/Edmonton")
	a.Get("/api/admin/locations/calgary/owners").OK().
		Has("owners.0.email", olga).Has("owners.0.name", "Olga Berg").Has("owners.0.id", opened.Field("ownerId"))
	a.Get("/api/admin/invitations?site=calgary").OK().
		Has("accounts.0.invitation.state", "pending").Has("accounts.0.invitation.mail", "sent")
}

func TestRefusedFranchiseNamesItsFieldAndLeavesNothing(t *testing.T) {
	r := onSQLite(t)
	r.AddSite("taken")
	before := len(r.Events())
	for field, values := range map[string][]string{
		"subdomain": {
			"", "taken", " TAKEN ", "www", "Admin", "default", "console",
			"-a", "a-", "a.b", "a_b", "xn--a", "é", strings.Repeat("a", 64),
		},
		"city_name":        {" ", "two\nlines"},
		"timezone":         {"Mountain", "Local", "../UTC"},
		"owner_email":      {"", "olga", "a@example.com,b@example.com"},
		"owner_first_name": {"a\r\nBcc: x"},
		"owner_phone":      {strings.Repeat("1", 41)},
	} {
		for _, value := range values {
			fields := apptest.Fields{"city_name": "Medicine Hat", "subdomain": "hat", "owner_email": olga}
			fields[field] = value
			if got := r.AdminAPI().Post("/api/hq/franchises", fields).Has("field", field); got.Status/100 != 4 {
				t.Errorf("%s %q: %d", field, value, got.Status)
			}
		}
	}
	if nowhere(r, "Medicine Hat", olga); len(r.Events()) != before || len(r.Mails()) > 0 {
		t.Error("something was recorded or sent")
	}
}

func TestFranchiseWhoseLastStepFailsIsUndone(t *testing.T) {
	r := onSQLite(t)
	r.Exec("CREATE TRIGGER broken BEFORE INSERT ON invitations BEGIN SELECT raise(ABORT, 'disk trouble'); END")
	r.AdminAPI().Post("/api/hq/franchises", apptest.Fields{
		"city_name":   "Calgary",
		"subdomain":   "calgary",
		"owner_email": olga,
	}).Want(http.StatusInternalServerError)
	nowhere(r, "calgary", olga)
}

func TestOneOfSimultaneousFranchisesGetsTheSubdomain(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		var all sync.WaitGroup
		for i := range 6 {
			a := r.AdminAPI()
			all.Go(func() {
				franchise := apptest.Fields{
					"city_name":   "Calgary",
					"subdomain":   "calgary",
					"owner_email": fmt.Sprint(i, olga),
				}
				got := a.Post("/api/hq/franchises", franchise)
				if got.Status != http.StatusOK && got.Status != http.StatusConflict {
					t.Errorf("%d %s", got.Status, got.Body)
				}
			})
		}
		all.Wait()
		if r.Mail(); r.Count(audit.OrganizationCreated, audit.OK) != 1 || r.Count(audit.AccountCreated, audit.OK) != 1 {
			t.Errorf("recorded %+v", r.Events())
		}
	})
}
