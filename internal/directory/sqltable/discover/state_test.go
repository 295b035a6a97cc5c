package discover_test

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

const (
	ben  = "ben@example.com"
	cleo = "cleo@example.com"
)

// threeAccounts has Ana and Ben alike in one more column, and Cleo apart.
func threeAccounts(t testing.TB, column, usual, hers string) application {
	t.Helper()
	return with(t, fmt.Sprintf(`CREATE TABLE people (id integer PRIMARY KEY, email text, pass text, %s);
		INSERT INTO people VALUES (1, 'ana@example.com', 'HASH', %[2]s), (2, 'ben@example.com', 'HASH', %[2]s),
			(3, 'cleo@example.com', 'HASH', %s)`, column, usual, hers))
}

type state struct{ column, usual, hers string }

var barredStates = []state{
	{"is_active boolean", "1", "0"},
	{"enabled text", "'Y'", "'N'"},
	{"active boolean", "'t'", "'f'"},
	{"deleted_at datetime", "NULL", "'2026-01-05 09:00:00'"},
	{"deleteat bigint", "0", "1767603600000"},
	{"disable_login_form integer", "0", "1"},
	{"banned_until datetime", "'2001-01-01 00:00:00'", "'2999-01-01T00:00:00Z'"},
	{"locked_until integer", "strftime('%s') + 600", "99999999999"},
	{"expires_at datetime", "NULL", "'2001-01-01'"},
	{"del_flg char(1)", "'0'", "'1'"},
	{"merged_into_id integer", "NULL", "1"},
	{"source text", "'local'", "'ad'"},
	{"is_bot boolean", "0", "1"},
	{"status text", "'active'", "'suspended'"},
	{"account_state text", "'ACTIVE'", "'PENDING_APPROVAL'"},
	{"role text", "'editor'", "'banned'"},
	{"type text", "'User'", "'ServiceAccount'"},
	{"email_verified_at datetime", "'2026-01-05'", "NULL"},
	{"auth_provider text", "'local'", "'saml'"},
	{"auth_source_id integer", "NULL", "4"},
	{"ldap_dn text", "''", "'uid=cleo,dc=example'"},
}

func TestAnAccountThatAKnownKindOfColumnBarsGetsNoLink(t *testing.T) {
	t.Parallel()
	for _, s := range barredStates {
		if f := threeAccounts(t, s.column, s.usual, s.hers).discover(nil); f.getsLink(cleo) || !f.getsLink(ben) {
			t.Errorf("%s is misread:\n%s", s.column, f.Mapping.Text())
		}
	}
}

func TestHowANameIsSpeltMakesNoDifference(t *testing.T) {
	t.Parallel()
	testenv.Property(t, func(r *rapid.T) {
		s := rapid.SampledFrom(barredStates).Draw(r, "state")
		name, kind, _ := strings.Cut(s.column, " ")
		words := strings.Split(name, "_")
		separator := rapid.SampledFrom([]string{"_", "", "-", " "}).Draw(r, "separator")
		for i, word := range words {
			capital := strings.ToUpper(word[:1]) + word[1:]
			words[i] = rapid.SampledFrom([]string{word, capital, strings.ToUpper(word)}).Draw(r, "word")
		}
		column := fmt.Sprintf("[%s] %s", strings.Join(words, separator), kind)
		// To ask is never wrong.
		f := threeAccounts(t, column, s.usual, s.hers).discover(nil)
		if len(f.Open) == 0 && (f.getsLink(cleo) || !f.getsLink(ben)) {
			r.Fatalf("%s is misread:\n%s", column, f.Mapping.Text())
		}
	})
}

func TestAHarmlessColumnBarsNobodyAndIsNotAskedAbout(t *testing.T) {
	t.Parallel()
	for _, s := range []state{
		{"is_admin boolean", "0", "1"},
		{"emails_disabled boolean", "0", "1"},
		{"last_seen_at datetime", "NULL", "'2026-01-05 09:00:00'"},
		{"silenced_till datetime", "NULL", "'2999-01-01 00:00:00'"},
		{"status text", "'online'", "'away'"},
		{"role text", "'member'", "'admin'"},
		{"google_id text", "NULL", "'1003'"},
		{"approved boolean", "0", "0"},
		{"confirmed_at datetime", "NULL", "'2026-01-05 09:00:00'"},
		{"name text", "'Ana'", "'Banned'"},
	} {
		if f := threeAccounts(t, s.column, s.usual, s.hers).discover(nil); !f.getsLink(cleo) || !f.getsLink(ben) {
			t.Errorf("%s bars someone:\n%s", s.column, f.Mapping.Text())
		}
	}
}

