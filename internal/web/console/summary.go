package console

import (
	"strings"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/sender"
)

// summary is an event in plain sentences.
type summary struct {
	Text string
	// Advice is what staff can do or say about it.
	Advice string
	// Detail is the event's own words, such as a provider's answer.
	Detail string
	Tone   tone
}

var (
	noMailAsked = summary{
		Tone: neutral,
		Text: "No mail was asked for this address.",
		Advice: "No request is on record. The person may have typed another address or made a typing error, " +
			"or asked on a page that is not served here.",
	}
	noRecentMail = summary{
		Tone:   neutral,
		Text:   "None of the latest events is about mail.",
		Advice: "Have the person ask again, or send a reset from their account's page.",
	}
)

func isMessage(event audit.Event) bool { return strings.HasPrefix(string(event.Type), "message.") }

// asksForMail reports whether the step is one that a message follows.
func asksForMail(event audit.Event) bool {
	switch event.Type {
	case audit.ResetRequested:
		return event.Detail != "passkey"
	case audit.ResetSent:
		return event.Detail == "" // otherwise the link was printed
	case audit.ResetResent, audit.SignInLinkRequested, audit.InvitationSent:
		return true
	default:
		return false
	}
}

func isAboutMail(event audit.Event) bool { return isMessage(event) || asksForMail(event) }

// summarizeLatest is for the latest event about mail: a request that nothing has followed is still waiting.
func summarizeLatest(event audit.Event) summary {
	words := summarize(event)
	if asksForMail(event) && event.Outcome == audit.OK {
		words.Tone = warn
		words.Text += " The message is still in the queue."
		words.Advice = "It normally leaves within seconds. If it stays, look at “Mail waiting” on the overview."
	}
	return words
}

func summarize(event audit.Event) summary {
	if isMessage(event) {
		return summarizeMessage(event)
	}
	words := summary{Text: stepText(event.Type), Detail: event.Detail, Tone: neutral}
	if asksForMail(event) && event.Detail == string(sender.Email) {
		words.Detail = ""
	}
	switch step := event.Type; {
	case event.Outcome == audit.Limited && asksForMail(event):
		words.Tone = warn
		words.Text = "A request was refused, and nothing was sent: there had been too many."
		words.Advice = remedies[audit.Limited]
	case event.Outcome != audit.OK:
		words.Tone = warn
		words.Text = strings.TrimSuffix(words.Text, ".") + ": " + reason(event.Outcome) + "."
	case step == audit.ResetCompleted, step == audit.InvitationAccepted, step == audit.PasswordChanged:
		words.Tone = good
	case step == audit.TakeoverReported:
		words.Tone = bad
	}
	return words
}

// summarizeMessage reads a detail of the form "{kind} {channel}[ through {sender}][: {answer}]".
func summarizeMessage(event audit.Event) summary {
	head, answer, _ := strings.Cut(event.Detail, ": ")
	head, senderName, _ := strings.Cut(head, " through ")
	kind, channel, _ := strings.Cut(head, " ")
	noun := "mail"
	if channel == string(sender.SMS) {
		noun = "text"
	}
	what := strings.ToLower(mailName(message.Kind(kind))) + " " + noun

	words := summary{Detail: answer}
	switch {
	case event.Type == audit.MessageSent && (senderName == "log" || senderName == "inbox"):
		words.Tone = warn
		words.Text = "The " + what + " went only to this service's " + senderName +
			", because no real sender is set up."
		words.Advice = "An admin can set one up in the site's settings, under Senders."
	case event.Type == audit.MessageSent:
		words.Tone = good
		words.Text = "The " + what + " was accepted by " + senderLabel(senderName) + "."
		words.Advice = "It has left this service. Ask the person to look in their spam folder and any quarantine."
	case event.Type == audit.MessageSkipped && event.Outcome == audit.SeveralAccounts:
		return summary{Tone: neutral, Text: "Several accounts share this address, so each gets a mail of its own."}
	case event.Type == audit.MessageSkipped:
		words.Tone = warn
		words.Text = "No " + what + " was sent: " + reason(event.Outcome) + "."
		words.Advice = remedies[event.Outcome]
	case event.Type == audit.MessageDelayed:
		words.Tone = warn
		words.Text = "The " + what + " is delayed: " + reason(event.Outcome) + "."
		words.Advice = "It is tried again by itself, and will work when it arrives. " + remedies[event.Outcome]
	case event.Type == audit.MessageFailed:
		words.Tone = bad
		words.Text = "The " + what + " could not be sent: " + reason(event.Outcome) + "."
		words.Advice = remedies[event.Outcome]
	case sender.Outcome(event.Outcome) == sender.Delivered:
		words.Tone = good
		words.Text = "The " + what + " was delivered."
		words.Advice = "The person's mail server took it. Ask them to look in their spam folder and any quarantine."
	case sender.Outcome(event.Outcome) == sender.Bounced:
		words.Tone = bad
		words.Text = "The " + what + " bounced."
		words.Advice = remedies[audit.RecipientRefused]
	default:
		words.Tone = bad
		words.Text = "The " + what + " arrived, and was marked as spam."
		words.Advice = "The provider may now hold back mail to this address. Look at its suppression list."
	}
	return words
}
