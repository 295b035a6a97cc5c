package frameworks

import (
	"database/sql"
	"path/filepath"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/directory"
)

// trial asks a library whether a password matches a hash.
type trial struct {
	Library  string `json:"library"`
	Hash     string `json:"hash"`
	Password string `json:"password"`
	Pepper   string `json:"pepper"`
}

var awkwardPasswords = []string{
	"correct-Horse-battery-9",
	"  padded pass phrase  ",
	`it's a "quoted" back\slash`,
	"Caf\u00e9 on the long quay 9!",
	"Cafe\u0301 on the long quay 9!",
	"ﬁne Ｗｉｄｅ ① 🔑",
	"$2y$ %s ${HOME} <b>&amp;",
	strings.Repeat("港", 24),
	strings.Repeat("Ab1!", 18),
}

func TestFrameworksOwnLibrariesVerifyWhatIsWritten(t *testing.T) {
	const gems = "/usr/share/rubygems-integration/all/gems/"
	ruby := script{"ruby", "verify.rb", "ruby-devise", gems + "devise-*"}
	laravel := script{"php", "verify_laravel.php", "php-cli", "/usr/share/php/Illuminate/Hashing"}
	wordPress := script{"php", "verify_wordpress.php", "php-cli", "/usr/share/wordpress/wp-settings.php"}
	werkzeug := script{python, "verify.py", "python3-werkzeug", "/usr/lib/python3/dist-packages/werkzeug"}
	django := script{python, "verify.py", "python3-django", "/usr/lib/python3/dist-packages/django"}
	// Costs are low, as they do not change the layout. Argon2's memory stays high, so it gets one password.
	for _, c := range []struct {
		script                           script
		library, preset, options, pepper string
	}{
		{ruby, "devise", "devise", "cost=4", ""},
		{ruby, "devise", "devise", "cost=4", "example-pepper-0123456789"},
		{ruby, "rails", "rails", "cost=4", ""},
		{laravel, "bcrypt", "laravel", "cost=4", ""},
		{laravel, "argon2id", "laravel", "hash=argon2id,cost=1", ""},
		{wordPress, "wordpress", "wordpress", "cost=4", ""},
		{wordPress, "wordpress", "wordpress", "hash=wordpress-phpass,cost=8", ""},
		{werkzeug, "werkzeug", "generic", "hash=werkzeug-pbkdf2,cost=1000", ""},
		{werkzeug, "werkzeug", "generic", "hash=werkzeug-pbkdf2-sha512,cost=1000", ""},
		{django, "django", "django", "cost=1000", ""},
		{django, "django", "django", "hash=django-pbkdf2-sha1,cost=1000", ""},
		{django, "django", "django", "hash=django-bcrypt-sha256,cost=4", ""},
		{django, "django", "django", "hash=django-bcrypt,cost=4", ""},
		{django, "django", "django", "hash=django-argon2,cost=1", ""},
	} {
		t.Run(c.preset+" "+c.options, func(t *testing.T) {
			t.Parallel()
			passwords := awkwardPasswords
			if strings.Contains(c.options, "argon2") {
				passwords = []string{newPassword}
			}
			store := newTable(t, directory.Config{
				Preset:  c.preset,
				Options: strings.Split(c.options, ","),
				Pepper:  c.pepper,
			})
			var trials []trial
			for _, password := range passwords {
				hash := store(password)
				trials = append(trials,
					trial{c.library, hash, password, c.pepper},
					trial{c.library, hash, "x" + password, c.pepper})
			}
			matches := run[[]trial, []bool](t, c.script, trials)
			if len(matches) != len(trials) {
				t.Fatalf("%d answers to %d trials", len(matches), len(trials))
			}
			for i, match := range matches {
				if match != (i%2 == 0) {
					t.Errorf("%q against %s: %v", trials[i].Password, trials[i].Hash, match)
				}
			}
		})
	}
}

// newTable makes one account, and returns a function that sets its password and gives the stored hash.
func newTable(t *testing.T, c directory.Config) func(password string) string {
	path := filepath.Join(t.TempDir(), "app.db")
	db, err := sql.Open("sqlite", path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	_, err = db.Exec(`CREATE TABLE people (id, email, hash); INSERT INTO people VALUES (1, '', ''); ` +
		`CREATE TABLE wp_usermeta (user_id, meta_key)`)
	if err != nil {
		t.Fatal(err)
	}
	c.URL, c.Options = "sqlite:"+path, append(c.Options, "table=people", "email=email", "password=hash")
	d := open(t, c)
	return func(password string) (hash string) {
		if err := d.SetPassword(t.Context(), "1", password); err != nil {
			t.Fatalf("SetPassword(%q): %v", password, err)
		}
		if err := db.QueryRow("SELECT hash FROM people").Scan(&hash); err != nil {
			t.Fatal(err)
		}
		return hash
	}
}
