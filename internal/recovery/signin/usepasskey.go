package signin

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// BeginUsingPasskey starts an assertion. It takes no identifier, so it can tell nothing of any account.
func (s *Service) BeginUsingPasskey(ctx context.Context, site *tenant.Site, actor audit.Actor) (Ceremony, error) {
	party, err := relyingParty(site)
	if err != nil {
		return Ceremony{}, err
	}
	assertion, data, err := party.BeginDiscoverableLogin()
	if err != nil {
		return Ceremony{}, err
	}
	return startCeremony(ctx, s, site, actor, members.Member{}, assertion.Response, data)
}

// WithPasskey opens a session for the browser's answer to an assertion.
func (s *Service) WithPasskey(ctx context.Context, site *tenant.Site, actor audit.Actor, token string, answer []byte) (session Session, err error) {
	err = s.usePasskey(ctx, site, actor, token, answer, func(tx *store.Tx, m members.Member) (err error) {
		if m.Live.SecondFactor {
			return errSignInElsewhere()
		}
		session, err = s.open(tx, site, actor, m, store.ByPasskey)
		return err
	})
	return session, err
}

// ResetWithPasskey returns, for the browser's answer to an assertion, a token that works as a mailed reset link's does.
func (s *Service) ResetWithPasskey(ctx context.Context, site *tenant.Site, actor audit.Actor, token string, answer []byte) (reset string, err error) {
	err = s.usePasskey(ctx, site, actor, token, answer, func(tx *store.Tx, m members.Member) (err error) {
		if reset, err = s.Mint(tx, site, store.PasskeyReset, m, nil); err != nil {
			return err
		}
		return tx.Record(m.Tag(audit.New(&site.Site, actor, audit.ResetRequested)).With(audit.OK, "passkey"))
	})
	return reset, err
}

// usePasskey checks an assertion, and runs then in the transaction that spends its ceremony.
func (s *Service) usePasskey(ctx context.Context, site *tenant.Site, actor audit.Actor, token string, answer []byte, then func(*store.Tx, members.Member) error) error {
	party, err := relyingParty(site)
	if err != nil {
		return err
	}
	ticket, data, err := s.resumeCeremony(ctx, site, token, "")
	if err != nil {
		return err
	}
	passkey, m, err := s.checkAssertion(ctx, site, party, data, answer)
	if err != nil {
		s.RecordRefusal(ctx, actor, m.Tag(audit.New(&site.Site, actor, audit.SignInFailed)).With(audit.WrongPasskey, err.Error()))
		return errPasskeyRefused(err)
	}
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		if err := then(tx, m); err != nil {
			return err
		}
		if err := ticket.Spend(tx); err != nil {
			return errPasskeyRefused(err)
		}
		if err := tx.UsePasskey(passkey.ID, passkey.Credential); err != nil {
			return errPasskeyRefused(err)
		}
		return nil
	})
}

// checkAssertion returns the passkey, with its record brought up to date, and its member.
func (s *Service) checkAssertion(ctx context.Context, site *tenant.Site, party *webauthn.WebAuthn, data webauthn.SessionData, answer []byte) (p store.Passkey, m members.Member, err error) {
	parsed, err := protocol.ParseCredentialRequestResponseBytes(answer)
	if err != nil {
		return p, m, err
	}
	credential, err := party.ValidateDiscoverableLogin(func(credentialID, _ []byte) (_ webauthn.User, err error) {
		if p, err = s.Store.Read(ctx).PasskeyByCredential(site.ID, credentialID); err != nil {
			return nil, err
		}
		if m, err = s.Members.Get(ctx, site, p.AccountID); err != nil {
			return nil, err
		}
		return newPasskeyUser(m, p)
	}, data, parsed)
	switch {
	case err != nil:
		return p, m, err
	case credential.Authenticator.CloneWarning:
		return p, m, errors.New("the passkey's counter went backwards, so it may have been copied")
	case !m.Enabled():
		return p, m, errors.New("the account is disabled")
	}
	record, err := json.Marshal(credential)
	p.Credential = string(record)
	return p, m, err
}
