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
	// Identifier is what was typed, without blanks.
	Identifier string
	// Hint is the masked address that the requester was shown.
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

var challengeTable = newTable("challenges", func(c *Challenge) []column {
	return []column{
		{"id", textField(&c.ID)},
		{"org_id", textField(&c.OrgID)},
		{"site_id", textField(&c.SiteID)},
		{"purpose", textField(&c.Purpose)},
		{"channel", textField(&c.Channel)},
		{"delivery", textField(&c.Delivery)},
		{"identifier", textField(&c.Identifier)},
		{"hint", textField(&c.Hint)},
		{"account_id", optionalTextField(&c.AccountID)},
		{"binding", blobField(&c.Binding)},
		{"token_digest", blobField(&c.TokenDigest)},
		{"code_digest", blobField(&c.CodeDigest)},
		{"sealed", blobField(&c.Sealed)},
		{"closed", booleanField(&c.Closed)},
		{"tries", integerField(&c.Tries)},
		{"created_at", millisField(&c.CreatedAt)},
		{"asked_at", millisField(&c.AskedAt)},
		{"link_expires_at", millisField(&c.LinkExpiresAt)},
		{"code_expires_at", millisField(&c.CodeExpiresAt)},
		{"sweep_at", millisField(&c.SweepAt)},
		{"delete_at", millisField(&c.DeleteAt)},
	}
})

// Challenge returns one of a site's challenges.
func (r Reader) Challenge(siteID site.ID, id string) (Challenge, error) {
	return challengeTable.get(r.batched(), "WHERE id = ? AND site_id = ?", text(id), text(siteID))
}

// LockChallenge returns a challenge that no one else can change until the commit.
func (tx *Tx) LockChallenge(siteID site.ID, id string) (Challenge, error) {
	return challengeTable.lock(tx, "WHERE id = ? AND site_id = ?", text(id), text(siteID))
}

// ChallengeByToken returns the site's challenge whose token has one of the digests.
func (r Reader) ChallengeByToken(siteID site.ID, digests []secret.Digest) (Challenge, error) {
	return challengeTable.getByDigest(r, "WHERE token_digest = ? AND site_id = ?", digests, text(siteID))
}

// OpenChallenges returns an account's open challenges of one purpose at one site.
func (r Reader) OpenChallenges(siteID site.ID, accountID string, p Purpose) ([]Challenge, error) {
	const where = "WHERE account_id = ? AND site_id = ? AND purpose = ? AND NOT closed"
	return challengeTable.list(r, where, text(accountID), text(siteID), text(p))
}

// ChallengesLike returns, by account, open challenges whose code has not expired and has had fewer than maxTries. For
// each given challenge it looks for the few latest that have the same account, site, purpose and channel.
func (tx *Tx) ChallengesLike(challenges []Challenge, maxTries int) (map[string][]Challenge, error) {
	const where = `
		WHERE account_id = ? AND site_id = ? AND purpose = ? AND channel = ?
			AND NOT closed AND code_expires_at > ? AND tries < ? `
	argsOf := func(c Challenge) []arg {
		return []arg{
			text(c.AccountID), text(c.SiteID), text(c.Purpose), text(c.Channel), millis(tx.Now), integer(maxTries),
		}
	}
	// Most accounts have none, and learning that costs much less than asking for whole rows in order.
	probes := make([]statement, len(challenges))
	for i, c := range challenges {
		probes[i] = tx.newStatement("SELECT 1 FROM challenges"+where+"LIMIT 1", argsOf(c)...)
		probes[i].targets = []any{new(int)}
	}
	if err := tx.executeAll(probes); err != nil {
		return nil, err
	}
	found := map[string][]Challenge{}
	for i, c := range challenges {
		if probes[i].rows == 0 {
			continue
		}
		like, err := challengeTable.list(tx.Reader, where+"ORDER BY code_expires_at DESC LIMIT 8", argsOf(c)...)
		if err != nil {
			return nil, err
		}
		found[c.AccountID] = append(found[c.AccountID], like...)
	}
	return found, nil
}

// AddChallenge stores a new challenge.
func (tx *Tx) AddChallenge(c Challenge) error {
	return challengeTable.insert(tx, c)
}

// AddChallenges stores new challenges.
func (tx *Tx) AddChallenges(challenges []Challenge) error {
	return challengeTable.insert(tx, challenges...)
}

// Issuance is a challenge with its new account, digests and lifetimes.
type Issuance struct {
	Challenge Challenge
	// Was is the sealed value that the challenge had when it was read.
	Was secret.Sealed
}

