package discover_test

import (
	"fmt"
	"strings"
	"testing"
)

const twoUsers = `CREATE TABLE users (id integer PRIMARY KEY, email varchar(99), pass varchar(99));
	INSERT INTO users VALUES (1, 'ana@example.com', 'HASH'), (2, 'ben@example.com', 'HASH');`

// beside gives Ana and Ben one row each in a table whose first column is the owner.
func beside(t *testing.T, table, columns, rest string) application {
	t.Helper()
	return with(t, twoUsers+fmt.Sprintf("CREATE TABLE %s (%s); INSERT INTO %[1]s VALUES (1, %[3]s), (2, %[3]s)",
		table, columns, rest))
}

func TestSessionsAndTokensEndForThatAccountAlone(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ table, columns, rest string }{
		{"sessions", "user_id integer, ip_address text", "'192.0.2.1'"},
		{"session", "userid integer, guest integer, data text", "0, 'd'"},
		{"auth_tickets", "user_id integer, value text, expires datetime", "'t', '2999-01-01'"},
		{"UserSession", "userId text, expiresAt datetime", "'2999-01-01'"},
		{"refresh_tokens", "uid integer, token text", "'t'"},
		{"knox_authtoken", "user_id integer, digest text", "'t'"},
		{"password_reset_requests", "user_id integer, selector text", "'t'"},
		{"auth_tokens", "owner_id integer, owner_type text, token text", `'App\Models\User', 't'`},
		{"attributes", "entity_id integer, key_group text, key text, value text", "'User', 'ResetToken', 't'"},
		{"user_keys", "user_id integer, kind text, token text", "'resetPwd', 't'"},
		{"user_keys", "user_id integer, series text, token text", "'s', 't'"},
		{"grants", "user_id integer, purpose text, token text", "'session', 't'"},
	} {
		app := beside(t, c.table, c.columns, c.rest)
		app.discover(nil).reset()
		app.expect("SELECT "+strings.Fields(c.columns)[0]+" FROM "+c.table, "2")
	}
}

func TestSecondFactorsAndTheApplicationsOwnDataAreNeverTouched(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ table, columns, rest string }{
		{"sessions", "user_id integer, title text, duration integer", "'Yoga', 60"},
		{"reminders", "user_id integer, remind_at datetime", "'2999-01-01'"},
		{"completions", "user_id integer, tokens integer", "120"},
		{"recovery_keys", "user_id integer, key text", "'k'"},
		{"chat_sessions", "user_id integer, token text", "'t'"},
		{"session_logs", "user_id integer, session_id text, ip text", "'s', '192.0.2.1'"},
		{"auth_token_logins", "user_id integer, ip_address text, success integer", "'192.0.2.1', 1"},
		{"totp_tokens", "user_id integer, token text", "'t'"},
		{"recovery_codes", "user_id integer, code text", "'c'"},
		{"user_tokens", "user_id integer, type text, token text", "'totp', 't'"},
		{"oauth_tokens", "user_id integer, provider text, access_token text", "'github', 't'"},
		{"push_tokens", "user_id integer, token text", "'t'"},
		{"attributes", "entity_id integer, key_group text, key text, value text", "'Shop', 'ResetToken', 't'"},
		{"pats", "user_id integer, token_hash text, expires_at datetime", "'t', NULL"},
		{"api_tokens", "user_id integer, token text", "'t'"},
		{"tokens", "user_id integer, name text, token text", "'Deploy', 't'"},
		{"access_tokens", "user_id integer, description text, token text", "'Script', 't'"},
		{"uploadsessions", "user_id integer, type text, token text", "'import', 't'"},
		{"documents", "user_id integer, title text, token text, expires_at datetime", "'Lease', 't', NULL"},
		{"auth_tokens", "owner_id integer, owner_type text, token text", "'Bot', 't'"},
	} {
		app := beside(t, c.table, c.columns, c.rest)
		app.discover(nil).reset()
		app.expect("SELECT count(*), '"+c.table+"' FROM "+c.table, "2|"+c.table)
	}
}

