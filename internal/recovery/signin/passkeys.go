package signin

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

const (
	mostPasskeys       = 20
	longestPasskeyName = 60
)

// Passkeys returns the member's passkeys at the site.
func (s *Service) Passkeys(ctx context.Context, site *tenant.Site, current Session) ([]store.Passkey, error) {
	return s.Store.Read(ctx).Passkeys(site.ID, current.AccountID)
}

// mayAddPasskey lets a session that still owes a passkey add the account's first, and no further one.
func mayAddPasskey(current Session, has int) error {
	switch {
	case current.MustChange(), current.NeedsPasskey && has > 0:
		return current.Owed()
	case has >= mostPasskeys:
		return apperr.Say(apperr.Conflict, locale.Text{Key: "error.too_many_passkeys", Count: mostPasskeys})
	}
	return nil
}

// BeginAddingPasskey asks for the password again and starts a registration. The session may come from [Service.Resume].
func (s *Service) BeginAddingPasskey(ctx context.Context, site *tenant.Site, actor audit.Actor, current Session, password string) (Ceremony, error) {
	party, err := relyingParty(site)
	if err != nil {
		return Ceremony{}, err
	}
	passkeys, err := s.Passkeys(ctx, site, current)
	if err := cmp.Or(err, mayAddPasskey(current, len(passkeys))); err != nil {
		return Ceremony{}, err
	}
	if current, err = s.Confirm(ctx, site, actor, current, password); err != nil {
		return Ceremony{}, err
	}
	user, err := newPasskeyUser(current.Member, passkeys...)
	if err != nil {
		return Ceremony{}, err
	}
	creation, data, err := party.BeginRegistration(user, webauthn.WithExclusions(webauthn.Credentials(user.credentials).CredentialDescriptors()))
	if err != nil {
		return Ceremony{}, err
	}
	return startCeremony(ctx, s, site, actor, current.Member, creation.Response, data)
}

// AddPasskey finishes a registration with the browser's answer. The session may come from [Service.Resume].
func (s *Service) AddPasskey(ctx context.Context, site *tenant.Site, actor audit.Actor, current Session, token, name string, answer []byte) (store.Passkey, error) {
	p := store.Passkey{OrgID: site.OrgID, SiteID: site.ID, AccountID: current.AccountID}
	party, err := relyingParty(site)
	if err != nil {
		return p, err
	}
	if p.Name, err = passkeyName(cmp.Or(strings.TrimSpace(name), "Passkey")); err != nil {
		return p, err
	}
	ticket, data, err := s.resumeCeremony(ctx, site, token, current.AccountID)
	if err != nil {
		return p, err
	}
	parsed, err := protocol.ParseCredentialCreationResponseBytes(answer)
	if err != nil {
		return p, errPasskeyRefused(err)
	}
	credential, err := party.CreateCredential(passkeyUser{member: current.Member}, data, parsed)
	if err != nil {
		return p, errPasskeyRefused(err)
	}
	record, err := json.Marshal(credential)
	if err != nil {
		return p, err
	}
	err = s.changePasskeys(ctx, site, current, func(tx *store.Tx, a store.Account, has int) error {
		p.ID, p.CredentialID, p.Credential, p.CreatedAt = store.NewID(tx.Now), credential.ID, string(record), tx.Now
		return recovery.InOrder(
			func() error { return mayAddPasskey(current, has) },
			func() error { return ticket.Spend(tx) },
			func() error { return tx.AddPasskey(p) },
			func() error { return tx.SetSessionMethod(current.ID, store.ByPasskey) },
			func() error {
				return recovery.RecordFactor(tx, site, actor, a, audit.FactorAdded, message.PasskeyAdded, "")
			},
		)
	})
	if errors.Is(err, store.ErrTaken) {
		return p, errPasskeyRefused(err)
	}
	return p, err
}

// RenamePasskey renames one of the member's passkeys.
func (s *Service) RenamePasskey(ctx context.Context, site *tenant.Site, current Session, id, name string) error {
	name, err := passkeyName(name)
	if err != nil {
		return err
	}
	return s.changePasskeys(ctx, site, current, func(tx *store.Tx, a store.Account, _ int) error {
		return tx.RenamePasskey(site.ID, a.ID, id, name)
	})
}

// RemovePasskey asks for the password again and removes one of the member's passkeys.
func (s *Service) RemovePasskey(ctx context.Context, site *tenant.Site, actor audit.Actor, current Session, password, id string) error {
	if _, err := s.Confirm(ctx, site, actor, current, password); err != nil {
		return err
	}
	return s.changePasskeys(ctx, site, current, func(tx *store.Tx, a store.Account, has int) error {
		if has == 1 && s.needsPasskey(site) {
			return apperr.New(apperr.Conflict, "error.last_passkey")
		}
		if err := tx.DeletePasskey(site.ID, a.ID, id); err != nil {
			return err
		}
		return recovery.RecordFactor(tx, site, actor, a, audit.FactorRemoved, message.PasskeyRemoved, "")
	})
}

// changePasskeys runs change under the account's lock, with the number of passkeys that it has.
func (s *Service) changePasskeys(ctx context.Context, site *tenant.Site, current Session, change func(tx *store.Tx, a store.Account, has int) error) error {
	err := s.Store.Write(ctx, func(tx *store.Tx) error {
		a, err := recovery.LockSignedIn(tx, current.Session)
		if err != nil {
			return err
		}
		passkeys, err := tx.Passkeys(site.ID, a.ID)
		if err != nil {
			return err
		}
		return change(tx, a, len(passkeys))
	})
	if errors.Is(err, store.ErrNotFound) {
		return apperr.New(apperr.NotFound, "error.not_found")
	}
	return err
}

func passkeyName(typed string) (string, error) {
	name := strings.TrimSpace(typed)
	if name == "" || !site.IsLine(name, longestPasskeyName) {
		return "", apperr.Say(apperr.InvalidRequest, locale.Text{Key: "error.passkey_name", Count: longestPasskeyName}).On("name")
	}
	return name, nil
}