// IssueChallenges gives open challenges their accounts and secrets, provided that each still has the sealed value that
// it was read with. If any has not, it changes the others and returns [ErrNotFound].
func (tx *Tx) IssueChallenges(issuances []Issuance) error {
	const query = `
		UPDATE challenges
		SET account_id = ?, binding = ?,
			token_digest = ?, code_digest = ?, sealed = ?,
			link_expires_at = ?, code_expires_at = ?
		WHERE id = ? AND NOT closed AND sealed IS NOT DISTINCT FROM ?`
	statements := make([]statement, len(issuances))
	for i, issuance := range issuances {
		c := issuance.Challenge
		statements[i] = tx.newStatement(query,
			optionalText(c.AccountID), blob(c.Binding),
			blob(c.TokenDigest), blob(c.CodeDigest), blob(c.Sealed),
			millis(c.LinkExpiresAt), millis(c.CodeExpiresAt),
			text(c.ID), blob(issuance.Was),
		)
	}
	if err := tx.executeAll(statements); err != nil {
		return err
	}
	return requireRows(statements...)
}

// SetChallengeLife moves the times at which a challenge's secrets expire.
func (tx *Tx) SetChallengeLife(c Challenge) error {
	const query = "UPDATE challenges SET link_expires_at = ?, code_expires_at = ? WHERE id = ?"
	return tx.exec(query, millis(c.LinkExpiresAt), millis(c.CodeExpiresAt), text(c.ID))
}

// SetChallengeSeal replaces an open challenge's sealed value.
func (tx *Tx) SetChallengeSeal(id string, sealed secret.Sealed) error {
	return tx.exec("UPDATE challenges SET sealed = ? WHERE id = ? AND NOT closed", blob(sealed), text(id))
}

// EraseChallengeSeals erases the sealed values of challenges.
func (tx *Tx) EraseChallengeSeals(ids []string) error {
	return tx.execForEachID("UPDATE challenges SET sealed = NULL WHERE id = ? AND NOT closed", ids)
}

// TouchChallenges writes challenges back unchanged, which locks them until the commit.
func (tx *Tx) TouchChallenges(ids []string) error {
	return tx.execForEachID("UPDATE challenges SET tries = tries WHERE id = ?", ids)
}

func (tx *Tx) execForEachID(query string, ids []string) error {
	statements := make([]statement, len(ids))
	for i, id := range ids {
		statements[i] = tx.newStatement(query, text(id))
	}
	return tx.executeAll(statements)
}

// AddTries changes the number of tries that a challenge's code has had.
func (tx *Tx) AddTries(id string, n int) error {
	return tx.exec("UPDATE challenges SET tries = tries + ? WHERE id = ?", integer(n), text(id))
}

// MarkAsked records a resend.
func (tx *Tx) MarkAsked(id string) error {
	return tx.exec("UPDATE challenges SET asked_at = ? WHERE id = ?", millis(tx.Now), text(id))
}

// KeepAddress stops an account's [Takeover] links from putting an earlier address back.
func (tx *Tx) KeepAddress(accountID string) error {
	const query = "UPDATE challenges SET hint = '' WHERE account_id = ? AND purpose = ?"
	return tx.exec(query, text(accountID), text(Takeover))
}

// closeChallenges must be followed by a condition that says which.
const closeChallenges = `
	UPDATE challenges
	SET closed = TRUE, token_digest = NULL, code_digest = NULL, sealed = NULL
	WHERE NOT closed AND `

// CloseChallenge spends or voids a challenge. Of simultaneous callers one
// succeeds, and the others get [ErrNotFound].
func (tx *Tx) CloseChallenge(id string) error {
	return tx.execOne(closeChallenges+"id = ?", text(id))
}

// CloseChallenges voids all of an account's challenges, except the two kinds
// that are meant to outlive a change of password.
func (tx *Tx) CloseChallenges(accountID string) error {
	const query = closeChallenges + "account_id = ? AND purpose NOT IN (?, ?)"
	return tx.exec(query, text(accountID), text(Takeover), text(RecoveryCode))
}

// DeleteChallenges removes an account's challenges of one purpose that were
// made at or after since, at one site or, for "", at all.
func (tx *Tx) DeleteChallenges(siteID site.ID, accountID string, p Purpose, since time.Time) error {
	const query = `
		DELETE FROM challenges
		WHERE account_id = ? AND purpose = ? AND created_at >= ? AND ? IN ('', site_id)`
	return tx.exec(query, text(accountID), text(p), millis(since), text(siteID))
}
