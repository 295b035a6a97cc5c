package factor

import (
	"context"
	"encoding/json"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// ceremoniesPerHour is per network. Anyone can begin a ceremony, and each is a row.
const ceremoniesPerHour = 300

// Ceremony is the first half of a WebAuthn registration or assertion.
type Ceremony struct {
	// Token comes back with the browser's answer, and works once.
	Token string
	// Options is the JSON form of what navigator.credentials takes as publicKey.
	Options json.RawMessage
}

// relyingParty binds passkeys to the site's own host. Each must verify its user, since it stands in for the password.
func relyingParty(site *tenant.Site) (*webauthn.WebAuthn, error) {
	if !site.Passkeys.IsOn() {
		return nil, apperr.TurnedOff()
	}
	return webauthn.New(&webauthn.Config{
		RPID:          site.URL.Host(),
		RPDisplayName: site.Brand,
		RPOrigins:     append([]string{site.URL.Origin()}, site.Origins...),
		AuthenticatorSelection: protocol.AuthenticatorSelection{
			ResidentKey:        protocol.ResidentKeyRequirementRequired,
			RequireResidentKey: new(true),
			UserVerification:   protocol.VerificationRequired,
		},
	})
}

// startCeremony keeps a ceremony's state in a challenge, for a member or for nobody.
func (p *Passkeys) startCeremony(
	ctx context.Context, site *tenant.Site, actor audit.Actor, member members.Member,
	options json.RawMessage, state *webauthn.SessionData,
) (Ceremony, error) {
	stateJSON, err := json.Marshal(state)
	if err != nil {
		return Ceremony{}, err
	}
	begun := store.Counter{Subject: store.OfNetwork(site.OrgID, actor.Network()), Name: "ceremonies"}
	if err := p.limiter.TakeHourly(ctx, begun, ceremoniesPerHour); err != nil {
		return Ceremony{}, err
	}
	ceremony := Ceremony{Options: options}
	err = p.store.Write(ctx, func(tx *store.Tx) (err error) {
		ceremony.Token, err = p.challenges.CreateToken(tx, site, store.Ceremony, member, stateJSON)
		return err
	})
	return ceremony, err
}

// resumeCeremony returns an unspent ceremony that was begun for the given account, or with "" for nobody.
func (p *Passkeys) resumeCeremony(
	ctx context.Context, site *tenant.Site, token, accountID string,
) (challengeID string, state webauthn.SessionData, err error) {
	valid, err := p.challenges.CheckToken(ctx, site, store.Ceremony, token)
	if apperr.Is(err, apperr.InvalidToken) {
		return "", state, passkeyRefused(err)
	}
	if err != nil {
		return "", state, err
	}
	if valid.Member.ID != accountID {
		return "", state, passkeyRefused(nil)
	}
	err = json.Unmarshal(valid.State, &state)
	return valid.ChallengeID, state, err
}

// passkeyUser is a member as the WebAuthn library sees one.
type passkeyUser struct {
	member      members.Member
	credentials []webauthn.Credential
}

func newPasskeyUser(member members.Member, passkeys ...store.Passkey) (passkeyUser, error) {
	user := passkeyUser{member: member, credentials: make([]webauthn.Credential, len(passkeys))}
	for i, passkey := range passkeys {
		if err := json.Unmarshal([]byte(passkey.Credential), &user.credentials[i]); err != nil {
			return user, err
		}
	}
	return user, nil
}

func (u passkeyUser) WebAuthnID() []byte                         { return []byte(u.member.ID) }
func (u passkeyUser) WebAuthnName() string                       { return u.member.Email }
func (u passkeyUser) WebAuthnDisplayName() string                { return u.member.Name }
func (u passkeyUser) WebAuthnCredentials() []webauthn.Credential { return u.credentials }

func passkeyRefused(cause error) *apperr.Error {
	return apperr.New(apperr.InvalidCredentials, "error.passkey_refused").Because(cause)
}