func TestATableThatMayBeEitherIsAskedAboutWithoutShowingASecret(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ table, columns string }{
		{"tokens", "user_id integer, token text"},
		{"strava_access_tokens", "user_id integer, token text"},
		{"oauth_tokens", "user_id integer, access_token text"},
		{"quiz_sessions", "user_id integer, token text"},
		{"devices", "user_id integer, refresh_token text"},
		{"logins", "user_id integer, cookie text"},
		{"user_logins", "user_id integer, selector text"},
		{"recovery_tokens", "user_id integer, token_hash text"},
	} {
		app := beside(t, c.table, c.columns, "'hunter2'")
		f := app.discover(nil)
		if f.expectAsks(c.table, "It has 2 rows"); strings.Contains(f.Mapping.Text(), "hunter2") {
			t.Error("a token is shown")
		}
		report := app.discover(answers{c.table: "outlives"}).report()
		if !strings.Contains(report, "cannot end the sessions or tokens in") {
			t.Error(report)
		}
		app.discover(answers{c.table: "ends"}).reset()
		app.expect("SELECT user_id FROM "+c.table, "2")
	}
}

func TestSessionsOnWhichOtherDataHangsAreAskedAbout(t *testing.T) {
	t.Parallel()
	with(t, twoUsers+`CREATE TABLE sessions (id text PRIMARY KEY, user_id integer, ip text);
		CREATE TABLE carts (id integer PRIMARY KEY, session_id text REFERENCES sessions ON DELETE CASCADE)`).
		discover(nil).expectAsks("sessions", "Rows of carts depend on them")
}

func TestOnlyTheListedKindsOfAMixedTableEnd(t *testing.T) {
	t.Parallel()
	app := with(t, twoUsers+`CREATE TABLE tokens (user_id integer, action text, value text);
		INSERT INTO tokens VALUES (1, 'session', 'a'), (1, 'change:ana@example.com', 'b'), (1, 'api', 'c'),
			(1, 'twofa_backup_code', 'd'), (2, 'session', 'e')`)
	f := app.discover(nil)
	app.run("INSERT INTO tokens VALUES (1, 'password_reset', 'f'), (1, 'yubikey', 'g')")
	if _, err := app.try(ana, answers{"tokens": "session,twofa_backup_code"}); err == nil {
		t.Error("a second factor can be listed")
	}
	f.reset()
	app.expect("SELECT value FROM tokens", "c|d|e|g")
}

func TestTokensAreMarkedWhereTheApplicationMarksThem(t *testing.T) {
	t.Parallel()
	app := beside(t, "oauth_access_tokens", "user_id integer, client_id integer, revoked boolean", "7, 0")
	app.discover(nil).reset()
	app.expect("SELECT revoked FROM oauth_access_tokens", "1|0")
}

func TestSessionsAmongAnAccountsSettingsEndAndTheSettingsStay(t *testing.T) {
	t.Parallel()
	app := beside(t, "user_settings", "user_id integer, key text, value text", "'SESSIONS', 's'")
	app.run("INSERT INTO user_settings VALUES (1, 'THEME', 'dark')")
	app.discover(nil).reset()
	app.expect("SELECT user_id, value FROM user_settings", "2|s|1|dark")
}

func TestASecretInAProfileIsEmptiedAndTheProfileStays(t *testing.T) {
	t.Parallel()
	app := beside(t, "profiles", "user_id integer, bio text, password_reset_token text", "'Hello', 't'")
	app.discover(nil).reset()
	app.expect("SELECT bio, password_reset_token FROM profiles", "Hello||Hello|t")
}

func TestSessionsThatNameTheirAccountInJSONEnd(t *testing.T) {
	t.Parallel()
	for _, engine := range engines {
		t.Run(engine, func(t *testing.T) {
			app := newApplication(t, engine)
			app.run(twoUsers + `CREATE TABLE session (sid varchar(9), sess json);
				INSERT INTO session VALUES ('a', '{"cart":{"id":2},"passport":{"user":1}}'),
					('b', '{"passport":{"user":2}}'), ('c', '{"cart":{"id":1}}')`)
			app.discover(nil).reset()
			app.expect("SELECT sid FROM session ORDER BY sid", "b|c")
		})
	}
}