func TestWhatCannotBeToldIsAskedWithItsValuesAndCounts(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		state
		shows, answer string
	}{
		{state{"status integer", "1", "3"}, "1 in 2 rows and 3 in 1 row", "1"},
		{state{"state text", "'active'", "'dormant'"}, `"active" in 2 rows and "dormant" in 1 row`, "active"},
		{state{"kind integer", "0", "2"}, "0 in 2 rows and 2 in 1 row", "0"},
		{state{"account_type text", "'person'", "'team'"}, `"team" in 1 row`, "person"},
		{state{"on_hold boolean", "0", "1"}, "0 in 2 rows and 1 in 1 row", "bars"},
		{state{"blocked_by_admin boolean", "0", "1"}, "0 in 2 rows and 1 in 1 row", "bars"},
		{state{"admin_approved boolean", "1", "0"}, "1 in 2 rows and 0 in 1 row", "allows"},
		{state{"suspension_reason text", "NULL", "'spam'"}, "NULL in 2 rows", "bars"},
		{state{"vetted boolean", "1", "0"}, "1 in 2 rows and 0 in 1 row", "allows"},
		{state{"left_at datetime", "NULL", "'2026-01-05 09:00:00'"}, "set in 1 row, and empty in 2", "bars"},
		{state{"login_type integer", "1", "2"}, "1 in 2 rows and 2 in 1 row", "1"},
		{state{"activation_code text", "NULL", "'x17'"}, "filled in 1 of 3 rows", "bars"},
		{state{"user_level integer", "1", "-1"}, "-1 in 1 row", "1"},
		{state{"okta_id text", "NULL", "'x17'"}, "NULL in 2 rows", "elsewhere"},
		{state{"ad_guid text", "NULL", "'x17'"}, "NULL in 2 rows", "elsewhere"},
		{state{"external_id text", "NULL", "'x17'"}, "NULL in 2 rows", "elsewhere"},
	} {
		app, key := threeAccounts(t, c.column, c.usual, c.hers), "people."+strings.Fields(c.column)[0]
		app.discover(nil).expectAsks(key, c.shows)
		if f := app.discover(answers{key: c.answer}); f.getsLink(cleo) || !f.getsLink(ben) {
			t.Errorf("%s=%s is not followed:\n%s", key, c.answer, f.Mapping.Text())
		}
		f := app.discover(answers{key: "ignore"})
		if report := f.report(); !f.getsLink(cleo) || strings.Contains(report, key) {
			t.Errorf("%s=ignore is not followed:\n%s", key, report)
		}
	}
}

func TestAnAnswerThatWouldLockPeopleOutIsRefused(t *testing.T) {
	t.Parallel()
	app := threeAccounts(t, "status integer", "1", "3")
	for answer, want := range map[string]string{"11": "not a value", "3": "would bar the account that was given"} {
		_, err := app.try(ana, answers{"people.status": answer})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", answer, err)
		}
	}
}

func TestAStateThatWaitsForAResetEndsWithIt(t *testing.T) {
	t.Parallel()
	for hers, after := range map[string]string{"locked": "active", "PASSWORD_EXPIRED": "active", "trial": "trial"} {
		app := threeAccounts(t, "status text", "'"+hers+"'", "'active'")
		app.discover(answers{"people.status": "active," + hers}).reset()
		app.expect("SELECT group_concat(status) FROM people", after+","+hers+",active")
	}
}

func TestAStateThatComesLaterIsBarred(t *testing.T) {
	t.Parallel()
	app := threeAccounts(t, "status integer", "10", "10")
	f := app.discover(nil)
	app.run("UPDATE people SET status = 9 WHERE id = 3")
	if f.getsLink(cleo) || !f.getsLink(ben) {
		t.Error(f.Mapping.Text())
	}
}

