package mapping

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

const (
	soundAccounts = "accounts: {table: users, id: id, email: email}\n"
	soundPassword = "password: {hash: hash, format: bcrypt}\n"
	sound         = soundAccounts + soundPassword
)

// mistakes has each on the last line of its text.
var mistakes = []struct{ text, want string }{
	{"", "the file is empty"},
	{sound + "reset: a: b", "this is not YAML"},
	{sound + "\treset: []", "there is a tab"},
	{sound + "reset:\u00a0[]", "no-break space"},
	{sound + "--- a", "a second document"},
	{"just words", `expected "name: value" pairs`},
	{sound + "barrd: []", `"barrd" is not known here`},
	{sound + "prefix: a\nprefix: b", "prefix stands twice"},
	{sound + "prefix: [a]", "expected a single value"},
	{sound + "sessions_follow_hash: yes", "write true or false"},
	{sound + "ignore:\n- a\n-", "this item is empty"},
	{strings.TrimSpace(soundPassword), "accounts is missing"},
	{strings.TrimSpace(soundAccounts), "password is missing"},

	{soundPassword + "accounts: {table: users, id: id}", "email is missing"},
	{soundPassword + "accounts: {table: users, id: id, email: email?}", "cannot be optional"},
	{soundPassword + "accounts: {table: a|b, id: id, email: email}", "cannot be the name of a table"},
	{soundPassword + "accounts: {table: users, id: id, email: a|}", "cannot be the name of a column"},
	{soundPassword + "accounts: {table: users, id: id, email: ''}", "cannot be the name of a column"},
	{soundPassword + "accounts: {table: users, id: people.id, email: email}", "only a column of users"},
	{soundPassword + "accounts: {table: users, id: id, email: people.email}", "people is neither the accounts table"},
	{soundPassword + "accounts: {table: u, id: id, email: e, also_found_by: {table: t, where: {u: $id}}}",
		"column is missing"},
	{sound + "joins: {table: users, where: {id: $id}}", "already part of the account"},
	{sound + "joins: {table: a, where: {id: $b.id}}", "b is neither the accounts table"},
	{sound + "joins: {table: a, where: {id: $id}, insert: {n: $increment}}", "$increment cannot stand in"},
	{soundPassword + "accounts: {table: u, id: id, email: a.mail}\njoins: {table: a, where: {mail: $email}}",
		"$email is not known before a is joined"},

	{soundAccounts + "password: {hash: hash}", "format is missing"},
	{soundAccounts + "password: {hash: hash?, format: bcrypt}", "cannot be optional"},
	{soundAccounts + "password: {hash: hash, format: bcrpt}", "bcrpt"},
	{soundAccounts + "password: {hash: hash, format: bcrypt, old_formats: [bcrpt]}", "bcrpt"},
	{soundAccounts + "password: {hash: hash, format: bcrypt, max_characters: many}", "whole number"},
	{soundAccounts + "password:\n hash: hash\n format:\n  function: bcrypt\n  cost: 99", "cost"},
	{soundAccounts + "password:\n hash: hash\n format:\n  function: bcrypt\n  rounds: 9", `"rounds" is not known`},
	{soundAccounts + "password: {hash: hash, format: {function: sha1, input: salt + password}}", "name that with salt"},
	{soundAccounts + "password: {hash: hash, format: {function: bcrypt, algorithm: b}}", "name that with algorithm"},

	{sound + "barred: {because: tired}", "a rule needs when, table or sql"},
	{sound + "barred: {where: {user_id: $id}}", "table is missing"},
	{sound + "barred: {table: bans}", "where must tie the rows of bans"},
	{sound + "barred: {when: {state:locked}}", "has no value"},
	{sound + "barred: {when: {state: []}}", "the list is empty"},
	{sound + "barred: {when: {state: [[a]]}}", "expected a single value"},
	{sound + "barred: {when: {state: {is: a}}}", "or {not: …}"},
	{sound + "barred: {when: {state: {not: }}}", "or {not: …}"},
	{sound + "barred: {when: {due: $now}}", "$now cannot stand in when"},
	{sound + "barred: {when: {due: $futur}}", "$futur is not known"},
	{sound + "barred: {when: {due: $future:1}}", "with its unit"},
	{sound + "barred: {when: {due: $past:1h}}", "takes nothing after it"},
	{sound + "barred: {when: {a: $users.}}", "as $TABLE.COLUMN"},
	{sound + "barred: {sql: 'SELECT :id', when: {a: 1}}", "when cannot stand beside sql"},
	{sound + "barred: {sql: 'DELETE FROM a WHERE b = :id'}", "must begin with one of SELECT"},
	{sound + "barred: {sql: 'SELECT :id, :hash'}", "no parameter :hash"},

	{sound + "reset: {ends: sessions}", "this step needs set"},
	{sound + "reset: {update: a, where: {b: $id}}", "this step needs set"},
	{sound + "reset: {delete: a, where: {b: 1}}", "where must tie the rows of a"},
	{sound + "reset: {delete: a, where: {b: {not: $id}}}", "cannot stand under not"},
	{sound + "reset: {delete: a, where: {b: [$id, 1]}}", "nor beside other values"},
	{sound + "reset: {delete: a, where: {b: $id, c: $past}}", "$past cannot stand in where"},
	{sound + "reset: {delete: a, where: {b: $id}, set: {c: 1}}", "set cannot stand beside delete"},
	{sound + "reset: {delete: a, where: {b: $id}, ends: all}", "ends must be sessions or tokens"},
	{sound + "reset:\n- delete: a\n  where:\n   b: $handle", "accounts names no handle"},
	{sound + "reset: {sql: 'DELETE FROM a WHERE b = :handle'}", "accounts names no handle"},
	{sound + "reset: {sql: 'INSERT INTO a VALUES (:id, :salt)'}", "password names no salt"},
	{sound + "reset: {sql: 'INSERT INTO a VALUES (:id, :hash)', ends: tokens}", "has no :hash or :salt"},
	{sound + "reset: {set: {a: 1}, where: {b: $id}}", "where cannot stand beside a set without update"},
	{sound + "reset: {set: {a: $future}}", "$future cannot stand in set"},
	{sound + "reset: {set: {a: $random:0}}", "a length from 1 to 255"},
	{sound + "reset: {set: {a: [1, 2]}}", "expected a single value"},
	{sound + "cannot_end: {remedy: Wait.}", "what is missing"},
	{sound + "create: {set: {a: $id}}", "there is no account yet"},
	{sound + "create: {set: {a: $increment}}", "$increment cannot stand in"},
}

