package store

import (
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
)

// Purpose is the one thing that a challenge's secrets can do.
type Purpose string

// The purposes.
const (
	// Reset is a reset that anyone may ask for.
	Reset Purpose = "reset"
	// StaffReset is a reset that staff or Relatch itself started.
	StaffReset Purpose = "staff_reset"
	// ForcedReset is the link in the mail that tells of a forced reset.
	ForcedReset Purpose = "forced_reset"
	// PasskeyReset is a reset that a passkey earned. It is never mailed.
	PasskeyReset Purpose = "passkey_reset"
	// Invite has a set-password link, and a temporary password as its code.
	Invite Purpose = "invite"
	// Temporary has only a temporary password, as its code.
	Temporary Purpose = "temporary"
	// RecoveryCode has a saved code as its token.
	RecoveryCode Purpose = "recovery_code"
	SignInLink   Purpose = "signin_link"
	// HandOver carries a session to another site of the organization.
	HandOver Purpose = "hand_over"
	// Takeover is the "this wasn't me" link. Its Identifier is the address that was
	// told, and it has a Hint for as long as it may put that address back.
	Takeover Purpose = "disown"
	// VerifyPhone has the number as its Identifier.
	VerifyPhone Purpose = "verify_phone"
	// Ceremony holds a passkey ceremony's state.
	Ceremony Purpose = "ceremony"
	// FirstAdmin makes the first staff account.
	FirstAdmin Purpose = "first_admin"
)

// Challenge is one attempt to get in.
type Challenge struct {
	ID       string
	OrgID    site.OrgID
	SiteID   site.ID
	Purpose  Purpose
	Channel  sender.Channel
	Delivery site.Delivery
	// Identifier is what was typed, less blanks.
	Identifier string
	// Hint is the masked address that the asker was shown.
	Hint string
	// AccountID is empty until an account is found, and for good if none is.
	AccountID string
	// Binding is a digest of the account's address and password stamp.
	Binding     secret.Digest
	TokenDigest secret.Digest
	CodeDigest  secret.Digest
	// Sealed holds the secrets for as long as they may have to be sent.
	Sealed secret.Sealed
	// Closed is set once the challenge is spent or void. The row stays, so that
	// it goes on answering like one whose account never existed.
	Closed    bool
	Tries     int
	CreatedAt time.Time
	// AskedAt is the time of the latest request or resend.
	AskedAt       time.Time
	LinkExpiresAt time.Time
	CodeExpiresAt time.Time
	// SweepAt is when Sealed is erased, and DeleteAt when the row is.
	SweepAt, DeleteAt time.Time
}

var challengeTable = newTable("challenges", `id org_id site_id purpose channel delivery identifier hint account_id binding token_digest code_digest
	sealed closed tries created_at asked_at link_expires_at code_expires_at sweep_at delete_at`)

func (c *Challenge) fields() []any {
	return []any{
		&c.ID, &c.OrgID, &c.SiteID, &c.Purpose, &c.Channel, &c.Delivery, &c.Identifier, &c.Hint, optional{&c.AccountID}, &c.Binding, &c.TokenDigest, &c.CodeDigest,
		&c.Sealed, &c.Closed, &c.Tries, &c.CreatedAt, &c.AskedAt, &c.LinkExpiresAt, &c.CodeExpiresAt, &c.SweepAt, &c.DeleteAt,
	}
}

// Challenge returns one of a site's challenges.
func (r Reader) Challenge(siteID site.ID, id string) (Challenge, error) {
	return one[Challenge](r.batched(), challengeTable.selectAll+"WHERE id = ? AND site_id = ?", id, siteID)
}

// LockChallenge returns a challenge that no one else can change until the commit.
func (tx *Tx) LockChallenge(siteID site.ID, id string) (Challenge, error) {
	return one[Challenge](tx.Reader, challengeTable.selectAll+"WHERE id = ? AND site_id = ?"+forUpdate, id, siteID)
}

// ChallengeByToken returns the site's challenge whose token has one of the digests.
func (r Reader) ChallengeByToken(siteID site.ID, digests []secret.Digest) (Challenge, error) {
	return byDigest[Challenge](r, challengeTable.selectAll+"WHERE token_digest = ? AND site_id = ?", digests, siteID)
}

// byDigest runs a query for each digest in turn, as its first argument, until one finds a row.
func byDigest[T any, R row[T]](r Reader, query string, digests []secret.Digest, args ...any) (T, error) {
	for _, digest := range digests {
		if found, err := all[T, R](r, query, append([]any{digest}, args...)...); err != nil || len(found) > 0 {
			return first(found, err)
		}
	}
	return *new(T), ErrNotFound
}