func TestABanOnTheKnownAccountIsAQuestion(t *testing.T) {
	t.Parallel()
	app := threeAccounts(t, "banned boolean", "1", "0")
	app.discover(nil).expectAsks("people.banned", "would bar the account that was given")
}

func TestAStateInAnotherTableBars(t *testing.T) {
	t.Parallel()
	for _, script := range []string{
		`CREATE TABLE tenants (id integer PRIMARY KEY, suspended boolean); INSERT INTO tenants VALUES (1, 0), (2, 1);
			UPDATE people SET tenant_id = 1 WHERE id = 1; UPDATE people SET tenant_id = 2 WHERE id = 3`,
		`CREATE TABLE tenants (id integer PRIMARY KEY, enforce_sso boolean); INSERT INTO tenants VALUES (1, 0), (2, 1);
			UPDATE people SET tenant_id = 1 WHERE id = 1; UPDATE people SET tenant_id = 2 WHERE id = 3`,
		`CREATE TABLE person_types (id integer PRIMARY KEY, name text); INSERT INTO person_types VALUES (2, 'Banned');
			ALTER TABLE people ADD person_type_id integer; UPDATE people SET person_type_id = 2 WHERE id = 3`,
		`CREATE TABLE account_closures (person_id integer); INSERT INTO account_closures VALUES (3)`,
		`CREATE TABLE profiles (person_id integer UNIQUE, is_active boolean);
			INSERT INTO profiles VALUES (1, 1), (3, 0)`,
		`CREATE TABLE bans (id integer PRIMARY KEY, person_id integer, reason text, expires_at datetime);
			INSERT INTO bans VALUES (1, 2, 'spam', '2001-01-01'), (2, 3, 'spam', NULL)`,
		`CREATE TABLE roles (id integer PRIMARY KEY, name text); INSERT INTO roles VALUES (1, 'Editor'), (2, 'Banned');
			CREATE TABLE person_roles (person_id integer, role_id integer);
			INSERT INTO person_roles VALUES (2, 1), (3, 2)`,
		`CREATE TABLE roles (id integer PRIMARY KEY, name text); INSERT INTO roles VALUES (1, 'login');
			CREATE TABLE roles_people (person_id integer, role_id integer);
			INSERT INTO roles_people VALUES (1, 1), (2, 1)`,
	} {
		app := threeAccounts(t, "tenant_id integer", "NULL", "NULL")
		app.run(script)
		f := app.discover(nil)
		if f.getsLink(cleo) || !f.getsLink(ben) || strings.Contains(f.report(), "not in the mapping") {
			t.Errorf("%s is misread:\n%s%s", script, f.Mapping.Text(), f.report())
		}
	}
}

func TestARowElsewhereThatMayBarIsAskedAbout(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ script, key, shows, answer string }{
		{`CREATE TABLE moderation_actions (target_id integer REFERENCES people, action text, expires_at datetime);
			INSERT INTO moderation_actions VALUES (2, 'warn', NULL), (2, 'ban', '2001-01-01'), (3, 'ban', NULL)`,
			"moderation_actions", `"ban" in 2 rows`, "bars"},
		{`CREATE TABLE status_history (id integer PRIMARY KEY, person_id integer, status text);
			INSERT INTO status_history VALUES (1, 2, 'suspended'), (2, 2, 'active'), (3, 3, 'suspended')`,
			"status_history", `"suspended" in 2 rows`, "latest"},
		{`CREATE TABLE identities (person_id integer, provider text);
			INSERT INTO identities VALUES (2, 'github'), (3, 'ldapmain')`,
			"identities", `"ldapmain" in 1 row`, "elsewhere"},
		{`CREATE TABLE groups (id integer PRIMARY KEY, name text, can_login boolean);
			CREATE TABLE group_people (person_id integer, group_id integer);
			INSERT INTO groups VALUES (1, 'Staff', 1), (2, 'Alumni', 0);
			INSERT INTO group_people VALUES (2, 1), (3, 2)`,
			"group_people.group_id:2", `"Alumni"`, "bars"},
	} {
		app := threeAccounts(t, "name text", "NULL", "NULL")
		app.run(c.script)
		app.discover(nil).expectAsks(c.key, c.shows)
		f := app.discover(answers{c.key: c.answer})
		if f.getsLink(cleo) || !f.getsLink(ben) || strings.Contains(f.report(), "not in the mapping") {
			t.Errorf("%s=%s is not followed:\n%s%s", c.key, c.answer, f.Mapping.Text(), f.report())
		}
	}
}

