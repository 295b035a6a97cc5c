package console

import (
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/store"
)

// tone is the class that colours a state.
type tone string

const (
	good    tone = "good"
	bad     tone = "bad"
	warn    tone = "warn"
	neutral tone = "neutral"
)

// badge is a state in a word or two. The zero badge is no state.
type badge struct {
	Text string
	Tone tone
	// Note stands under the badge in a table or a list of facts.
	Note string
}

func newBadge(colour tone, text string) badge { return badge{Text: text, Tone: colour} }

// isWaiting reports whether the account was invited and has not come in yet.
func isWaiting(account admin.AccountView) bool {
	return account.Invitation != nil && account.Invitation.State != store.Accepted
}

// accountBadge says whether the account can sign in.
func accountBadge(account admin.AccountView) badge {
	switch {
	case !account.Active:
		return newBadge(neutral, "Disabled")
	case account.Withdrawn:
		return newBadge(neutral, "Invitation revoked")
	case isWaiting(account) && account.Invitation.State == store.Lapsed:
		return newBadge(bad, "Invitation expired")
	case isWaiting(account) && account.Invitation.State == store.Pending:
		return newBadge(warn, "Invited")
	case account.MustChange:
		return newBadge(warn, "Must change password")
	case !account.HasPassword:
		return newBadge(neutral, "No password")
	default:
		return newBadge(good, "Active")
	}
}

func invitationBadge(invitation *admin.InvitationView) badge {
	switch invitation.State {
	case store.Accepted:
		return newBadge(good, "Accepted")
	case store.Pending:
		return badge{Text: "Pending", Tone: warn, Note: "Until " + day(invitation.ExpiresAt.UTC())}
	case store.Lapsed:
		return newBadge(bad, "Expired")
	default:
		return newBadge(neutral, capital(invitation.State))
	}
}

// deliveryBadge says what became of an invitation's mail.
func deliveryBadge(invitation *admin.InvitationView) badge {
	var delivery badge
	switch state := invitation.Mail; {
	case invitation.MessageID == "":
		delivery = newBadge(neutral, "Manual")
	case state == "":
		// The message has been cleared away.
	case state == store.Queued && invitation.Problem != "":
		delivery = newBadge(warn, "Delayed")
	case state == store.Queued, state == store.Sent, state == store.Skipped:
		delivery = newBadge(neutral, capital(state))
	case sender.Outcome(state) == sender.Delivered:
		delivery = newBadge(good, "Delivered")
	default:
		delivery = newBadge(bad, capital(state))
	}
	delivery.Note = invitation.Problem
	return delivery
}

func outcomeBadge(outcome audit.Outcome) badge {
	switch outcome {
	case audit.OK:
		return newBadge(good, "OK")
	case audit.Outcome(sender.Delivered):
		return newBadge(good, capital(outcome))
	case audit.Outcome(sender.Bounced), audit.Outcome(sender.Complained),
		audit.DirectoryFailed, audit.SenderFailed, audit.RecipientRefused, audit.GivenUp:
		return newBadge(bad, capital(outcome))
	default:
		return newBadge(warn, capital(outcome))
	}
}

func findingBadge(level directory.Level) badge {
	switch level {
	case directory.OK:
		return newBadge(good, "OK")
	case directory.Warning:
		return newBadge(warn, "Warning")
	case directory.Failure:
		return newBadge(bad, "Failure")
	default:
		return badge{}
	}
}
