package supabasetest

import (
	"cmp"
	"crypto/rand"
	"database/sql"
	"net/http"
	"net/http/httputil"
	"net/url"
	"os"
	"strings"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib" // registers "pgx"
	"golang.org/x/crypto/bcrypt"
)

const (
	urlVariable      = "RELATCH_TEST_SUPABASE_URL"
	keyVariable      = "RELATCH_TEST_SUPABASE_KEY"
	databaseVariable = "RELATCH_TEST_SUPABASE_DATABASE_URL"

	// audience marks the users that tests make. Supabase lists and signs in one audience at a time, so the tests
	// neither see nor delete anyone else.
	audience = "relatch_test"
	longBan  = "876000h"
)

// realServer is a running Supabase Auth, and its database.
type realServer struct {
	// Handler passes calls on, in the tests' audience and with the server's own key in place of [Key].
	http.Handler
	t  *testing.T
	db *sql.DB
}

// openReal waits until no other test, in any process, is using the server.
func openReal(t *testing.T) *realServer {
	t.Helper()
	key, databaseURL := os.Getenv(keyVariable), os.Getenv(databaseVariable)
	if key == "" || databaseURL == "" {
		t.Fatalf("%s also needs %s and %s", urlVariable, keyVariable, databaseVariable)
	}
	target, err := url.Parse(os.Getenv(urlVariable))
	if err != nil {
		t.Fatalf("%s: %v", urlVariable, err)
	}
	db, err := sql.Open("pgx", databaseURL)
	if err != nil {
		t.Fatalf("%s: %v", databaseVariable, err)
	}
	// The lock lasts as long as its connection.
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { _ = db.Close() })
	s := &realServer{Handler: proxyTo(target, key), t: t, db: db}
	s.exec("SELECT pg_advisory_lock(hashtext($1))", audience)

	// A test that was killed may have left users behind.
	s.deleteUsers()
	t.Cleanup(s.deleteUsers)
	return s
}

func proxyTo(target *url.URL, key string) http.Handler {
	return &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.Out.URL.Path = strings.TrimPrefix(r.Out.URL.Path, authPath)
		r.SetURL(target)
		r.Out.Header.Set("X-Jwt-Aud", audience)
		for _, name := range []string{"Apikey", "Authorization"} {
			r.Out.Header.Set(name, strings.Replace(r.In.Header.Get(name), Key, key, 1))
		}
	}}
}

func (s *realServer) exec(statement string, args ...any) {
	s.t.Helper()
	if _, err := s.db.Exec(statement, args...); err != nil {
		s.t.Fatalf("Supabase's database: %v", err)
	}
}

func (s *realServer) count(query, arg string) (count int) {
	s.t.Helper()
	if err := s.db.QueryRow(query, arg).Scan(&count); err != nil {
		s.t.Fatalf("Supabase's database: %v", err)
	}
	return count
}

func (s *realServer) deleteUsers() { s.exec("DELETE FROM auth.users WHERE aud = $1", audience) }

// hash is cheap, but above the cost at which Supabase would hash the password again.
func (s *realServer) hash(password string) string {
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost+1)
	if err != nil {
		s.t.Fatal(err)
	}
	return string(hash)
}

// Add goes through the API, and then writes what only Google or an authenticator could have brought about.
func (s *realServer) Add(u User) string {
	s.t.Helper()
	wanted := &request{
		Email:        u.Email,
		Phone:        u.Phone,
		PasswordHash: s.hash(u.Password),
		ConfirmEmail: u.Email != "" && !u.Unconfirmed,
		ConfirmPhone: u.Phone != "",
		AppMetadata:  u.appMetadata(),
		UserMetadata: u.UserMetadata,
	}
	if u.Banned {
		wanted.BanDuration = longBan
	}
	if u.Anonymous {
		wanted.Email = cmp.Or(u.Email, rand.Text()+"@example.com")
	}
	var made Record
	mustCall(s.t, s, http.MethodPost, "/admin/users", wanted, &made)

	if u.provider() == "google" {
		s.exec("UPDATE auth.identities SET provider = 'google' WHERE user_id = $1 AND provider = 'email'", made.ID)
	}
	if u.Password == "" {
		s.exec("UPDATE auth.users SET encrypted_password = NULL WHERE id = $1", made.ID)
	}
	if u.Anonymous {
		s.exec("UPDATE auth.users SET is_anonymous = true, email = nullif($2, '') WHERE id = $1", made.ID, u.Email)
	}
	if u.SecondFactor {
		s.exec(`INSERT INTO auth.mfa_factors (id, user_id, factor_type, status, friendly_name, secret, created_at,
			updated_at) VALUES ($1, $2, 'totp', 'verified', '', '', now(), now())`, newID(), made.ID)
	}
	if u.Deleted {
		mustCall(s.t, s, http.MethodDelete, "/admin/users/"+made.ID, &request{SoftDelete: true}, nil)
	}
	return made.ID
}

func (s *realServer) addAtOnce(emails []string, password string) {
	s.t.Helper()
	// Supabase cannot read a user whose tokens are null.
	s.exec(`INSERT INTO auth.users (instance_id, id, aud, role, email, encrypted_password, email_confirmed_at,
			created_at, updated_at, raw_app_meta_data, raw_user_meta_data,
			confirmation_token, recovery_token, email_change_token_new, email_change)
		SELECT '00000000-0000-0000-0000-000000000000', gen_random_uuid(), $1, 'authenticated', email, $2, now(),
			now(), now(), '{"provider":"email","providers":["email"]}', '{"email_verified":true}', '', '', '', ''
		FROM unnest($3::text[]) AS email`, audience, s.hash(password), emails)
}

func (s *realServer) OpenSession(id string) (stillOpen func() bool) {
	s.t.Helper()
	sessionID := newID()
	s.exec("INSERT INTO auth.sessions (id, user_id, created_at, updated_at) VALUES ($1, $2, now(), now())",
		sessionID, id)
	return func() bool { return s.count("SELECT count(*) FROM auth.sessions WHERE id = $1", sessionID) == 1 }
}

func (s *realServer) Sessions() int {
	return s.count("SELECT count(*) FROM auth.sessions JOIN auth.users u ON u.id = user_id WHERE u.aud = $1", audience)
}
