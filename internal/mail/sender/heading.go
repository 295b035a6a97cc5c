package sender

import (
	"fmt"
	"net/mail"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"
)

const (
	maxAddressLength = 254
	maxNameLength    = 100 // runes; keeps a From line far below 998 bytes
)

// From is a configured sender. The zero value stands for the message's defaults.
type From struct{ name, address string }

// ParseFrom reads "a@example.com", "Name <a@example.com>" or "". An error names the setting.
func ParseFrom(setting, value string) (From, error) {
	if value == "" {
		return From{}, nil
	}
	if parsed, err := mail.ParseAddress(value); err == nil {
		if address, ok := wireAddress(parsed.Address); ok {
			return From{name: parsed.Name, address: address}, nil
		}
	}
	return From{}, fmt.Errorf(`%s: %q is not an address; write no-reply@example.com or "Name" <no-reply@example.com>`,
		setting, value)
}

// Address returns the bare address, or "" for the zero value.
func (f From) Address() string { return f.address }

// Domain returns the host of the address, or "" for the zero value.
func (f From) Domain() string { return f.address[strings.LastIndexByte(f.address, '@')+1:] }

// Heading is a mail's header values, each one line and fit to hand to any provider.
type Heading struct {
	From mail.Address
	// To and ReplyTo are bare addresses with the domain in ASCII. ReplyTo may be empty.
	To, ReplyTo string
	Subject     string
	// Domain is the site's host in ASCII.
	Domain string
}

// Heading fills in the defaults of from and cleans m's header values. It fails
// with a [RecipientRefused] error if the recipient is not one address.
func (m Message) Heading(from From) (Heading, error) {
	to, ok := wireAddress(m.To)
	if !ok {
		return Heading{}, &Error{
			Kind:   RecipientRefused,
			Answer: "the recipient is not a mail address",
			Fix:    "correct the account's address",
		}
	}
	h := Heading{To: to, Subject: oneLine(m.Subject), From: mail.Address{Name: from.name, Address: from.address}}
	// A mail without its Reply-To is better than one that a provider turns down.
	if replyTo, _ := wireAddress(m.ReplyTo); IsASCII(replyTo) {
		h.ReplyTo = replyTo
	}
	if h.Domain, ok = wireDomain(m.Domain); !ok {
		h.Domain = "localhost"
	}
	if h.From.Address == "" {
		h.From.Address = "no-reply@" + h.Domain
	}
	if h.From.Name == "" {
		h.From.Name = m.Brand
	}
	// Mail programs decode "=?" even between quotes.
	h.From.Name = cut(strings.ReplaceAll(oneLine(h.From.Name), "=?", "= ?"), maxNameLength)
	return h, nil
}

func wireAddress(address string) (string, bool) {
	local, host, _ := strings.Cut(address, "@")
	if local == "" || !utf8.ValidString(local) {
		return "", false
	}
	if strings.ContainsAny(local, `<>()[],;:"\`) || strings.ContainsFunc(local, isBlank) {
		return "", false
	}
	domain, ok := wireDomain(host)
	if !ok || len(local)+1+len(domain) > maxAddressLength {
		return "", false
	}
	if domain == host {
		return address, true
	}
	return local + "@" + domain, true
}

func wireDomain(host string) (string, bool) {
	if !IsASCII(host) {
		var err error
		if host, err = idna.Lookup.ToASCII(host); err != nil {
			return "", false
		}
	}
	isForbidden := func(r rune) bool { return !isAlphanumeric(r) && r != '-' && r != '_' }
	for label := range strings.SplitSeq(host, ".") {
		if label == "" || strings.ContainsFunc(label, isForbidden) {
			return "", false
		}
	}
	return host, len(host) < maxAddressLength
}

// IsASCII reports whether s can travel where UTF-8 cannot.
func IsASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf })
}

func isAlphanumeric(r rune) bool {
	return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9'
}

func isBlank(r rune) bool {
	return r == ' ' || r == '\u2028' || r == '\u2029' || unicode.IsControl(r)
}

func oneLine(s string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(s, "\uFFFD"), isBlank), " ")
}

func cut(s string, runes int) string {
	for i := range s {
		if runes--; runes < 0 {
			return s[:i]
		}
	}
	return s
}