func TestAWordInPlaceOfAHashIsNoPassword(t *testing.T) {
	t.Parallel()
	for _, word := range []string{"DISABLED", "ldap", "not cached", "NO_PASSWORD", "x"} {
		app := threeAccounts(t, "name text", "NULL", "NULL")
		app.run("UPDATE people SET pass = '" + word + "' WHERE id = 3")
		if app.discover(nil).getsLink(cleo) {
			t.Errorf("%s is taken for a hash", word)
		}
	}
}

func TestABanInsideJSONOrAmongAttributesIsAskedAbout(t *testing.T) {
	t.Parallel()
	for _, engine := range engines {
		t.Run(engine, func(t *testing.T) {
			app := newApplication(t, engine)
			app.run(`CREATE TABLE users (id integer PRIMARY KEY, email varchar(99), pass varchar(99), data json);
				INSERT INTO users VALUES (1, 'ana@example.com', 'HASH', NULL),
					(2, 'ben@example.com', 'HASH', '{"banned": false}'),
					(3, 'cleo@example.com', 'HASH', '{"banned": true}'), (4, 'dev@example.com', 'HASH', '{}');
				CREATE TABLE user_meta (user_id integer, meta_key varchar(99), meta_value varchar(99));
				INSERT INTO user_meta VALUES (2, 'enabled', 'true'), (4, 'enabled', 'false'), (2, 'colour', 'false')`)
			app.discover(answers{"user_meta:enabled": "bars"}).expectAsks("users.data:banned", "as true in 1 row")
			f := app.discover(answers{"user_meta:enabled": "bars", "users.data:banned": "bars"})
			isMisread := f.getsLink(cleo) || f.getsLink("dev@example.com") || !f.getsLink(ben)
			if isMisread || strings.Contains(f.report(), "may bar") {
				t.Error(f.Mapping.Text(), f.report())
			}
		})
	}
}

func TestAnAutomaticLockIsLiftedAndABanIsNot(t *testing.T) {
	t.Parallel()
	app := threeAccounts(t, "locked_at datetime, failed_attempts integer", "'2026-01-05', 20", "'2026-01-05', 0")
	f := app.discover(nil)
	if f.reset(); f.getsLink(cleo) {
		t.Error("a lock without failures is no ban")
	}
	app.expect("SELECT locked_at, failed_attempts FROM people WHERE id = 1", "|0")
}

func TestAFrameworksPresetTakesInTheApplicationsOwnColumns(t *testing.T) {
	t.Parallel()
	f := with(t, `CREATE TABLE users (id integer PRIMARY KEY, email text, password_digest text, suspended boolean);
		INSERT INTO users VALUES (1, 'ana@example.com', 'HASH', 0), (3, 'cleo@example.com', 'HASH', 1)`).discover(nil)
	if f.Mapping.Preset != "rails" || f.getsLink(cleo) || f.Mapping.Password.Format.Function != "bcrypt" {
		t.Errorf("%s:\n%s", f.Mapping.Preset, f.Mapping.Text())
	}
}

func TestNoInvitationInsertsAnAccountThatWouldBeBarredAsUnconfirmed(t *testing.T) {
	t.Parallel()
	app := with(t, `CREATE TABLE users (id integer PRIMARY KEY, email text, password_digest text, verified boolean);
		INSERT INTO users VALUES (1, 'ana@example.com', 'HASH', 1), (3, 'cleo@example.com', 'HASH', 0)`)
	for answer, creates := range map[string]bool{"allows": false, "ignore": true} {
		if m := app.discover(answers{"users.verified": answer}).Mapping; (m.Create != nil) != creates {
			t.Errorf("%s:\n%s", answer, m.Text())
		}
	}
}
