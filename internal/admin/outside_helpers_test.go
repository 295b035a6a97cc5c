package admin_test

import (
	"database/sql"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"testing"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/supabasetest"
)

// table is an application's users table, which is the installation's directory.
type table struct {
	*sql.DB
	r *apptest.App
	// hash is that of the old password.
	hash string
}

// useTable gives the service a users table with the accounts person1@example.com and so on.
func useTable(r *apptest.App, people int, options ...string) table {
	r.T.Helper()
	db, outside := application(r.T, append(options, "active=is_active")...)
	hash, err := r.Hasher.Hash(r.T.Context(), apptest.OldPassword)
	r.Must(err)
	users := table{DB: db, r: r, hash: hash}
	users.exec("ALTER TABLE users ADD COLUMN is_active BOOLEAN NOT NULL DEFAULT true")
	users.exec(`WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?1)
		INSERT INTO users (email, password_hash) SELECT 'person' || i || '@example.com', ?2 FROM n WHERE i <= ?1`,
		people, hash)
	r.Restart(outside)
	return users
}

func (u table) exec(statement string, args ...any) {
	u.r.T.Helper()
	_, err := u.Exec(statement, args...)
	u.r.Must(err)
}

func (u table) wantCount(want int, where string) {
	u.r.T.Helper()
	var got int
	u.r.Must(u.QueryRow("SELECT count(*) FROM users WHERE " + where).Scan(&got))
	if got != want {
		u.r.T.Fatalf("%d users have %s, want %d", got, where, want)
	}
}

func person(number int) string { return fmt.Sprintf("person%d@example.com", number) }

func useSupabase(r *apptest.App) *supabasetest.Project {
	project := supabasetest.NewProject(r.T)
	r.Restart(func(c *relatch.Config) {
		c.DirectoryPreset, c.DirectoryURL, c.DirectoryKey = "supabase", project.URL, supabasetest.Key
	})
	return project
}

// listed follows a search to its end, and returns one field of each account.
func listed(r *apptest.App, query, field string) (values []string) {
	r.T.Helper()
	for cursor := ""; ; {
		page := r.AdminAPI().Get(accounts + "?" + query + "&cursor=" + url.QueryEscape(cursor)).OK()
		for i := 0; page.Field("accounts."+strconv.Itoa(i)) != ""; i++ {
			values = append(values, page.Field(fmt.Sprintf("accounts.%d.%s", i, field)))
		}
		if cursor = page.Field("next"); cursor == "" {
			return values
		}
	}
}

// idOf returns the id of the one account at a site that has the address.
func idOf(r *apptest.App, site, email string) string {
	r.T.Helper()
	ids := listed(r, "site="+site+"&q="+url.QueryEscape(email), "id")
	if len(ids) != 1 {
		r.T.Fatalf("%s has the accounts %v at %s", email, ids, site)
	}
	return ids[0]
}

func openFranchise(r *apptest.App, slug, email, more string) apptest.Response {
	r.T.Helper()
	body := fmt.Sprintf(`{"city_name":%q,"subdomain":%q,"owner_email":%q%s}`, slug, slug, email, more)
	return r.AdminAPI().JSON(http.MethodPost, "/api/hq/franchises", body)
}

func clientAt(r *apptest.App, slug string) *apptest.Client {
	return r.ClientOf("https://" + slug + "." + apptest.SiteDomain)
}

func wantNoMail(t *testing.T, r *apptest.App) {
	t.Helper()
	if mails := r.Mails(); len(mails) > 0 {
		t.Fatalf("a mail was sent: %s", mails[0].Text)
	}
}
