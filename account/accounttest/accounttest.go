// Package accounttest checks that an [account.Directory] keeps its contract.
package accounttest

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/relatch/relatch/account"
)

// Seed describes an account that a test needs.
type Seed struct {
	// Email may have capitals. A directory that stores only lower case may lower it.
	Email  string
	Handle string
	// Password is empty for an account without one.
	Password string
	Disabled bool
}

// Fixture is an empty directory and a way to fill it behind its back.
type Fixture struct {
	Directory account.Directory
	// Add stores an account as the application itself would.
	Add func(t *testing.T, s Seed) account.ID
	// PasswordWorks asks the application's side whether the password is the
	// account's. It may be nil if Directory is an [account.Verifier].
	PasswordWorks func(t *testing.T, id account.ID, password string) bool
	// OpenSession starts a session in the application, and returns a function
	// that reports whether it is still open. It is nil if there are no sessions to end.
	OpenSession func(t *testing.T, id account.ID) (stillOpen func() bool)
	// UnknownID is well-formed for this directory and belongs to nobody.
	UnknownID account.ID

	// These say what the directory has no notion of; those checks are left out.
	NoHandles, NoDisabled, NoPasswordless bool
}

const (
	oldPassword = "Old harbour lamp 1!"
	newPassword = "New harbour lamp 2!"
)

// Run runs the conformance suite. It calls open once for each check.
func Run(t *testing.T, open func(t *testing.T) Fixture) {
	t.Helper()
	for _, c := range []struct {
		name  string
		check func(*testing.T, Fixture)
	}{
		{"FindsAnAddressInAnyCase", findsAnyCase},
		{"FindsNoLookAlike", findsNoLookAlike},
		{"FindsAHandle", findsHandle},
		{"ReportsADisabledAccountAndKeepsTheBan", keepsBan},
		{"ReportsAnAccountWithoutPassword", reportsNoPassword},
		{"UnknownIDIsNotFound", unknownID},
		{"SetPasswordChangesExactlyOneAccount", changesOne},
		{"SetPasswordEndsOnlyThatAccountsSessions", endsSessions},
		{"AwkwardPasswordsAreStoredWholeOrRefused", awkwardPasswords},
		{"SimultaneousWritesLeaveOnePassword", contention},
		{"CreateRefusesATakenAddress", creates},
		{"RemoveUndoesCreate", removes},
		{"RevokePasswordEndsThePasswordAndTheSessions", revokes},
		{"RevokePasswordWorksOnADisabledAccount", revokesWhenDisabled},
		{"AForcedResetGivesNoFirstPassword", revokingGivesNoFirstPassword},
		{"ListsAndCountsEveryoneOnce", listsEveryone},
		{"ListsWhatGetReturns", listsTrueState},
		{"SearchesByTheStartOfAnAddressOrHandle", searchesByPrefix},
		{"ListsEveryoneWhileTheDirectoryChanges", listsWhileChanging},
		{"SurvivesAnInventedCursor", survivesBadCursors},
	} {
		t.Run(c.name, func(t *testing.T) { c.check(t, open(t)) })
	}
}

func (f Fixture) find(t *testing.T, typed string) []account.Account {
	t.Helper()
	who, err := account.ParseIdentifier(typed)
	if err != nil {
		t.Fatalf("%q: %v", typed, err)
	}
	found, err := f.Directory.Find(t.Context(), who)
	if err != nil {
		t.Fatalf("Find(%q): %v", typed, err)
	}
	return found
}

func (f Fixture) findsOnly(t *testing.T, typed string, id account.ID) {
	t.Helper()
	if found := f.find(t, typed); len(found) != 1 || found[0].ID != id {
		t.Errorf("Find(%q) = %+v, want only account %s", typed, found, id)
	}
}

func (f Fixture) get(t *testing.T, id account.ID) account.Account {
	t.Helper()
	a, err := f.Directory.Get(t.Context(), id)
	if err != nil {
		t.Fatalf("Get(%s): %v", id, err)
	}
	return a
}

