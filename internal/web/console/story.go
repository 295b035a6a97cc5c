package console

import (
	"cmp"
	"strings"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/sender"
)

// story is an event in plain sentences.
type story struct {
	Text string
	// Advice is what staff can do or say about it.
	Advice string
	// Detail is the event's own words, such as a provider's answer.
	Detail string
	Tone   tone
}

func isMessage(e audit.Event) bool { return strings.HasPrefix(string(e.Type), "message.") }

// asksForMail reports whether the step is one that a message follows.
func asksForMail(e audit.Event) bool {
	switch e.Type {
	case audit.ResetRequested:
		return e.Detail != "passkey"
	case audit.ResetSent:
		return e.Detail == "" // otherwise the link was printed
	case audit.ResetResent, audit.SignInLinkRequested, audit.InvitationSent:
		return true
	default:
		return false
	}
}

func isAboutMail(e audit.Event) bool { return isMessage(e) || asksForMail(e) }

// verdict is like tell, for the latest event about mail: a request that nothing has followed is still waiting.
func verdict(e audit.Event) story {
	s := tell(e)
	if asksForMail(e) && e.Outcome == audit.OK {
		s.Text, s.Tone = s.Text+" The message is still in the queue.", warn
		s.Advice = "It normally leaves within seconds. If it stays, look at “Mail waiting” on the overview."
	}
	return s
}

func tell(e audit.Event) story {
	if isMessage(e) {
		return tellOfMessage(e)
	}
	s := story{Text: stepText(e.Type), Detail: e.Detail, Tone: neutral}
	if asksForMail(e) && e.Detail == string(sender.Email) {
		s.Detail = ""
	}
	switch {
	case e.Outcome == audit.Limited && asksForMail(e):
		s.Text, s.Tone = "A request was refused, and nothing was sent: there had been too many.", warn
		s.Advice = "The latest mail may still work. A reset that staff send is not limited."
	case e.Outcome != audit.OK:
		s.Text, s.Tone = strings.TrimSuffix(s.Text, ".")+": "+reason(e.Outcome)+".", warn
	case e.Type == audit.ResetCompleted, e.Type == audit.InvitationAccepted, e.Type == audit.PasswordChanged:
		s.Tone = good
	case e.Type == audit.TakeoverReported:
		s.Tone = bad
	}
	return s
}

// tellOfMessage reads a detail of the form "{kind} {channel}[ through {sender}][: {answer}]".
func tellOfMessage(e audit.Event) story {
	summary, answer, _ := strings.Cut(e.Detail, ": ")
	summary, senderName, _ := strings.Cut(summary, " through ")
	kind, channel, _ := strings.Cut(summary, " ")
	what := strings.ToLower(mailName(message.Kind(kind))) + " mail"
	if channel == string(sender.SMS) {
		what = strings.TrimSuffix(what, "mail") + "text"
	}
	say := func(t tone, text, advice string) story { return story{text, advice, answer, t} }
	switch {
	case e.Type == audit.MessageSent && (senderName == "log" || senderName == "inbox"):
		return say(warn, "The "+what+" went only to this service's "+senderName+", because no real sender is set up.", "An admin can set one up in the site's settings, under Senders.")
	case e.Type == audit.MessageSent:
		return say(good, "The "+what+" was accepted by "+senderLabel(senderName)+".", "It has left this service. Ask the person to look in their spam folder and any quarantine.")
	case e.Type == audit.MessageSkipped && e.Outcome == audit.SeveralAccounts:
		return story{Tone: neutral, Text: "Several accounts share this address, so each gets a mail of its own."}
	case e.Type == audit.MessageSkipped:
		return say(warn, "No "+what+" was sent: "+reason(e.Outcome)+".", remedy(e.Outcome))
	case e.Type == audit.MessageDelayed:
		return say(warn, "The "+what+" is delayed: "+reason(e.Outcome)+".", "It is tried again by itself, and will work when it arrives. "+remedy(e.Outcome))
	case e.Type == audit.MessageFailed:
		return say(bad, "The "+what+" could not be sent: "+reason(e.Outcome)+".", remedy(e.Outcome))
	case sender.Outcome(e.Outcome) == sender.Delivered:
		return say(good, "The "+what+" was delivered.", "The person's mail server took it. Ask them to look in their spam folder and any quarantine.")
	case sender.Outcome(e.Outcome) == sender.Bounced:
		return say(bad, "The "+what+" bounced.", remedy(audit.RecipientRefused))
	}
	return say(bad, "The "+what+" arrived, and was marked as spam.", "The provider may now hold back mail to this address. Look at its suppression list.")
}

func mailName(k message.Kind) string {
	return cmp.Or(map[message.Kind]string{
		message.StaffReset: "Staff-sent reset", message.SignInLink: "Sign-in link", message.PasswordChanged: "“Password changed”",
		message.NoPassword: "“How you sign in”", message.AddressChanged: "“Address changed”", message.TemporaryPassword: "“Temporary password issued”",
	}[k], capital(k))
}

func senderLabel(name string) string {
	return cmp.Or(map[string]string{
		"smtp": "the SMTP server", "sendgrid": "SendGrid", "ses": "Amazon SES", "directory": "the directory, which mails its own code", "": "the sender",
	}[name], capital(name))
}

func stepText(t audit.Type) string {
	return cmp.Or(map[audit.Type]string{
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
	}[t], capital(t)+".")
}

func reason(o audit.Outcome) string {
	return cmp.Or(map[audit.Outcome]string{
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
	}[o], strings.ToLower(capital(o)))
}

func remedy(o audit.Outcome) string {
	const senders = "An admin can try the site's senders with a test mail."
	return map[audit.Outcome]string{
		audit.Limited:          "The latest mail may still work. A reset that staff send is not limited.",
		audit.NoAccount:        "The person may have an account under another address, or at another site. Search the accounts for it.",
		audit.Disabled:         "An admin can reactivate it, here or in the application's directory.",
		audit.NoAddress:        "An admin can add one, or issue a temporary password by phone.",
		audit.Withdrawn:        "An admin can invite the account again.",
		audit.Superseded:       "If the person is still locked out, send a new reset.",
		audit.SecondFactor:     "The person must sign in through the application itself.",
		audit.DirectoryFailed:  "An admin can check the directory in the site's settings.",
		audit.SenderFailed:     senders,
		audit.GivenUp:          senders + " Then send it again.",
		audit.RecipientRefused: "The address may be misspelt, full or closed. An admin can correct it, or issue a temporary password by phone.",
	}[o]
}
