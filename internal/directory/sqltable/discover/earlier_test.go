package discover_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
)

// again has the operator add to what was found, and runs discovery on that after a migration.
func again(t *testing.T, f found, added, migration string) found {
	t.Helper()
	app := f.application
	var err error
	app.earlier, err = mapping.Read(app.write("earlier.yaml", f.Mapping.Text()+added))
	app.must(err)
	app.run(migration)
	return app.discover(nil)
}

func TestARunAfterAMigrationKeepsTheOperatorsRulesAndAnswers(t *testing.T) {
	t.Parallel()
	const ownRule = "elsewhere: [{when: {id: 2}}]"
	for _, migration := range []string{
		"SELECT 1", "ALTER TABLE people DROP remember_token", "ALTER TABLE people RENAME pass TO password_hash",
	} {
		app := threeAccounts(t, "status integer", "1", "3")
		app.run("ALTER TABLE people ADD remember_token text")
		f := again(t, app.discover(answers{"people.status": "1"}), ownRule, migration)
		if f.reset(); f.getsLink(ben) || f.getsLink(cleo) || len(f.Mapping.Barred) != 1 {
			t.Errorf("after %s:\n%s", migration, f.Mapping.Text())
		}
		said := fmt.Sprint(f.Notes)
		if strings.Contains(migration, "DROP") != strings.Contains(said, "remember_token") {
			t.Errorf("after %s it says %s", migration, said)
		}
	}
}

func TestARunAfterAMigrationTakesInWhatIsNew(t *testing.T) {
	t.Parallel()
	app := with(t, twoUsers+"CREATE TABLE sessions (user_id integer, ip text)")
	f := again(t, app.discover(nil), "", `INSERT INTO sessions VALUES (1, '');
		ALTER TABLE users ADD is_banned boolean; UPDATE users SET is_banned = id - 1`)
	if f.getsLink(ben) || strings.Contains(f.report(), "A reset cannot end") {
		t.Error(f.Mapping.Text())
	}
}