func (f Fixture) set(t *testing.T, id account.ID, password string) {
	t.Helper()
	if err := f.Directory.SetPassword(t.Context(), id, password); err != nil {
		t.Fatalf("SetPassword(%s): %v", id, err)
	}
}

func (f Fixture) works(t *testing.T, id account.ID, password string) bool {
	t.Helper()
	v, ok := f.Directory.(account.Verifier)
	if !ok {
		return f.PasswordWorks(t, id, password)
	}
	got, err := v.VerifyPassword(t.Context(), id, password)
	if err != nil {
		t.Fatalf("VerifyPassword(%s): %v", id, err)
	}
	if f.PasswordWorks != nil && f.PasswordWorks(t, id, password) != got {
		t.Fatalf("VerifyPassword(%s, %q) says %v and the application disagrees", id, password, got)
	}
	return got
}

func (f Fixture) add(t *testing.T, name string) account.ID {
	t.Helper()
	return f.Add(t, Seed{Email: name + "@example.com", Handle: name, Password: oldPassword})
}

func findsAnyCase(t *testing.T, f Fixture) {
	id := f.Add(t, Seed{Email: "Ana.Ruiz@Example.com", Handle: "ana", Password: oldPassword})
	f.findsOnly(t, "ana.ruiz@example.com", id)
	f.findsOnly(t, " ANA.RUIZ@EXAMPLE.COM ", id)
	if a := f.get(t, id); !strings.EqualFold(a.Email, "ana.ruiz@example.com") || a.Disabled || !a.HasPassword {
		t.Errorf("Get = %+v", a)
	}
}

func findsNoLookAlike(t *testing.T, f Fixture) {
	kim := f.add(t, "kim")
	tagged := f.Add(t, Seed{Email: "kim+shop@example.com", Handle: "kimshop", Password: oldPassword})
	f.findsOnly(t, "kim@example.com", kim)
	f.findsOnly(t, "kim+shop@example.com", tagged)
	lookAlikes := []string{
		"kím@example.com", "\u212aim@example.com", "k\u0131m@example.com", "k_m@example.com",
		"%@example.com", "im@example.com", "k.im@example.com", "'or'1'='1@example.com",
	}
	for _, typed := range lookAlikes {
		if found := f.find(t, typed); len(found) != 0 {
			t.Errorf("Find(%q) = %+v, want nobody", typed, found)
		}
	}
}

func findsHandle(t *testing.T, f Fixture) {
	id := f.add(t, "creator")
	if found := f.find(t, "@creat"); len(found) != 0 {
		t.Errorf("part of a handle found %+v", found)
	}
	if !f.NoHandles {
		f.findsOnly(t, "@Creator", id)
	}
}

func keepsBan(t *testing.T, f Fixture) {
	if f.NoDisabled {
		return
	}
	id := f.Add(t, Seed{Email: "lee@example.com", Handle: "lee", Password: oldPassword, Disabled: true})
	f.findsOnly(t, "lee@example.com", id)
	// Whether the write is refused is the directory's choice.
	_ = f.Directory.SetPassword(t.Context(), id, newPassword)
	if !f.get(t, id).Disabled {
		t.Error("the account is not disabled")
	}
}

func reportsNoPassword(t *testing.T, f Fixture) {
	if f.NoPasswordless {
		return
	}
	id := f.Add(t, Seed{Email: "sam@example.com", Handle: "sam"})
	if f.get(t, id).HasPassword || f.works(t, id, oldPassword) {
		t.Fatal("the account has a password")
	}
	f.set(t, id, newPassword)
	if !f.get(t, id).HasPassword || !f.works(t, id, newPassword) {
		t.Error("the first password was not stored")
	}
}