func TestAPendingResetThatNamesItsAccountInsideATextEnds(t *testing.T) {
	t.Parallel()
	for _, engine := range engines {
		t.Run(engine, func(t *testing.T) {
			app := newApplication(t, engine)
			app.run(`CREATE TABLE users (id varchar(26) PRIMARY KEY, email varchar(99), pass varchar(99));
				INSERT INTO users VALUES ('k76b6c469ke78d4799c1', 'ana@example.com', 'HASH');
				CREATE TABLE tokens (token varchar(9), type varchar(30), extra varchar(99));
				INSERT INTO tokens VALUES ('a', 'password_recovery', 'user=k76b6c469ke78d4799c1'),
					('b', 'password_recovery', 'user=7fe4771cyy8akkeb763d'),
					('c', 'invitation', 'by=k76b6c469ke78d4799c1')`)
			app.discover(nil).reset()
			app.expect("SELECT token FROM tokens ORDER BY token", "b|c")
		})
	}
}

func TestAnUnknownSecretOfTheAccountIsAskedAbout(t *testing.T) {
	t.Parallel()
	const columns = "mobile_token text, sso_login_nonce text, app_login_key text"
	app := threeAccounts(t, columns, "'a', 'b', 'hunter2'", "NULL, NULL, NULL")
	app.discover(nil).expectAsks("people.app_login_key", "filled in 2 of 3 rows")
	app.discover(answers{"people.app_login_key": "clear"}).reset()
	app.expect("SELECT app_login_key FROM people", "|hunter2|")
}

func TestSecretsInTheAccountsOwnRowAreClearedOrRenewed(t *testing.T) {
	t.Parallel()
	app := with(t, `CREATE TABLE users (id integer PRIMARY KEY, email text, pass text, reset_token text,
			reset_token_expires_at datetime, token_version integer, must_change_password boolean, otp_secret text,
			api_key text, quota_reset_at datetime, auth_key text NOT NULL, password_changed_at integer);
		INSERT INTO users VALUES (1, 'ana@example.com', 'HASH', 'r', '2999-01-01', 4, 1, 'o', 'k', '2026-01-05',
			'0123456789abcdef0123', 1700000000000)`)
	f := app.discover(nil)
	f.reset()
	app.expect(`SELECT reset_token, reset_token_expires_at, token_version, must_change_password, otp_secret, api_key,
		substr(quota_reset_at, 1, 10), length(auth_key), auth_key LIKE '0123456789%',
		password_changed_at > 1700000000000 FROM users`,
		"||5|0|o|k|2026-01-05|20|0|1")
	if !f.account(f.open(), ana).SecondFactor {
		t.Error("the second factor is not seen")
	}
}

func TestDataThatIsOnlyNamedLikeASecretStays(t *testing.T) {
	t.Parallel()
	for _, s := range []state{
		{"tokens integer", "120", "0"},
		{"tokens text", "'120'", "NULL"},
		{"session_id integer", "2026", "NULL"},
		{"sid text", "'S-1-5-21'", "NULL"},
		{"recovery_key text", "'sealed'", "NULL"},
		{"pass_expires_at text", "'2999-01-01'", "'2999-01-01'"},
		{"wrong_count integer", "4", "0"},
		{"last_reset text", "'2026-01-01'", "'2026-01-01'"},
	} {
		app := threeAccounts(t, s.column, s.usual, s.hers)
		app.discover(nil).reset()
		app.expect("SELECT "+strings.Fields(s.column)[0]+" FROM people WHERE id = 1", strings.Trim(s.usual, "'"))
	}
}

func TestSessionsWithNoSignOfSigningInAreAskedAbout(t *testing.T) {
	t.Parallel()
	app := beside(t, "sessions", "user_id integer, course_id integer, started_at datetime", "7, '2026-01-05'")
	app.discover(nil).expectAsks("sessions", "course_id and started_at")
}

