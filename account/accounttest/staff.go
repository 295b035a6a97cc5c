package accounttest

import (
	"errors"
	"testing"

	"github.com/relatch/relatch/account"
)

// These are the checks of what only staff can ask for.

func removes(t *testing.T, f Fixture) {
	creator, canCreate := f.Directory.(account.Creator)
	remover, canRemove := f.Directory.(account.Remover)
	if !canCreate || !canRemove {
		return
	}
	ana := f.add(t, "ana")
	mia := account.Account{Email: "mia@example.com", Name: "Mia Sato"}
	made, err := creator.Create(t.Context(), mia)
	if errors.Is(err, errors.ErrUnsupported) {
		return
	}
	if err != nil {
		t.Fatalf("Create: %v", err)
	}
	if err := remover.Remove(t.Context(), made.ID); err != nil {
		t.Fatalf("Remove: %v", err)
	}
	if found := f.find(t, mia.Email); len(found) != 0 {
		t.Errorf("the removed account is still found: %+v", found)
	}
	if err := remover.Remove(t.Context(), made.ID); !errors.Is(err, account.ErrNotFound) {
		t.Errorf("second Remove: %v, want ErrNotFound", err)
	}
	f.findsOnly(t, "ana@example.com", ana)
	if _, err := creator.Create(t.Context(), mia); err != nil {
		t.Errorf("the address cannot be used again: %v", err)
	}
}

func (f Fixture) revoke(t *testing.T, id account.ID) (revoked bool) {
	t.Helper()
	revoked, err := f.Directory.(account.Revoker).RevokePassword(t.Context(), id)
	if err != nil {
		t.Fatalf("RevokePassword(%s): %v", id, err)
	}
	return revoked
}

func revokes(t *testing.T, f Fixture) {
	revoker, ok := f.Directory.(account.Revoker)
	if !ok {
		return
	}
	ana, ben := f.add(t, "ana"), f.add(t, "ben")
	before := f.get(t, ana)
	stillOpen := func() bool { return false }
	if f.OpenSession != nil {
		stillOpen = f.OpenSession(t, ana)
	}
	if !f.revoke(t, ana) || f.works(t, ana, oldPassword) || stillOpen() {
		t.Error("the password or the session was not ended")
	}
	after := f.get(t, ana)
	if !after.HasPassword || after.PasswordStamp != "" && after.PasswordStamp == before.PasswordStamp {
		t.Errorf("the account must still count as having a password, with a new stamp: %+v", after)
	}
	if !f.works(t, ben, oldPassword) {
		t.Error("another account changed")
	}
	if _, err := revoker.RevokePassword(t.Context(), f.UnknownID); !errors.Is(err, account.ErrNotFound) {
		t.Errorf("an unknown id gives %v, want ErrNotFound", err)
	}
}

func revokesWhenDisabled(t *testing.T, f Fixture) {
	if _, ok := f.Directory.(account.Revoker); !ok || f.NoDisabled {
		return
	}
	id := f.Add(t, Seed{Email: "lee@example.com", Handle: "lee", Password: oldPassword, Disabled: true})
	if !f.revoke(t, id) || !f.get(t, id).Disabled {
		t.Error("a disabled account must lose its password, and stay disabled")
	}
}

func revokingGivesNoFirstPassword(t *testing.T, f Fixture) {
	if _, ok := f.Directory.(account.Revoker); !ok || f.NoPasswordless {
		return
	}
	id := f.Add(t, Seed{Email: "sam@example.com", Handle: "sam"})
	f.revoke(t, id)
	if forcer, ok := f.Directory.(account.ChangeForcer); ok {
		if _, err := forcer.ForceChange(t.Context(), id); err != nil {
			t.Fatalf("ForceChange: %v", err)
		}
	}
	if a := f.get(t, id); a.HasPassword || a.MustChangePassword {
		t.Errorf("the account now has a password, or must choose one: %+v", a)
	}
}
