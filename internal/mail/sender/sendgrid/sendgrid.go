// Package sendgrid sends mail through SendGrid's v3 API.
package sendgrid

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/httpapi"
)

const fromFix = "SENDGRID_FROM must be a verified sender, or at an authenticated domain"

// Sender is a [sender.Sender], [sender.Checker] and [sender.Reporter].
type Sender struct {
	config Config
	from   sender.From
	client *httpapi.Client
}

// New returns a sender. It makes no call.
func New(c Config) (*Sender, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	from, err := sender.ParseFrom("SENDGRID_FROM", c.From)
	if err != nil {
		return nil, err
	}
	client := httpapi.New("SENDGRID_BASE_URL", cmp.Or(c.BaseURL, "https://api.sendgrid.com"))
	return &Sender{config: c, from: from, client: client}, nil
}

// email leaves each tracking setting at its zero value, which is sent as an explicit "off".
type email struct {
	Personalizations [1]struct {
		To [1]address `json:"to"`
	} `json:"personalizations"`
	From         address           `json:"from"`
	ReplyTo      address           `json:"reply_to,omitzero"`
	Subject      string            `json:"subject"`
	Content      []content         `json:"content"`
	Headers      map[string]string `json:"headers"`
	MailSettings struct {
		BypassUnsubscribes setting `json:"bypass_unsubscribe_management"`
		Sandbox            setting `json:"sandbox_mode,omitzero"`
	} `json:"mail_settings"`
	Tracking struct {
		Click struct {
			setting
			EnableText bool `json:"enable_text"`
		} `json:"click_tracking"`
		Open         setting `json:"open_tracking"`
		Subscription setting `json:"subscription_tracking"`
		Analytics    setting `json:"ganalytics"`
	} `json:"tracking_settings"`
}

type address struct {
	Email string `json:"email"`
	Name  string `json:"name,omitzero"`
}

type content struct {
	Type  string `json:"type"`
	Value string `json:"value"`
}

type setting struct {
	Enable bool `json:"enable"`
}

// Send implements [sender.Sender]. SendGrid has no idempotency key.
func (s *Sender) Send(ctx context.Context, m sender.Message) (sender.Receipt, error) {
	answer, err := s.post(ctx, m, false)
	if err != nil {
		return sender.Receipt{}, err
	}
	if answer.Status != http.StatusAccepted {
		return sender.Receipt{}, s.failure(answer, m)
	}
	return sender.Receipt{ProviderID: providerID(answer.Header.Get("X-Message-Id"))}, nil
}

// Check implements [sender.Checker] with a mail in sandbox mode, which SendGrid validates and discards.
func (s *Sender) Check(ctx context.Context) error {
	m := sender.Message{
		Domain:  "example.com",
		To:      cmp.Or(s.from.Address(), "check@example.com"),
		Subject: "Check",
		Text:    "Check",
	}
	answer, err := s.post(ctx, m, true)
	if err != nil || answer.Status/100 == 2 {
		return err
	}
	failure := s.failure(answer, m)
	if failure.Fix == fromFix && s.from.Address() == "" {
		return nil // the key is good, and the real address depends on the site
	}
	return failure
}

func (s *Sender) post(ctx context.Context, m sender.Message, sandbox bool) (httpapi.Answer, error) {
	h, err := m.Heading(s.from)
	if err != nil {
		return httpapi.Answer{}, err
	}
	e := email{
		From: address{h.From.Address, h.From.Name}, ReplyTo: address{Email: h.ReplyTo}, Subject: h.Subject,
		Content: []content{{"text/plain", m.Text}},
		Headers: map[string]string{"Auto-Submitted": "auto-generated"},
	}
	e.Personalizations[0].To[0].Email = h.To
	if m.HTML != "" {
		e.Content = append(e.Content, content{"text/html", m.HTML})
	}
	// Someone who left the newsletter must still get their reset mail.
	e.MailSettings.BypassUnsubscribes.Enable = true
	e.MailSettings.Sandbox.Enable = sandbox
	body, _ := json.Marshal(e) // strings and booleans always encode
	header := http.Header{"Authorization": {"Bearer " + s.config.APIKey}, "Content-Type": {"application/json"}}
	return s.client.Call(ctx, http.MethodPost, "/v3/mail/send", header, body)
}

func (s *Sender) failure(a httpapi.Answer, m sender.Message) *sender.Error {
	var problems struct {
		Errors []struct {
			Message string `json:"message"`
			Field   string `json:"field"`
		} `json:"errors"`
	}
	_ = json.Unmarshal(a.Body, &problems) // a proxy's error page leaves only the status
	var messages []string
	var aboutFrom, aboutTo bool
	for _, p := range problems.Errors {
		messages = append(messages, p.Message)
		aboutFrom = aboutFrom || strings.HasPrefix(p.Field, "from")
		aboutTo = aboutTo || strings.HasPrefix(p.Field, "personalizations.0.to")
	}
	said := m.Quote(strings.Join(messages, " "), s.config.APIKey)
	e := s.client.Failure(a, said)
	switch {
	case e.Kind == sender.Temporary:
	case aboutFrom:
		e.Fix = fromFix
	case aboutTo:
		e.Kind = sender.RecipientRefused
	case strings.Contains(strings.ToLower(said), "credits"):
		e.Fix = "the account's credits are spent: raise the plan, or add a second sender"
	case a.Status == http.StatusUnauthorized:
		e.Fix = "check SENDGRID_API_KEY; a key of the EU region also needs SENDGRID_BASE_URL"
	case a.Status == http.StatusForbidden:
		e.Fix = "SENDGRID_API_KEY needs the Mail Send permission, and " + fromFix
	}
	return e
}

// providerID drops what events add to the id that the send returned.
func providerID(messageID string) string {
	id, _, _ := strings.Cut(messageID, ".")
	return id
}