func TestSessionsWithAConversationInThemAreAskedAbout(t *testing.T) {
	t.Parallel()
	app := beside(t, "sessions", "user_id integer, data text", `'{"messages": ["Hello"]}'`)
	app.discover(nil).expectAsks("sessions", "It has 2 rows")
}

func TestAStatusColumnDoesNotHideATableOfSessions(t *testing.T) {
	t.Parallel()
	app := beside(t, "authentication_sessions", "user_id integer, ip text, status text", "'192.0.2.1', 'active'")
	app.discover(nil).expectAsks("authentication_sessions", "It has 2 rows")
}

func TestTheSessionsOfOtherAccountsWithTheSameIDsStay(t *testing.T) {
	t.Parallel()
	app := beside(t, "admin_sessions", "user_id integer, ip text", "'192.0.2.1'")
	app.run("CREATE TABLE admins (id integer PRIMARY KEY, email text, password text)")
	app.discover(nil).reset()
	app.expect("SELECT count(*) FROM admin_sessions", "2")
}

func TestSessionsWithSeveralMarksOfTheirEndAreDeleted(t *testing.T) {
	t.Parallel()
	app := beside(t, "sessions", "user_id integer, status text, revoked_at datetime", "'active', NULL")
	app.discover(nil).reset()
	app.expect("SELECT user_id FROM sessions", "2")
}

func TestAColumnNamedAsTheAccountsKeyTiesATable(t *testing.T) {
	t.Parallel()
	app := with(t, `CREATE TABLE tbl_user (usr_id integer PRIMARY KEY, email text, pass text);
		INSERT INTO tbl_user VALUES (1, 'ana@example.com', 'HASH'), (2, 'ben@example.com', 'HASH');
		CREATE TABLE tbl_autologin (usr_id integer, token text); INSERT INTO tbl_autologin VALUES (1, 't'), (2, 't')`)
	app.discover(nil).reset()
	app.expect("SELECT usr_id FROM tbl_autologin", "2")
}

func TestASecretThatMayBeNeededAfterAResetIsAskedAbout(t *testing.T) {
	t.Parallel()
	for column, shows := range map[string]string{
		"recovery_token": "second factor", "encrypted_private_key": "encrypted with the password",
	} {
		app := threeAccounts(t, column+" text", "'hunter2'", "NULL")
		app.run("ALTER TABLE people ADD mfa_secret text; ALTER TABLE people ADD kdf_salt text")
		app.run("UPDATE people SET kdf_salt = 'hunter' || id")
		f := app.discover(nil)
		if f.expectAsks("people."+column, shows); strings.Contains(f.Mapping.Text(), "hunter") {
			t.Error("a secret is shown")
		}
	}
}

func TestWhatMayOutliveAResetIsSaidOnlyWhereThereIsSomething(t *testing.T) {
	t.Parallel()
	const sessions = "CREATE TABLE sessions (user_id integer, ip text);"
	const used = sessions + "INSERT INTO sessions VALUES (1, '');"
	for _, c := range []struct{ script, dotenv, want string }{
		{used, "", ""},
		{"", "", "no table of them is known"},
		{sessions, "", "sessions has no rows"},
		{"ALTER TABLE users ADD token_version integer DEFAULT 1", "", ""},
		{"ALTER TABLE users ADD SecurityStamp text DEFAULT 'ABC'", "", "compares its security stamp"},
		{sessions + "INSERT INTO sessions VALUES (NULL, '')", "", "sessions has no rows of any account"},
		{used, "JWT_SECRET=x", "a JWT"},
		{used, "SESSION_DRIVER=redis", "as SESSION_DRIVER says"},
	} {
		app := with(t, twoUsers+c.script)
		app.write(".env", c.dotenv)
		report := app.discover(nil).report()
		if strings.Contains(report, "A reset cannot end") != (c.want != "") || !strings.Contains(report, c.want) {
			t.Errorf("%+v:\n%s", c, report)
		}
	}
}
