package store

import (
	"context"
	"database/sql"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// explainer keeps the plan of every query that goes through it.
type explainer struct {
	*sql.DB
	explain string
	plans   strings.Builder
}

func (e *explainer) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	rows, err := e.DB.QueryContext(ctx, e.explain+query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var step string
		fields := []any{&step}
		if columns, _ := rows.Columns(); len(columns) > 1 {
			fields = []any{new(int), new(int), new(int), &step}
		}
		if err := rows.Scan(fields...); err != nil {
			return nil, err
		}
		e.plans.WriteString(step + "\n")
	}
	if err := rows.Err(); err != nil {
		return nil, err
	}
	return e.DB.QueryContext(ctx, query, args...)
}

// crowd adds enough rows that PostgreSQL prefers an index wherever there is one to use. SQLite plans without counting.
func crowd(t *testing.T, s *Store) {
	t.Helper()
	const numbers = " FROM generate_series(1, 20000) n"
	for _, statement := range []string{
		"INSERT INTO organizations SELECT 'org' || n, '', '{}', NULL, 0" + numbers + " WHERE n <= 5000",
		"INSERT INTO sites SELECT 'site' || n, 'org' || n, 'slug' || n, '', 'name' || n, '', NULL, '', '{}', NULL, '{}', '', '', 0, NULL" + numbers + " WHERE n <= 5000",
		`INSERT INTO accounts SELECT '0' || n, 'org' || 1 + n % 5000, '', '', md5(n::text) || '@example.com', '', 'handle' || n, '', '', 0, '',
			CASE WHEN n <= 500 THEN 'owner' ELSE 'member' END, true, false, false, '', false, '', 0, 0` + numbers,
		"INSERT INTO invitations SELECT id, org_id, '', 'pending', '', 0, 0 FROM accounts",
		`INSERT INTO audit_events SELECT '01' || n, 0, '', 'site' || n % 5000, CASE WHEN n % 1000 = 0 THEN 'reset.completed' ELSE 'message.sent' END,
			'ok', '', '', 'handle' || n, '', '', '', '', 1` + numbers,
		"ANALYZE organizations, sites, accounts, invitations, audit_events",
	} {
		if _, err := s.writer.Exec(statement); err != nil {
			t.Fatalf("%s: %v", statement, err)
		}
	}
}

func failure[T any](_ T, err error) error { return err }

func TestListsAndSearchesUseTheirIndexes(t *testing.T) {
	t.Parallel()
	testenv.EachDatabase(t, func(t *testing.T, databaseURL string) {
		s, err := Open(t.Context(), Options{PostgresURL: databaseURL, SQLitePath: filepath.Join(t.TempDir(), "plans.db"), Clock: clock.System{}})
		if err != nil {
			t.Fatal(err)
		}
		defer s.Close()
		e := &explainer{DB: s.reader, explain: "EXPLAIN QUERY PLAN "}
		if s.postgres {
			e.explain = "EXPLAIN "
			crowd(t, s)
		}
		db, since := Reader{store: s, run: directly(t.Context(), e)}, time.UnixMilli(1)
		wholeTable := regexp.MustCompile(`(?m)Seq Scan|^SCAN`)
		check := func(what, indexes string, err error) {
			t.Helper()
			if plan := e.plans.String(); err != nil || wholeTable.MatchString(plan) || !regexp.MustCompile(indexes).MatchString(plan) {
				t.Errorf("%s: %v; want %s in\n%s", what, err, indexes, plan)
			}
			e.plans.Reset()
		}
		const byKey = "_pkey|autoindex|PRIMARY KEY"
		check("sites", "sites_slug_key|autoindex", failure(db.Sites("", "slug2", 51)))
		check("site search", "sites_by_name", failure(db.Sites("name123", "", 51)))
		check("an organization's sites", "sites_by_org", failure(db.SitesOf("org7", "", 51)))
		check("organizations", byKey, failure(db.Organizations("org2", 51)))
		check("accounts", byKey, failure(db.AccountsOf("", "", "", 51)))
		check("an organization's accounts", "accounts_by_org", failure(db.AccountsOf("org7", "", "", 51)))
		check("owners", "accounts_privileged", failure(db.AccountsOf("org7", site.Owner, "", 51)))
		check("account search", "accounts_by_email", failure(db.SearchAccounts("", "ab", "", 51)))
		check("account search at a site", "accounts_by_email", failure(db.SearchAccounts("org7", "ab", "", 51)))
		check("accounts by name", "(?s)accounts_by_email.*accounts_by_handle", failure(db.AccountsNamed("handle7", 20)))
		check("invitations", byKey, failure(db.Invitations("", "", 51)))
		check("an organization's invitations", "invitations_by_org", failure(db.Invitations("org7", "", 51)))
		check("events", byKey, failure(db.Events(EventFilter{}, 51)))
		check("a timeline", "audit_by_address", failure(db.Events(EventFilter{Address: "handle7", SiteID: "site7", Type: audit.MessageSent}, 51)))
		check("a site's events", "audit_by_site", failure(db.Events(EventFilter{SiteID: "site7", Outcome: audit.OK}, 51)))
		check("events of a type", "audit_by_type", failure(db.Events(EventFilter{Type: audit.ResetCompleted}, 51)))
		check("daily counts", "audit_by_type", failure(db.CountByDay(audit.ResetCompleted, "", since)))
		check("times to finish", "audit_by_type", failure(db.TimesToFinish("", since, Never, 10_000)))
	})
}