func unknownID(t *testing.T, f Fixture) {
	f.add(t, "ana")
	if _, err := f.Directory.Get(t.Context(), f.UnknownID); !errors.Is(err, account.ErrNotFound) {
		t.Errorf("Get: %v, want ErrNotFound", err)
	}
	if err := f.Directory.SetPassword(t.Context(), f.UnknownID, newPassword); !errors.Is(err, account.ErrNotFound) {
		t.Errorf("SetPassword: %v, want ErrNotFound", err)
	}
}

func changesOne(t *testing.T, f Fixture) {
	ana, ben := f.add(t, "ana"), f.add(t, "ben")
	anaBefore, benBefore := f.get(t, ana), f.get(t, ben)
	f.set(t, ana, newPassword)
	if f.works(t, ana, oldPassword) || !f.works(t, ana, newPassword) {
		t.Error("the password did not change")
	}
	if !f.works(t, ben, oldPassword) || f.get(t, ben) != benBefore {
		t.Error("another account changed")
	}
	if stamp := f.get(t, ana).PasswordStamp; stamp != "" && stamp == anaBefore.PasswordStamp {
		t.Error("PasswordStamp did not change with the password")
	}
}

func endsSessions(t *testing.T, f Fixture) {
	if f.OpenSession == nil {
		return
	}
	ana, ben := f.add(t, "ana"), f.add(t, "ben")
	phone, laptop, other := f.OpenSession(t, ana), f.OpenSession(t, ana), f.OpenSession(t, ben)
	if !phone() {
		t.Fatal("the session did not open")
	}
	f.set(t, ana, newPassword)
	if phone() || laptop() || !other() {
		t.Errorf("open: own %v and %v, another account's %v", phone(), laptop(), other())
	}
}

func awkwardPasswords(t *testing.T, f Fixture) {
	id := f.add(t, "ana")
	current := oldPassword
	awkward := []string{
		`It's a "quay" \ 9!`,
		"Café on the long quay 9!",
		strings.Repeat("Ab1!", 18) + "x",
		strings.Repeat("港", 25) + "Ab1!",
	}
	for _, password := range awkward {
		var refused *account.RefusedError
		switch err := f.Directory.SetPassword(t.Context(), id, password); {
		case errors.As(err, &refused):
			if refused.Message == "" {
				t.Errorf("%q was refused without a sentence", password)
			}
		case err != nil:
			t.Fatalf("SetPassword(%q): %v", password, err)
		default:
			current = password
			if f.works(t, id, password[:len(password)-1]) {
				t.Errorf("%q was cut", password)
			}
		}
		if !f.works(t, id, current) {
			t.Errorf("after %q, %q does not work", password, current)
		}
	}
}

func contention(t *testing.T, f Fixture) {
	id := f.add(t, "ana")
	var passwords [4]string
	var writers sync.WaitGroup
	for i := range passwords {
		passwords[i] = fmt.Sprint(newPassword, i)
		writers.Go(func() {
			if err := f.Directory.SetPassword(t.Context(), id, passwords[i]); err != nil {
				t.Errorf("SetPassword: %v", err)
			}
		})
	}
	writers.Wait()
	working := 0
	for _, password := range passwords {
		if f.works(t, id, password) {
			working++
		}
	}
	if working != 1 {
		t.Errorf("%d passwords work, want 1", working)
	}
}

func creates(t *testing.T, f Fixture) {
	c, ok := f.Directory.(account.Creator)
	if !ok {
		return
	}
	made, err := c.Create(t.Context(), account.Account{Email: "mia@example.com", Name: "Mia Sato"})
	if errors.Is(err, errors.ErrUnsupported) {
		return
	}
	if err != nil {
		t.Fatalf("Create: %v", err)
	}
	f.findsOnly(t, "mia@example.com", made.ID)
	if _, err := c.Create(t.Context(), account.Account{Email: "MIA@example.com"}); !errors.Is(err, account.ErrExists) {
		t.Errorf("second Create: %v, want ErrExists", err)
	}
	f.set(t, made.ID, newPassword)
	if !f.works(t, made.ID, newPassword) {
		t.Error("the new account's password does not work")
	}
}
