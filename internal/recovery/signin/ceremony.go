package signin

import (
	"context"
	"encoding/json"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// ceremoniesPerHour is per network. Anyone can begin one, and each is a row.
const ceremoniesPerHour = 300

// Ceremony is the first half of a WebAuthn exchange.
type Ceremony struct {
	// Token comes back with the browser's answer, and works once.
	Token string
	// Options is the JSON form of what navigator.credentials takes as publicKey.
	Options json.RawMessage
}

// relyingParty binds passkeys to the site's own host. Each must verify its user,
// since it stands in for the password.
func relyingParty(site *tenant.Site) (*webauthn.WebAuthn, error) {
	if !site.Passkeys.IsOn() {
		return nil, apperr.TurnedOff()
	}
	return webauthn.New(&webauthn.Config{
		RPID: site.URL.Host(), RPDisplayName: site.Brand, RPOrigins: append([]string{site.URL.Origin()}, site.Origins...),
		AuthenticatorSelection: protocol.AuthenticatorSelection{
			ResidentKey: protocol.ResidentKeyRequirementRequired, RequireResidentKey: new(true), UserVerification: protocol.VerificationRequired,
		},
	})
}

type ceremonyOptions interface {
	protocol.PublicKeyCredentialCreationOptions | protocol.PublicKeyCredentialRequestOptions
}

func startCeremony[O ceremonyOptions](ctx context.Context, s *Service, site *tenant.Site, actor audit.Actor, m members.Member, options O, data *webauthn.SessionData) (c Ceremony, err error) {
	state, err := json.Marshal(data)
	if err != nil {
		return c, err
	}
	if c.Options, err = json.Marshal(options); err != nil {
		return c, err
	}
	if err := s.takeHourly(ctx, store.Counter{Subject: store.OfNetwork(site.OrgID, actor.Network()), Name: "ceremonies"}, ceremoniesPerHour); err != nil {
		return c, err
	}
	err = s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		c.Token, err = s.Mint(tx, site, store.Ceremony, m, state)
		return err
	})
	return c, err
}

// resumeCeremony returns an unspent ceremony that was begun for the given account, or for nobody.
func (s *Service) resumeCeremony(ctx context.Context, site *tenant.Site, token, accountID string) (ticket recovery.Ticket, data webauthn.SessionData, err error) {
	ticket, err = s.Present(ctx, site, store.Ceremony, token)
	if apperr.Is(err, apperr.InvalidToken) || err == nil && ticket.Member.ID != accountID {
		return ticket, data, errPasskeyRefused(err)
	}
	if err == nil {
		err = json.Unmarshal(ticket.State, &data)
	}
	return ticket, data, err
}

// passkeyUser is a member as the WebAuthn library sees one.
type passkeyUser struct {
	member      members.Member
	credentials []webauthn.Credential
}

func newPasskeyUser(m members.Member, passkeys ...store.Passkey) (passkeyUser, error) {
	user := passkeyUser{m, make([]webauthn.Credential, len(passkeys))}
	for i, p := range passkeys {
		if err := json.Unmarshal([]byte(p.Credential), &user.credentials[i]); err != nil {
			return user, err
		}
	}
	return user, nil
}

func (u passkeyUser) WebAuthnID() []byte                         { return []byte(u.member.ID) }
func (u passkeyUser) WebAuthnName() string                       { return u.member.Email }
func (u passkeyUser) WebAuthnDisplayName() string                { return u.member.Name }
func (u passkeyUser) WebAuthnCredentials() []webauthn.Credential { return u.credentials }

func errPasskeyRefused(cause error) *apperr.Error {
	return apperr.New(apperr.InvalidCredentials, "error.passkey_refused").Because(cause)
}
