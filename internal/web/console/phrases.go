package console

import (
	"cmp"
	"strings"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
)

var mailNames = map[message.Kind]string{
	message.StaffReset:        "Staff-sent reset",
	message.SignInLink:        "Sign-in link",
	message.PasswordChanged:   "“Password changed”",
	message.NoPassword:        "“How you sign in”",
	message.AddressChanged:    "“Address changed”",
	message.TemporaryPassword: "“Temporary password issued”",
}

func mailName(kind message.Kind) string { return cmp.Or(mailNames[kind], capital(kind)) }

var senderLabels = map[string]string{
	"":          "the sender",
	"smtp":      "the SMTP server",
	"sendgrid":  "SendGrid",
	"ses":       "Amazon SES",
	"directory": "the directory, which mails its own code",
}

func senderLabel(name string) string { return cmp.Or(senderLabels[name], capital(name)) }

var stepTexts = map[audit.Type]string{
	audit.ResetRequested:          "A reset was asked for.",
	audit.ResetResent:             "The code was asked for again.",
	audit.ResetRefused:            "An attempt to set a password was refused.",
	audit.ResetCompleted:          "The password was reset.",
	audit.ResetCancelled:          "The request was cancelled from its mail.",
	audit.SignInLinkRequested:     "A sign-in link was asked for.",
	audit.SignedIn:                "Signed in.",
	audit.SignInFailed:            "A sign-in failed.",
	audit.SessionEnded:            "A session was ended.",
	audit.PasswordChanged:         "The password was changed.",
	audit.TakeoverReported:        "The person pressed “This wasn't me”.",
	audit.InvitationAccepted:      "The invitation was accepted.",
	audit.PhoneCodeRequested:      "A code to verify a phone number was asked for.",
	audit.FactorAdded:             "A way back in was added.",
	audit.FactorRemoved:           "A way back in was removed.",
	audit.FactorRefused:           "A phone number was not verified.",
	audit.ResetSent:               "Staff sent a reset.",
	audit.ResetForced:             "A password change was forced.",
	audit.InvitationSent:          "An invitation was issued.",
	audit.InvitationRevoked:       "The invitation was revoked.",
	audit.TemporaryPasswordIssued: "A temporary password was issued.",
	audit.AccountCreated:          "The account was created.",
	audit.AccountUpdated:          "The account was changed.",
	audit.TestMailSent:            "Staff tried a test mail.",
}

func stepText(step audit.Type) string { return cmp.Or(stepTexts[step], capital(step)+".") }

// reasons complete a sentence after a colon.
var reasons = map[audit.Outcome]string{
	audit.Limited:           "there had been too many attempts",
	audit.NoAccount:         "no account at this site has this address or handle",
	audit.Disabled:          "the account is disabled",
	audit.NoPassword:        "the account signs in without a password",
	audit.NoAddress:         "the account has no address or verified number to send to",
	audit.Withdrawn:         "the account's invitation was revoked",
	audit.Superseded:        "the request had been cancelled or replaced, or the password or address had changed",
	audit.SecondFactor:      "the account needs a second factor",
	audit.CountryNotAllowed: "the site sends no texts to that country",
	audit.WrongPassword:     "the password was wrong",
	audit.WrongCode:         "the code was wrong",
	audit.WrongPasskey:      "the passkey was not accepted",
	audit.CodesOff:          "codes are off for this account after too many wrong ones",
	audit.Expired:           "its time had run out",
	audit.DeadLink:          "the link was old, used or unknown",
	audit.WeakPassword:      "the password did not meet the rules",
	audit.Mismatch:          "the two passwords differed",
	audit.DirectoryFailed:   "the directory could not be reached",
	audit.DirectoryRefused:  "the directory refused",
	audit.SenderFailed:      "no sender would take it",
	audit.RecipientRefused:  "the provider refused this address",
	audit.GivenUp:           "it was tried until its time ran out",
}

func reason(outcome audit.Outcome) string {
	return cmp.Or(reasons[outcome], strings.ToLower(capital(outcome)))
}

const trySenders = "An admin can try the site's senders with a test mail."

// remedies say what staff can do about an outcome. Not every one has a remedy.
var remedies = map[audit.Outcome]string{
	audit.Limited: "The latest mail may still work. A reset that staff send is not limited.",
	audit.NoAccount: "The person may have an account under another address, or at another site. " +
		"Search the accounts for it.",
	audit.Disabled:        "An admin can reactivate it, here or in the application's directory.",
	audit.NoAddress:       "An admin can add one, or issue a temporary password by phone.",
	audit.Withdrawn:       "An admin can invite the account again.",
	audit.Superseded:      "If the person is still locked out, send a new reset.",
	audit.SecondFactor:    "The person must sign in through the application itself.",
	audit.DirectoryFailed: "An admin can check the directory in the site's settings.",
	audit.SenderFailed:    trySenders,
	audit.GivenUp:         trySenders + " Then send it again.",
	audit.RecipientRefused: "The address may be misspelt, full or closed. " +
		"An admin can correct it, or issue a temporary password by phone.",
}
