// Package audit names what is recorded about each step. An event holds the true
// outcome that the public answer hides, and never a secret.
package audit

import (
	"net/netip"
	"time"

	"github.com/relatch/relatch/internal/site"
)

// Type is the step that an event records.
type Type string

// Steps that people take, and what follows from them.
const (
	ResetRequested      Type = "reset.requested"
	ResetResent         Type = "reset.resent"
	ResetRefused        Type = "reset.refused"
	ResetCompleted      Type = "reset.completed"
	ResetCancelled      Type = "reset.cancelled"
	SignInLinkRequested Type = "signin_link.requested"
	SignedIn            Type = "signin.succeeded"
	SignInFailed        Type = "signin.failed"
	SessionEnded        Type = "session.ended"
	PasswordChanged     Type = "password.changed"
	TakeoverReported    Type = "password.disowned"
	InvitationAccepted  Type = "invitation.accepted"
	PhoneCodeRequested  Type = "phone_code.requested"
	FactorAdded         Type = "factor.added"
	FactorRemoved       Type = "factor.removed"
	FactorRefused       Type = "factor.refused"
	MessageSent         Type = "message.sent"
	MessageSkipped      Type = "message.skipped"
	MessageDelayed      Type = "message.delayed"
	MessageFailed       Type = "message.failed"
	MessageReported     Type = "message.reported"
)

// Steps that staff and API tokens take.
const (
	ResetSent               Type = "reset.sent"
	ResetForced             Type = "reset.forced"
	InvitationSent          Type = "invitation.sent"
	InvitationRevoked       Type = "invitation.revoked"
	TemporaryPasswordIssued Type = "temporary_password.issued"
	AccountCreated          Type = "account.created"
	AccountUpdated          Type = "account.updated"
	AccountErased           Type = "account.erased"
	AccountsImported        Type = "accounts.imported"
	AccountsExported        Type = "accounts.exported"
	ForceResetStarted       Type = "force_reset.started"
	OrganizationCreated     Type = "organization.created"
	OrganizationUpdated     Type = "organization.updated"
	SiteCreated             Type = "site.created"
	SiteUpdated             Type = "site.updated"
	TestMailSent            Type = "test_mail.sent"
	PasswordTested          Type = "directory.password_tested"
	TokenCreated            Type = "token.created"
	TokenRevoked            Type = "token.revoked"
	WebhookCreated          Type = "webhook.created"
	WebhookDeleted          Type = "webhook.deleted"
	SettingsUpdated         Type = "settings.updated"
	AuditExported           Type = "audit.exported"
)

// Types lists every type, for filters.
var Types = []Type{
	ResetRequested, ResetResent, ResetRefused, ResetCompleted, ResetCancelled,
	SignInLinkRequested, SignedIn, SignInFailed, SessionEnded,
	PasswordChanged, TakeoverReported, InvitationAccepted,
	PhoneCodeRequested, FactorAdded, FactorRemoved, FactorRefused,
	MessageSent, MessageSkipped, MessageDelayed, MessageFailed, MessageReported,
	ResetSent, ResetForced, InvitationSent, InvitationRevoked, TemporaryPasswordIssued,
	AccountCreated, AccountUpdated, AccountErased, AccountsImported, AccountsExported, ForceResetStarted,
	OrganizationCreated, OrganizationUpdated, SiteCreated, SiteUpdated, TestMailSent, PasswordTested,
	TokenCreated, TokenRevoked, WebhookCreated, WebhookDeleted, SettingsUpdated, AuditExported,
}

// Outcome is how a step ended.
type Outcome string

// The outcomes. A delivery report's outcome is "delivered", "bounced" or "complained".
const (
	OK                Outcome = "ok"
	Limited           Outcome = "limited"
	NoAccount         Outcome = "no_account"
	Disabled          Outcome = "disabled"
	NoPassword        Outcome = "no_password"
	NoAddress         Outcome = "no_address"
	Withdrawn         Outcome = "invitation_withdrawn"
	SeveralAccounts   Outcome = "several_accounts"
	Superseded        Outcome = "superseded"
	SecondFactor      Outcome = "second_factor"
	CountryNotAllowed Outcome = "country_not_allowed"
	WrongPassword     Outcome = "wrong_password"
	WrongCode         Outcome = "wrong_code"
	WrongPasskey      Outcome = "wrong_passkey"
	CodesOff          Outcome = "codes_off"
	Expired           Outcome = "expired"
	DeadLink          Outcome = "dead_link"
	WeakPassword      Outcome = "weak_password"
	Mismatch          Outcome = "mismatch"
	DirectoryFailed   Outcome = "directory_failed"
	DirectoryRefused  Outcome = "directory_refused"
	SenderFailed      Outcome = "sender_failed"
	RecipientRefused  Outcome = "recipient_refused"
	GivenUp           Outcome = "given_up"
)

// Actor is whoever takes a step.
type Actor struct {
	// Name is "staff:{address}", "token:{name}" or "cli". It is empty for the
	// public and for background work.
	Name string
	// Role is set for staff and API tokens.
	Role site.Role
	// AccountID is set for staff.
	AccountID string
	IP        netip.Addr
	UserAgent string
	// Language is the browser's wish, used in mail when the account has none.
	Language string
}

// Address returns the actor's IP address, or nothing.
func (a Actor) Address() string {
	if !a.IP.IsValid() {
		return ""
	}
	return a.IP.String()
}

// Network is what limits are counted against: the address, or its /64 for IPv6.
func (a Actor) Network() string {
	if network, err := a.IP.Prefix(64); err == nil && a.IP.Is6() {
		return network.String()
	}
	return a.Address()
}

// Event is one line of the audit log. The store sets ID and At.
type Event struct {
	ID      string
	At      time.Time
	OrgID   site.OrgID
	SiteID  site.ID
	Type    Type
	Outcome Outcome
	Actor   string
	IP      string
	// Address is the comparison form of the address or handle concerned.
	Address   string
	AccountID string
	// ExternalID is the account's id in an outside directory.
	ExternalID  string
	ChallengeID string
	Detail      string
	// Elapsed is, for a completed reset, the time since it was asked for.
	Elapsed time.Duration
}

// New starts an event at a site, with the outcome OK.
func New(site *site.Site, actor Actor, step Type) Event {
	return Event{OrgID: site.OrgID, SiteID: site.ID, Type: step, Outcome: OK, Actor: actor.Name, IP: actor.Address()}
}

// With returns the event with an outcome and a detail.
func (e Event) With(outcome Outcome, detail string) Event {
	e.Outcome, e.Detail = outcome, detail
	return e
}