func TestEveryMistakeIsReportedWithItsLine(t *testing.T) {
	for _, c := range mistakes {
		_, err := Parse("m.yaml", []byte(c.text))
		want := fmt.Sprintf(`(?m)^m\.yaml, line %d: .*%s`, 1+strings.Count(c.text, "\n"), regexp.QuoteMeta(c.want))
		if err == nil || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%s\ngot %v, want %s", c.text, err, want)
		}
	}
}

func TestAllMistakesAreReportedAtOnceAndInOrder(t *testing.T) {
	_, err := Parse("m.yaml", []byte("reset: {set: {a: $nw}}\n"+sound+"prefx: a"))
	if err == nil || !regexp.MustCompile(`^m.yaml, line 1: .*\nm.yaml, line 4: .*$`).MatchString(err.Error()) {
		t.Errorf("got %v", err)
	}
}

func TestADraftMayLackItsFormat(t *testing.T) {
	m, err := Parse("m.yaml", []byte("questions: [Which format?]\n"+soundAccounts+"password: {hash: hash}"))
	if err != nil || len(m.Questions) != 1 || m.Questions[0] != (Question{"Which format?", 1}) {
		t.Errorf("got %+v, %v", m, err)
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range mistakes {
		f.Add(c.text)
	}
	for _, name := range Presets() {
		f.Add(preset(f, name).Text())
	}
	placed := regexp.MustCompile(`^m\.yaml, line [1-9]\d*: `)
	f.Fuzz(func(t *testing.T, text string) {
		m, err := Parse("m.yaml", []byte(text))
		if err == nil {
			expectRoundTrip(t, m)
		} else if !placed.MatchString(err.Error()) {
			t.Fatalf("no line is given: %v", err)
		}
	})
}
