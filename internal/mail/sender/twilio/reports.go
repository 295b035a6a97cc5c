package twilio

import (
	"context"
	"crypto/hmac"
	"crypto/sha1" //nolint:gosec // Twilio signs with HMAC-SHA1
	"encoding/base64"
	"maps"
	"net"
	"net/url"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/mail/sender"
)

var outcomes = map[string]sender.Outcome{
	"delivered":   sender.Delivered,
	"undelivered": sender.Bounced,
	"failed":      sender.Bounced,
}

var reasons = map[string]string{
	"30003": "the phone cannot be reached",
	"30005": "the number is unknown",
	"30006": "the number is a landline",
	"30007": "the carrier filtered the text",
	"30034": "the sender is not registered for the US",
	"30036": "the text expired in the queue",
	"30450": "blocked as SMS pumping",
}

// Reports implements [sender.Reporter]. Twilio signs no time, so age is not checked.
func (s *Sender) Reports(_ context.Context, c sender.Callback) ([]sender.Report, error) {
	form, err := url.ParseQuery(string(c.Body))
	if err != nil || !s.signed(c, form) {
		return nil, sender.ErrForged
	}
	var detail string
	if code := form.Get("ErrorCode"); code != "" {
		detail = "error " + code + " " + reasons[code]
	}
	return sender.AppendReport(nil, form.Get("MessageSid"), outcomes[form.Get("MessageStatus")], detail), nil
}

func (s *Sender) signed(c sender.Callback, form url.Values) bool {
	signature, err := base64.StdEncoding.DecodeString(c.Header.Get("X-Twilio-Signature"))
	if err != nil {
		return false
	}
	var fields strings.Builder
	for _, name := range slices.Sorted(maps.Keys(form)) {
		for _, value := range slices.Sorted(slices.Values(form[name])) {
			fields.WriteString(name + value)
		}
	}
	return slices.ContainsFunc([]string{c.URL, togglePort(c.URL)}, func(called string) bool {
		mac := hmac.New(sha1.New, []byte(s.config.AuthToken))
		mac.Write([]byte(called + fields.String()))
		return hmac.Equal(mac.Sum(nil), signature)
	})
}

// togglePort removes the URL's port, or adds the default one. Twilio signs either form.
func togglePort(called string) string {
	u, err := url.Parse(called)
	switch {
	case err != nil:
		return called
	case u.Port() != "":
		u.Host = strings.TrimSuffix(u.Host, ":"+u.Port())
	case u.Scheme == "https":
		u.Host = net.JoinHostPort(u.Hostname(), "443")
	default:
		u.Host = net.JoinHostPort(u.Hostname(), "80")
	}
	return u.String()
}
