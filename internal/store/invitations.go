package store

import (
	"time"

	"github.com/relatch/relatch/internal/site"
)

// InvitationState is where an account's latest invitation stands.
type InvitationState string

// The states. Expired is never stored; see [Invitation.StateAt].
const (
	Pending  InvitationState = "pending"
	Accepted InvitationState = "accepted"
	Revoked  InvitationState = "revoked"
	Expired  InvitationState = "expired"
)

// Invitation is an account's latest invitation.
type Invitation struct {
	AccountID string
	OrgID     site.OrgID
	SiteID    site.ID
	State     InvitationState
	// MessageID is empty in manual mode, where nothing is mailed.
	MessageID string
	// Franchise is the name of the new franchise whose owner is invited, or empty.
	Franchise            string
	CreatedAt, ExpiresAt time.Time
}

var invitationTable = newTable("invitations", func(i *Invitation) []column {
	return []column{
		{"account_id", textField(&i.AccountID)},
		{"org_id", textField(&i.OrgID)},
		{"site_id", textField(&i.SiteID)},
		{"state", textField(&i.State)},
		{"message_id", textField(&i.MessageID)},
		{"franchise", textField(&i.Franchise)},
		{"created_at", millisField(&i.CreatedAt)},
		{"expires_at", millisField(&i.ExpiresAt)},
	}
})

// StateAt returns the state, or Expired for a pending invitation past its time.
func (i Invitation) StateAt(now time.Time) InvitationState {
	if i.State == Pending && !now.Before(i.ExpiresAt) {
		return Expired
	}
	return i.State
}

// Invitation returns an account's latest invitation.
func (r Reader) Invitation(accountID string) (Invitation, error) {
	return invitationTable.get(r, "WHERE account_id = ?", text(accountID))
}

// Invitations returns a page of invitations, the newest account first, in one
// organization or, for "", in all but the staff's.
func (r Reader) Invitations(org site.OrgID, beforeID string, limit int) ([]Invitation, error) {
	clauses := "WHERE " + orgCondition(org) + " AND account_id < ? ORDER BY account_id DESC LIMIT ?"
	return invitationTable.list(r, clauses, text(org), text(pageEnd(beforeID)), integer(limit))
}

// PutInvitation stores an invitation in place of the account's earlier one.
func (tx *Tx) PutInvitation(i Invitation) error {
	if err := tx.exec("DELETE FROM invitations WHERE account_id = ?", text(i.AccountID)); err != nil {
		return err
	}
	return invitationTable.insert(tx, i)
}

// SetInvitationExpiry moves the time at which an invitation lapses.
func (tx *Tx) SetInvitationExpiry(accountID string, expires time.Time) error {
	return tx.exec("UPDATE invitations SET expires_at = ? WHERE account_id = ?", millis(expires), text(accountID))
}

// EndInvitation moves a pending invitation to a final state, and reports whether there was one.
func (tx *Tx) EndInvitation(accountID string, state InvitationState) (bool, error) {
	const query = "UPDATE invitations SET state = ? WHERE account_id = ? AND state = ?"
	return tx.execChanged(query, text(state), text(accountID), text(Pending))
}
