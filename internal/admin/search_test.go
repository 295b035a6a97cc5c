package admin_test

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/clerktest"
)

func TestStaffListAndSearchEveryAccountOfATable(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		useTable(r, 44)
		for i := range 4 {
			r.Client().Login(person(10*i+1), apptest.OldPassword).OK()
		}
		for query, want := range map[string]int{
			"site=default&limit=7":           44,
			"site=default&limit=44":          44,
			"limit=200":                      44,
			"site=default&q=Person3&limit=4": 11,
			"q=Person3&limit=4":              11,
			"q=+person44@example.com+":       1,
			"q=%25":                          0,
			"q=nobody":                       0,
		} {
			ids := listed(r, query, "id")
			slices.Sort(ids)
			if len(ids) != want || len(slices.Compact(ids)) != want {
				t.Errorf("%s lists %d accounts, want each of %d once", query, len(ids), want)
			}
		}
		r.AdminAPI().Get(accounts+"/"+idOf(r, "default", person(7))).OK().Has("email", person(7))
		r.AdminAPI().Get(accounts+"?site=default&limit=7").Has("accounts.7", "").Has("gaps", "")
		for _, cursor := range []string{"default.!", "other.", ".x"} {
			r.AdminAPI().Get(accounts+"?cursor="+cursor).Want(http.StatusBadRequest).Has("field", "cursor")
		}
		r.AdminAPI().Get(accounts+"?q="+strings.Repeat("a", 256)).Want(http.StatusBadRequest).Has("field", "q")
	})
}

func TestSearchOfAllSitesCoversEveryDirectoryAndNamesOneThatFails(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		users := useTable(r, 5)
		r.AddSite("banff")
		create(r, `"site":"banff","email":"person9@example.com"`)
		if got := listed(r, "q=person&limit=2", "email"); len(got) != 6 {
			t.Errorf("found %v", got)
		}

		users.exec("ALTER TABLE users RENAME TO gone")
		r.AdminAPI().Get(accounts+"?site=default").Refused(http.StatusBadGateway, "DIRECTORY_FAILED")
		r.AdminAPI().Get(accounts+"?q=person").OK().Contains("could not be searched").
			Has("accounts.0.email", person(9)).
			Has("accounts.1.email", person(1)).Has("accounts.1.directoryState", "unknown")
	})
}

func TestAnAccountThatItsDirectoryShutsOffIsNotShownAsActive(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		users := useTable(r, 2)
		path := accounts + "/" + idOf(r, "default", person(1))
		users.exec("UPDATE users SET is_active = false WHERE id = 1")
		r.AdminAPI().Get(path).Has("active", "false").Has("directoryState", "disabled").Has("deactivated", "false")
		r.AdminAPI().Get(accounts+"?site=default&q=person1").Has("accounts.0.active", "false")
		patch(r, path, `"active":true`).OK().Has("active", "false")

		users.exec("ALTER TABLE users RENAME TO gone")
		r.AdminAPI().Get(path).Has("active", "false").Has("directoryState", "unknown").Contains("directoryProblem")
		users.exec("ALTER TABLE gone RENAME TO users")

		users.exec("UPDATE users SET is_active = true")
		r.AdminAPI().Get(path).Has("active", "true").Has("directoryState", "enabled").Has("hasPassword", "true")
		r.Client().Login(person(1), apptest.OldPassword).OK()
		users.exec("UPDATE users SET password_hash = NULL")
		r.AdminAPI().Get(path).Has("hasPassword", "false")
		users.exec("DELETE FROM users")
		r.AdminAPI().Get(path).Has("active", "false").Has("directoryState", "missing")
	})
}

func TestStaffSeeAClerkUsersBanAndFindASecondaryAddress(t *testing.T) {
	r := onSQLite(t)
	clerk := r.UseClerk(clerktest.SecretKey)
	clerk.Add(clerktest.User{Email: ana, Secondary: "work@example.com", Password: apptest.OldPassword, Banned: true})
	r.AdminAPI().Get(accounts+"?q=work@example.com").OK().Has("accounts.0.email", ana).Has("accounts.0.active", "false")
}

// oneAccount is a directory that has only the methods which every directory has.
type oneAccount struct{}

var theAccount = account.Account{ID: "1", Email: ana, HasPassword: true}

func (oneAccount) Find(_ context.Context, who account.Identifier) ([]account.Account, error) {
	if !who.Matches(theAccount) {
		return nil, nil
	}
	return []account.Account{theAccount}, nil
}

func (oneAccount) Get(context.Context, account.ID) (account.Account, error) { return theAccount, nil }
func (oneAccount) SetPassword(context.Context, account.ID, string) error    { return nil }

func TestADirectoryThatCannotListIsSaidToBeforeAnythingStarts(t *testing.T) {
	r := onSQLite(t, func(c *relatch.Config) { c.Directory = oneAccount{} })
	const warning = "cannot list its accounts"
	r.AdminAPI().Get(accounts+"?site=default").Has("accounts", "[]").Contains(warning)
	r.AdminAPI().Get(accounts+"?q="+ana).Has("accounts.0.email", ana).Contains(warning)
	for _, choice := range []string{`"site":"default"`, `"role":"member"`} {
		startForce(r, choice+`,"dryRun":true`).OK().Has("total", "1").Has("onlyKnownAccounts", "true").Contains(warning)
	}
	for _, choice := range []string{`"role":"owner"`, `"accounts":["ana@example.com"]`} {
		startForce(r, choice+`,"dryRun":true`).OK().Has("onlyKnownAccounts", "false")
	}
}
