package store

import (
	"context"
	"database/sql"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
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
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	for rows.Next() {
		var step string
		targets := []any{&step}
		if len(columns) > 1 {
			// SQLite puts three numbers before each step.
			targets = []any{new(int), new(int), new(int), &step}
		}
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		e.plans.WriteString(step + "\n")
	}
	if err := rows.Err(); err != nil {
		return nil, err
	}
	return e.DB.QueryContext(ctx, query, args...)
}

// addManyRows adds enough rows that PostgreSQL prefers an index wherever there
// is one to use. SQLite needs none, since it plans without counting.
func addManyRows(t *testing.T, s *Store) {
	t.Helper()
	statements := []string{
		`INSERT INTO organizations
			SELECT 'org' || n, '', '{}', NULL, 0
			FROM generate_series(1, 5000) n`,
		`INSERT INTO sites
			SELECT 'site' || n, 'org' || n, 'slug' || n, '', 'name' || n,
				'', NULL, '', '{}', NULL, '{}', '', '', 0, NULL
			FROM generate_series(1, 5000) n`,
		`INSERT INTO accounts
			SELECT '0' || n, 'org' || 1 + n % 5000, '', '', md5(n::text) || '@example.com', '', 'handle' || n,
				'', '', 0, '', CASE WHEN n <= 500 THEN 'owner' ELSE 'member' END,
				true, false, false, '', false, '', 0, 0
			FROM generate_series(1, 20000) n`,
		`INSERT INTO invitations
			SELECT id, org_id, '', 'pending', '', 0, 0
			FROM accounts`,
		`INSERT INTO audit_events
			SELECT '01' || n, 0, '', 'site' || n % 5000,
				CASE WHEN n % 1000 = 0 THEN 'reset.completed' ELSE 'message.sent' END,
				'ok', '', '', 'handle' || n, '', '', '', '', 1
			FROM generate_series(1, 20000) n`,
		"ANALYZE organizations, sites, accounts, invitations, audit_events",
	}
	for _, statement := range statements {
		if _, err := s.writer.Exec(statement); err != nil {
			t.Fatalf("%s: %v", statement, err)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestListsAndSearchesUseTheirIndexes(t *testing.T) {
	eachEngine(t, func(t *testing.T, s *Store) {
		e := &explainer{DB: s.reader, explain: "EXPLAIN QUERY PLAN "}
		if s.postgres {
			e.explain = "EXPLAIN "
			addManyRows(t, s)
		}
		db := Reader{store: s, run: directRunner(t.Context(), e)}
		wholeTable := regexp.MustCompile(`(?m)Seq Scan|^SCAN`)
		// check looks at the plans of the queries that have been run since its last call.
		check := func(what, indexes string, err error) {
			t.Helper()
			plan := e.plans.String()
			e.plans.Reset()
			usesIndexes := regexp.MustCompile(indexes).MatchString(plan)
			if err != nil || wholeTable.MatchString(plan) || !usesIndexes {
				t.Errorf("%s: %v; want %s in\n%s", what, err, indexes, plan)
			}
		}
		since := time.UnixMilli(1)
		timeline := EventFilter{Address: "handle7", SiteID: "site7", Type: audit.MessageSent}
		atSite := EventFilter{SiteID: "site7", Outcome: audit.OK}
		const byKey = "_pkey|autoindex|PRIMARY KEY"
		check("sites", "sites_slug_key|autoindex", errorOf(db.Sites("", "slug2", 51)))
		check("site search", "sites_by_name", errorOf(db.Sites("name123", "", 51)))
		check("an organization's sites", "sites_by_org", errorOf(db.SitesOf("org7", "", 51)))
		check("organizations", byKey, errorOf(db.Organizations("org2", 51)))
		check("accounts", byKey, errorOf(db.AccountsOf("", "", "", 51)))
		check("an organization's accounts", "accounts_by_org", errorOf(db.AccountsOf("org7", "", "", 51)))
		check("owners", "accounts_privileged", errorOf(db.AccountsOf("org7", site.Owner, "", 51)))
		check("account search", "accounts_by_email", errorOf(db.SearchAccounts("", "ab", "", 51)))
		check("account search at a site", "accounts_by_email", errorOf(db.SearchAccounts("org7", "ab", "", 51)))
		check("accounts by name", "(?s)accounts_by_email.*accounts_by_handle", errorOf(db.AccountsNamed("handle7", 20)))
		check("invitations", byKey, errorOf(db.Invitations("", "", 51)))
		check("an organization's invitations", "invitations_by_org", errorOf(db.Invitations("org7", "", 51)))
		check("events", byKey, errorOf(db.Events(EventFilter{}, 51)))
		check("a timeline", "audit_by_address", errorOf(db.Events(timeline, 51)))
		check("a site's events", "audit_by_site", errorOf(db.Events(atSite, 51)))
		check("events of a type", "audit_by_type", errorOf(db.Events(EventFilter{Type: audit.ResetCompleted}, 51)))
		check("daily counts", "audit_by_type", errorOf(db.CountByDay(audit.ResetCompleted, "", since)))
		check("times to finish", "audit_by_type", errorOf(db.TimesToFinish("", since, Never, 10_000)))
	})
}
