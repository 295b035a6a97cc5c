// Package resend sends mail through Resend's API.
package resend

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"golang.org/x/time/rate"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/httpapi"
)

// maxWait is how long a mail waits for its turn under the rate limit, before it is handed back.
const maxWait = 2 * time.Second

// Sender is a [sender.Sender], [sender.Checker] and [sender.Reporter].
type Sender struct {
	config Config
	from   sender.From
	client *httpapi.Client
	pace   *rate.Limiter
}

// New returns a sender. It makes no call.
func New(c Config) (*Sender, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	from, err := sender.ParseFrom("RESEND_FROM", c.From)
	if err != nil {
		return nil, err
	}
	client := httpapi.New("RESEND_BASE_URL", cmp.Or(c.BaseURL, "https://api.resend.com"))
	return &Sender{config: c, from: from, client: client, pace: rate.NewLimiter(rate.Inf, 1)}, nil
}

type email struct {
	From    string            `json:"from"`
	To      []string          `json:"to"`
	ReplyTo string            `json:"reply_to,omitzero"`
	Subject string            `json:"subject"`
	Text    string            `json:"text"`
	HTML    string            `json:"html,omitzero"`
	Headers map[string]string `json:"headers"`
}

type problem struct {
	Name    string `json:"name"`
	Message string `json:"message"`
}

// Send implements [sender.Sender].
func (s *Sender) Send(ctx context.Context, m sender.Message) (sender.Receipt, error) {
	h, err := m.Heading(s.from)
	if err != nil {
		return sender.Receipt{}, err
	}
	from := h.From.Address
	if h.From.Name != "" {
		from = `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(h.From.Name) + `" <` + from + ">"
	}
	body, _ := json.Marshal(email{ // strings always encode
		From: from, To: []string{h.To}, ReplyTo: h.ReplyTo, Subject: h.Subject, Text: m.Text, HTML: m.HTML,
		Headers: map[string]string{"Auto-Submitted": "auto-generated"},
	})
	if err := s.awaitTurn(ctx); err != nil {
		return sender.Receipt{}, err
	}
	header := s.header()
	header.Set("Content-Type", "application/json")
	header.Set("Idempotency-Key", s.idempotencyKey(m.ID, body))
	answer, err := s.client.Call(ctx, http.MethodPost, "/emails", header, body)
	if err != nil {
		return sender.Receipt{}, err
	}
	s.learnRate(answer.Header)
	var sent struct {
		ID string `json:"id"`
	}
	if answer.Status/100 != 2 || json.Unmarshal(answer.Body, &sent) != nil || sent.ID == "" {
		return sender.Receipt{}, s.failure(answer, m)
	}
	return sender.Receipt{ProviderID: sent.ID}, nil
}

func (s *Sender) header() http.Header {
	return http.Header{"Authorization": {"Bearer " + s.config.APIKey}}
}

// idempotencyKey covers the body, because Resend refuses a key that comes again
// with another one, as after a change of wording. The digest is keyed so that
// it cannot be used to guess a code.
func (s *Sender) idempotencyKey(id string, body []byte) string {
	digest := hmac.New(sha256.New, []byte(s.config.APIKey))
	digest.Write(body)
	return fmt.Sprintf("%s-%x", id, digest.Sum(nil)[:16])
}

// learnRate follows the team's limit, which Resend counts by the second and states in each answer.
func (s *Sender) learnRate(h http.Header) {
	if limit, err := strconv.Atoi(h.Get("RateLimit-Limit")); err == nil && limit > 0 {
		s.pace.SetLimit(rate.Limit(limit))
	}
}

func (s *Sender) awaitTurn(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	if s.pace.Wait(ctx) != nil {
		return &sender.Error{Answer: "held back to keep to the account's rate limit", RetryAfter: time.Second}
	}
	return nil
}

func (s *Sender) failure(a httpapi.Answer, m sender.Message) *sender.Error {
	var p problem
	_ = json.Unmarshal(a.Body, &p) // a proxy's error page leaves only the status
	e := s.client.Failure(a, m.Quote(p.Name+" "+p.Message, s.config.APIKey))
	said := strings.ToLower(p.Message)
	switch {
	case a.Status >= 500:
	case strings.HasSuffix(p.Name, "_quota_exceeded"):
		e.Kind, e.Fix = sender.Misconfigured, "the account's quota is spent: raise the plan, or add a second sender"
		e.RetryAfter = httpapi.Seconds(a.Header.Get("Retry-After"))
	case a.Status == http.StatusConflict && p.Name != "invalid_idempotent_request":
		e.Kind, e.OneMessage = sender.Temporary, true
	case a.Status == http.StatusUnauthorized, strings.HasSuffix(p.Name, "_api_key"), strings.Contains(said, "api key"):
		e.Fix = "check RESEND_API_KEY"
	case a.Status == http.StatusForbidden, strings.Contains(said, "`from`"):
		e.Fix = "RESEND_FROM must be at a domain that is verified at Resend"
	case strings.Contains(said, "`to`"):
		e.Kind = sender.RecipientRefused
	}
	return e
}

// Check implements [sender.Checker]. It tests the key and, if the key may list
// domains, that the From address's domain is verified and tracks no clicks.
func (s *Sender) Check(ctx context.Context) error {
	answer, err := s.client.Call(ctx, http.MethodGet, "/domains?limit=100", s.header(), nil)
	if err != nil {
		return err
	}
	var list struct {
		problem
		HasMore bool `json:"has_more"`
		Data    []struct {
			Name          string `json:"name"`
			Status        string `json:"status"`
			ClickTracking bool   `json:"click_tracking"`
		} `json:"data"`
	}
	err = json.Unmarshal(answer.Body, &list)
	if list.Name == "restricted_api_key" && answer.Status == http.StatusUnauthorized {
		return nil // a good key that may only send
	}
	if err != nil || answer.Status != http.StatusOK {
		return s.failure(answer, sender.Message{})
	}
	domain := strings.ToLower(s.from.Domain())
	for _, d := range list.Data {
		switch {
		case !strings.EqualFold(d.Name, domain):
			continue
		case d.Status != "verified" && !strings.HasPrefix(d.Status, "partially_"):
			return &sender.Error{
				Kind:   sender.Misconfigured,
				Answer: domain + " is " + d.Status + " at Resend",
				Fix:    "add the DNS records that Resend shows for it",
			}
		case d.ClickTracking:
			return &sender.Error{
				Kind:   sender.Misconfigured,
				Answer: "click tracking is on for " + domain + ", so reset links are rewritten",
				Fix:    "turn it off in the domain's settings at Resend",
			}
		}
		return nil
	}
	if domain == "" || domain == "resend.dev" || list.HasMore {
		return nil
	}
	return &sender.Error{
		Kind:   sender.Misconfigured,
		Answer: domain + " is not among the account's domains",
		Fix:    "add it at Resend, or change RESEND_FROM",
	}
}
