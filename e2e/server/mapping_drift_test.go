package server

import (
	"net/http"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

// wantRefusedWrite uses a link that must fail, and checks that the audit log gives the reason.
func (a application) wantRefusedWrite(token string, reason ...string) {
	a.t.Helper()
	a.Client().UseLink(token, apptest.NewPassword).Refused(http.StatusInternalServerError, "UPDATE_FAILED")
	wantContains(a.t, "the audit log", a.Await(audit.ResetRefused, audit.DirectoryFailed).Detail, reason...)
}

func TestNothingIsWrittenOverHashesThatTheMappingDoesNotRead(t *testing.T) {
	const argon2Hash = "$argon2id$v=19$m=64,t=1,p=1$c2FsdHNhbHRzYWx0c2FsdA$MDEyMzQ1Njc4OTAxMjM0NTY3ODkwMTIzNDU2Nzg5MDE"
	eachApplication(t, func(t *testing.T, a application) {
		a.Restart()
		// Ben's request has the server learn the old format. Ana's comes later, as a new hash ends an earlier link.
		ask(a.Server, ben)
		a.setEveryHash(argon2Hash)
		_, mail := ask(a.Server, ana)
		before := a.stored(1)
		a.wantRefusedWrite(mail.Token(), "users.password_hash", "not in a format")
		a.wantUnchanged(1, before)

		a.WriteFile(mappingFile, strings.Replace(applicationMapping, "bcrypt, cost: 4", "argon2id", 1))
		a.Restart()
		a.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
		if now := a.stored(1); !strings.HasPrefix(now.hash, "$argon2id$") || now.sessions > 0 {
			t.Errorf("the reset left %+v", now)
		}
		a.Client().Login(ana, apptest.NewPassword).OK()
		wantRecorded(t, a.Server)
	})
}

func TestNothingIsWrittenWhileAMigrationHasRemovedWhatTheMappingNames(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, migration, mending, missing, line string }{
		{
			"a table that a reset empties",
			"ALTER TABLE sessions RENAME TO visits", "ALTER TABLE visits RENAME TO sessions", "sessions", "line 15",
		},
		{
			"a column that a rule reads",
			"ALTER TABLE users DROP COLUMN ldap_name", "ALTER TABLE users ADD COLUMN ldap_name text",
			"ldap_name", "line 13",
		},
		{
			"a column that a reset sets",
			"ALTER TABLE users RENAME updated_at TO edited", "ALTER TABLE users RENAME edited TO updated_at",
			"updated_at", "line 6",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			eachApplication(t, func(t *testing.T, a application) {
				a.Restart()
				_, mail := ask(a.Server, ana)
				before := a.stored(1)
				a.exec(c.migration)
				a.wantRefusedWrite(mail.Token(), c.missing, c.line)

				a.exec(c.mending)
				a.wantUnchanged(1, before)
				a.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
				a.wantReset(1)
				wantRecorded(t, a.Server)
			})
		})
	}
}
