package server

import (
	"net/http"
	"testing"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestUserNameWithABlankGetsItsMail(t *testing.T) {
	eachApplication(t, func(t *testing.T, a application) {
		a.exec("UPDATE users SET login = 'Ana Ruiz' WHERE id = 1")
		a.Restart()
		a.Client().Forgot("ana ruiz").OK()
		a.Client().UseLink(a.Mail(ana).Token(), apptest.NewPassword).OK()
		a.wantReset(1)
	})
}

func TestAddressStoredWithStrayBlanksGetsItsMail(t *testing.T) {
	eachApplication(t, func(t *testing.T, a application) {
		a.exec("UPDATE users SET email = ' ' || email || '  ' WHERE id = 1")
		a.exec("UPDATE users SET email = email || '  ' WHERE id = 2")
		a.Restart()
		for id, address := range map[int]string{1: ana, 2: ben} {
			_, mail := ask(a.Server, address)
			a.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
			a.wantReset(id)
		}
	})
}

func TestBuiltInStoreTakesNoIdentifierWithABlank(t *testing.T) {
	t.Parallel()
	harness.Start(t, nil).Client().Forgot("two words").Refused(http.StatusBadRequest, "INVALID_IDENTIFIER")
}

func TestAccountThatSignsInElsewhereGetsNoLinkEvenWhereFirstPasswordsAreAllowed(t *testing.T) {
	t.Parallel()
	const cleo = "cleo@example.com"
	a := newApplication(t)
	// Ana has an old hash and Ben has none. Cleo has none either, and shows that the setting is in force.
	a.exec(`UPDATE users SET ldap_name = login;
		UPDATE users SET password_hash = NULL WHERE id = 2;
		INSERT INTO users (id, email) VALUES (3, 'cleo@example.com')`)
	a.Settings["RELATCH_ALLOW_FIRST_PASSWORD"] = "true"
	a.Restart()
	for _, address := range []string{ana, ben} {
		if _, mail := ask(a.Server, address); mail.Token() != "" || mail.Code() != "" {
			t.Errorf("%s got a link or a code:\n%s", address, mail.Text)
		}
	}
	_, mail := ask(a.Server, cleo)
	wantMails(t, a.Server, 3)
	a.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
	a.wantReset(3)
}