// OpenChallenges returns an account's open challenges of one purpose at one site.
func (r Reader) OpenChallenges(siteID site.ID, accountID string, p Purpose) ([]Challenge, error) {
	return all[Challenge](r, challengeTable.selectAll+"WHERE account_id = ? AND site_id = ? AND purpose = ? AND NOT closed", accountID, siteID, p)
}

// AddChallenge stores a new challenge.
func (tx *Tx) AddChallenge(c Challenge) error { return tx.AddChallenges([]Challenge{c}) }

// AddChallenges stores new challenges.
func (tx *Tx) AddChallenges(challenges []Challenge) error {
	_, err := execEach(tx, challengeTable.insert, challenges, func(c Challenge) []any { return c.fields() })
	return err
}

// ArmChallenge gives an open challenge its account and secrets, provided that
// it still holds the sealed value was. Otherwise it returns [ErrNotFound].
func (tx *Tx) ArmChallenge(c Challenge, was secret.Sealed) error {
	return tx.ArmChallenges([]Arming{{Challenge: c, Was: was}})
}

// Arming is the arguments of one [Tx.ArmChallenge].
type Arming struct {
	Challenge Challenge
	Was       secret.Sealed
}

// ArmChallenges does [Tx.ArmChallenge] for each. If any does not match, it arms the others and returns [ErrNotFound].
func (tx *Tx) ArmChallenges(armings []Arming) error {
	const query = `UPDATE challenges SET account_id = ?, binding = ?, token_digest = ?, code_digest = ?, sealed = ?, link_expires_at = ?, code_expires_at = ?
		WHERE id = ? AND NOT closed AND sealed IS NOT DISTINCT FROM ?`
	return eachChanged(execEach(tx, query, armings, func(a Arming) []any {
		c := a.Challenge
		return []any{optional{&c.AccountID}, c.Binding, c.TokenDigest, c.CodeDigest, c.Sealed, c.LinkExpiresAt, c.CodeExpiresAt, c.ID, a.Was}
	}))
}

// SetChallengeLife moves the times at which a challenge's secrets expire.
func (tx *Tx) SetChallengeLife(c Challenge) error {
	return tx.exec("UPDATE challenges SET link_expires_at = ?, code_expires_at = ? WHERE id = ?", c.LinkExpiresAt, c.CodeExpiresAt, c.ID)
}

// SetChallengeSeal replaces or, for nil, erases an open challenge's sealed value.
func (tx *Tx) SetChallengeSeal(id string, sealed secret.Sealed) error {
	return tx.exec("UPDATE challenges SET sealed = ? WHERE id = ? AND NOT closed", sealed, id)
}

// AddTries changes the number of tries that a challenge's code has had.
func (tx *Tx) AddTries(id string, n int) error {
	return tx.exec("UPDATE challenges SET tries = tries + ? WHERE id = ?", n, id)
}

// MarkAsked records a resend.
func (tx *Tx) MarkAsked(id string) error {
	return tx.exec("UPDATE challenges SET asked_at = ? WHERE id = ?", tx.Now, id)
}

// KeepAddress stops an account's [Takeover] links from putting an earlier address back.
func (tx *Tx) KeepAddress(accountID string) error {
	return tx.exec("UPDATE challenges SET hint = '' WHERE account_id = ? AND purpose = ?", accountID, Takeover)
}

const closeChallenges = "UPDATE challenges SET closed = TRUE, token_digest = NULL, code_digest = NULL, sealed = NULL WHERE NOT closed AND "

// CloseChallenge spends or voids a challenge. Of simultaneous callers one
// succeeds, and the others get [ErrNotFound].
func (tx *Tx) CloseChallenge(id string) error { return tx.execOne(closeChallenges+"id = ?", id) }

// CloseChallenges voids all of an account's challenges, except the two kinds
// that are meant to outlive a change of password.
func (tx *Tx) CloseChallenges(accountID string) error {
	return tx.exec(closeChallenges+"account_id = ? AND purpose NOT IN (?, ?)", accountID, Takeover, RecoveryCode)
}

// DeleteChallenges removes an account's challenges of one purpose that were
// made at or after since, at one site or, for "", at all.
func (tx *Tx) DeleteChallenges(siteID site.ID, accountID string, p Purpose, since time.Time) error {
	return tx.exec("DELETE FROM challenges WHERE account_id = ? AND purpose = ? AND created_at >= ? AND ? IN ('', site_id)", accountID, p, since, siteID)
}
