package factor

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// BeginUsing starts an assertion. It takes no identifier, so it can tell nothing about any account.
func (p *Passkeys) BeginUsing(ctx context.Context, site *tenant.Site, actor audit.Actor) (Ceremony, error) {
	party, err := relyingParty(site)
	if err != nil {
		return Ceremony{}, err
	}
	assertion, state, err := party.BeginDiscoverableLogin()
	if err != nil {
		return Ceremony{}, err
	}
	options, err := json.Marshal(assertion.Response)
	if err != nil {
		return Ceremony{}, err
	}
	return p.startCeremony(ctx, site, actor, members.Member{}, options, state)
}

// SignIn opens a session for the browser's answer to [Passkeys.BeginUsing].
func (p *Passkeys) SignIn(
	ctx context.Context, site *tenant.Site, actor audit.Actor, token string, answer []byte,
) (session signin.Session, err error) {
	used, err := p.checkAssertion(ctx, site, actor, token, answer)
	if err != nil {
		return signin.Session{}, err
	}
	err = p.store.Write(ctx, func(tx *store.Tx) (err error) {
		session, err = p.sessions.Open(tx, site, actor, used.member, store.ByPasskey)
		if err != nil {
			return err
		}
		return used.spend(tx)
	})
	return session, err
}

// Reset returns, for the browser's answer to [Passkeys.BeginUsing], a token that works as a mailed reset link's does.
func (p *Passkeys) Reset(
	ctx context.Context, site *tenant.Site, actor audit.Actor, token string, answer []byte,
) (resetToken string, err error) {
	used, err := p.checkAssertion(ctx, site, actor, token, answer)
	if err != nil {
		return "", err
	}
	requested := used.member.Tag(audit.New(&site.Site, actor, audit.ResetRequested)).With(audit.OK, "passkey")
	err = p.store.Write(ctx, func(tx *store.Tx) (err error) {
		resetToken, err = p.challenges.CreateToken(tx, site, store.PasskeyReset, used.member, nil)
		if err != nil {
			return err
		}
		if err := tx.Record(requested); err != nil {
			return err
		}
		return used.spend(tx)
	})
	return resetToken, err
}

// assertion is a use of a passkey.
type assertion struct {
	ceremonyID string
	passkey    store.Passkey
	member     members.Member
}

// spend uses the ceremony up, and stores the passkey's new signature count.
func (a assertion) spend(tx *store.Tx) error {
	if err := challenge.Spend(tx, a.ceremonyID); err != nil {
		return passkeyRefused(err)
	}
	if err := tx.UsePasskey(a.passkey.ID, a.passkey.Credential); err != nil {
		return passkeyRefused(err)
	}
	return nil
}

// checkAssertion checks the browser's answer without spending its ceremony, and audits a wrong one.
func (p *Passkeys) checkAssertion(
	ctx context.Context, site *tenant.Site, actor audit.Actor, token string, answer []byte,
) (assertion, error) {
	party, err := relyingParty(site)
	if err != nil {
		return assertion{}, err
	}
	ceremonyID, state, err := p.resumeCeremony(ctx, site, token, "")
	if err != nil {
		return assertion{}, err
	}
	used, err := p.verifySignature(ctx, site, party, state, answer)
	if err != nil {
		failed := used.member.Tag(audit.New(&site.Site, actor, audit.SignInFailed))
		p.limiter.RecordRefusal(ctx, actor, failed.With(audit.WrongPasskey, err.Error()))
		return assertion{}, passkeyRefused(err)
	}
	used.ceremonyID = ceremonyID
	return used, nil
}

// verifySignature returns the passkey with its record brought up to date. After an error, the result still has the
// member if that was found.
func (p *Passkeys) verifySignature(
	ctx context.Context, site *tenant.Site, party *webauthn.WebAuthn, state webauthn.SessionData, answer []byte,
) (used assertion, err error) {
	parsed, err := protocol.ParseCredentialRequestResponseBytes(answer)
	if err != nil {
		return used, err
	}
	findUser := func(credentialID, _ []byte) (_ webauthn.User, err error) {
		used.passkey, err = p.store.Read(ctx).PasskeyByCredential(site.ID, credentialID)
		if err != nil {
			return nil, err
		}
		used.member, err = p.members.Get(ctx, site, used.passkey.AccountID)
		if err != nil {
			return nil, err
		}
		return newPasskeyUser(used.member, used.passkey)
	}
	verified, err := party.ValidateDiscoverableLogin(findUser, state, parsed)
	switch {
	case err != nil:
		return used, err
	case verified.Authenticator.CloneWarning:
		return used, errors.New("the passkey's counter went backwards, so it may have been copied")
	case !used.member.Enabled():
		return used, errors.New("the account is disabled")
	}
	record, err := json.Marshal(verified)
	used.passkey.Credential = string(record)
	return used, err
}
