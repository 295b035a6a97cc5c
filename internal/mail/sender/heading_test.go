package sender_test

import (
	"net/mail"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/testkit/sendertest"
)

func TestFromFallsBackToTheSite(t *testing.T) {
	for _, c := range []struct{ from, domain, name, address string }{
		{"", "id.example.com", "Brand", "no-reply@id.example.com"},
		{"", "bücher.example", "Brand", "no-reply@xn--bcher-kva.example"},
		{"", "::1", "Brand", "no-reply@localhost"},
		{"hi@example.com", "id.example.com", "Brand", "hi@example.com"},
		{`"Help, Desk" <hi@example.com>`, "id.example.com", "Help, Desk", "hi@example.com"},
	} {
		from, err := sender.ParseFrom("FROM", c.from)
		if err != nil {
			t.Fatal(err)
		}
		h, err := sender.Message{Brand: "Brand", Domain: c.domain, To: "ana@example.com"}.Heading(from)
		if err != nil || h.From != (mail.Address{Name: c.name, Address: c.address}) {
			t.Errorf("%+v: got %v, %v", c, h.From, err)
		}
	}
}

func TestQuotedAnswerShowsNoSecret(t *testing.T) {
	m := sendertest.Message(sender.Email)
	token := m.Text[strings.Index(m.Text, "token=")+6:][:44]
	got := m.Quote("550 key-1 may not\r\nsend 481516 or "+token+" to "+m.To, "key-1", "")
	if want := "550 [hidden] may not send [hidden] or [hidden] to " + m.To; got != want {
		t.Errorf("got %q", got)
	}
	reports := sender.AppendReport(nil, "p1", sender.Bounced,
		"550 5.7.1 spam: https://example.com/?token="+token+" code 481516.")
	if got := reports[0].Detail; got != "550 5.7.1 spam: [hidden] code [hidden]" {
		t.Errorf("got %q", got)
	}
}

func FuzzHeadingHoldsOneAddressAndNoLineBreak(f *testing.F) {
	f.Add("Ana+shop@bücher.example", "Café")
	f.Add("a..b@example.com", "a\r\nBcc: b@example.com")
	f.Add("a@example.com>\r\nRCPT TO:<b@example.com", "\x00")
	f.Fuzz(func(t *testing.T, to, text string) {
		h, err := sender.Message{To: to, ReplyTo: text, Subject: text, Brand: text, Domain: text}.Heading(sender.From{})
		if err != nil {
			return
		}
		if strings.ContainsAny(h.To+h.ReplyTo+h.Subject+h.Domain+h.From.Name+h.From.Address, "\r\n\x00") {
			t.Fatalf("%q", h)
		}
		list, err := mail.ParseAddressList((&mail.Address{Address: h.To}).String())
		if err != nil || len(list) != 1 || list[0].Address != h.To {
			t.Fatalf("%q reads back as %v, %v", h.To, list, err)
		}
	})
}
