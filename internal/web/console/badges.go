package console

import (
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/sender"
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
func isWaiting(account accounts.View) bool {
	return account.Invitation != nil && account.Invitation.State != accounts.InvitationAccepted
}

// accountBadge says whether the account can sign in.
func accountBadge(account accounts.View) badge {
	state := stateBadge(account)
	if account.SecondFactor {
		state.Note = "Has a second factor"
	}
	return state
}

func stateBadge(account accounts.View) badge {
	// Someone who was invited with a password of their own can sign in, whatever becomes of the invitation.
	needsInvitation := isWaiting(account) && (account.MustChange || !account.HasPassword)
	switch {
	case account.Directory == accounts.MissingThere:
		return newBadge(neutral, "Not in the directory")
	case !account.Active:
		return newBadge(neutral, "Disabled")
	case account.DisabledOutside:
		return newBadge(neutral, "Disabled in the directory")
	case account.Withdrawn:
		return newBadge(neutral, "Invitation revoked")
	case needsInvitation && account.Invitation.State == accounts.InvitationExpired:
		return newBadge(bad, "Invitation expired")
	case needsInvitation && account.Invitation.State == accounts.InvitationPending:
		return newBadge(warn, "Invited")
	case account.MustChange:
		return newBadge(warn, "Must change password")
	case !account.HasPassword:
		return newBadge(neutral, "No password")
	case account.Directory == accounts.UnknownThere:
		return newBadge(neutral, "State unknown")
	default:
		return newBadge(good, "Active")
	}
}

func invitationBadge(invitation *accounts.Invitation) badge {
	switch invitation.State {
	case accounts.InvitationAccepted:
		return newBadge(good, "Accepted")
	case accounts.InvitationPending:
		return badge{Text: "Pending", Tone: warn, Note: "Until " + day(invitation.ExpiresAt.UTC())}
	case accounts.InvitationExpired:
		return newBadge(bad, "Expired")
	default:
		return newBadge(neutral, capital(invitation.State))
	}
}

// deliveryBadge says what became of an invitation's mail.
func deliveryBadge(invitation *accounts.Invitation) badge {
	var delivery badge
	switch state := invitation.Mail; {
	case invitation.MessageID == "":
		delivery = newBadge(neutral, "Manual")
	case state == "":
		// The message has been cleared away.
	case state == accounts.MailQueued && invitation.Problem != "":
		delivery = newBadge(warn, "Delayed")
	case state == accounts.MailQueued, state == accounts.MailSent, state == accounts.MailSkipped:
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
