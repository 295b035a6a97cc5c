package discover_test

import (
	"crypto/md5"
	"fmt"
	"testing"
)

func TestAPasswordThatIsStoredTwiceIsAskedAboutAndTheOtherHashEmptied(t *testing.T) {
	t.Parallel()
	digest := fmt.Sprintf("'%x'", md5.Sum([]byte(password)))
	const users = "CREATE TABLE users (id integer PRIMARY KEY, email text, %s);" +
		"INSERT INTO users VALUES (1, 'ana@example.com', %s);"
	for _, c := range []struct{ script, answer string }{
		{fmt.Sprintf(users, "password text, password_bcrypt text", digest+", 'HASH'"), "users.password_bcrypt"},
		{fmt.Sprintf(users, "password_hash text, password text", "'HASH', "+digest), "users.password_hash"},
		{fmt.Sprintf(users, "password text NOT NULL", "'HASH'") + `
			CREATE TABLE credentials (user_id integer, hash text);
			INSERT INTO credentials VALUES (1, 'HASH')`, "credentials.hash"},
	} {
		app := with(t, c.script)
		app.discover(nil).expectAsks("accounts", c.answer)
		app.discover(answers{"accounts": c.answer}).reset()
		app.expect("SELECT count(*) FROM users WHERE password <> ''", "0")
	}
}
