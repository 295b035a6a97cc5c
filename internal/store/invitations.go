package store

import (
	"time"

	"github.com/relatch/relatch/internal/site"
)

// InvitationState is where an account's latest invitation stands.
type InvitationState string

// The states. Lapsed is never stored; see [Invitation.StateAt].
const (
	Pending  InvitationState = "pending"
	Accepted InvitationState = "accepted"
	Revoked  InvitationState = "revoked"
	Lapsed   InvitationState = "expired"
)

// Invitation is an account's latest invitation.
type Invitation struct {
	AccountID string
	OrgID     site.OrgID
	SiteID    site.ID
	State     InvitationState
	// MessageID is empty in manual mode, where nothing is mailed.
	MessageID            string
	CreatedAt, ExpiresAt time.Time
}

var invitations = newTable("invitations", "account_id org_id site_id state message_id created_at expires_at")

func (i *Invitation) fields() []any {
	return []any{&i.AccountID, &i.OrgID, &i.SiteID, &i.State, &i.MessageID, &i.CreatedAt, &i.ExpiresAt}
}

// StateAt returns the state, or Lapsed for a pending invitation past its time.
func (i Invitation) StateAt(now time.Time) InvitationState {
	if i.State == Pending && !now.Before(i.ExpiresAt) {
		return Lapsed
	}
	return i.State
}

// Invitation returns an account's latest invitation.
func (r Reader) Invitation(accountID string) (Invitation, error) {
	return one[Invitation](r, invitations.selectAll+"WHERE account_id = ?", accountID)
}

// PutInvitation stores an invitation in place of the account's earlier one.
func (tx *Tx) PutInvitation(i Invitation) error {
	if err := tx.exec("DELETE FROM invitations WHERE account_id = ?", i.AccountID); err != nil {
		return err
	}
	return tx.exec(invitations.insert, i.fields()...)
}

// SetInvitationExpiry moves the time at which an invitation lapses.
func (tx *Tx) SetInvitationExpiry(accountID string, expires time.Time) error {
	return tx.exec("UPDATE invitations SET expires_at = ? WHERE account_id = ?", expires, accountID)
}

// EndInvitation moves a pending invitation to a final state, and reports whether there was one.
func (tx *Tx) EndInvitation(accountID string, state InvitationState) (bool, error) {
	n, err := tx.changed("UPDATE invitations SET state = ? WHERE account_id = ? AND state = ?", state, accountID, Pending)
	return n > 0, err
}
