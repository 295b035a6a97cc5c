// Package twilio sends texts through Twilio's Messages API.
package twilio

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/httpapi"
)

// Name is the sender's name, and the last element of the URL that Twilio calls back.
const Name = "twilio"

const (
	maxValidity    = 36000 * time.Second
	badCallbackURL = 21609
)

// Sender is a [sender.Sender], [sender.Checker] and [sender.Reporter].
type Sender struct {
	config Config
	client *httpapi.Client
}

// New returns a sender. It makes no call.
func New(c Config) (*Sender, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	return &Sender{config: c, client: httpapi.New("TWILIO_BASE_URL", cmp.Or(c.BaseURL, "https://api.twilio.com"))}, nil
}

type problem struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
}

// readProblem is empty for a proxy's error page.
func readProblem(a httpapi.Answer) (p problem) {
	_ = json.Unmarshal(a.Body, &p)
	return p
}

// Send implements [sender.Sender]. Twilio has no idempotency key.
func (s *Sender) Send(ctx context.Context, m sender.Message) (sender.Receipt, error) {
	digits, plus := strings.CutPrefix(m.To, "+")
	if !plus || digits == "" || strings.Trim(digits, "0123456789") != "" {
		return sender.Receipt{}, &sender.Error{
			Kind:   sender.RecipientRefused,
			Answer: "the recipient is not a number in E.164 form",
			Fix:    "correct the account's phone number",
		}
	}
	form := url.Values{"To": {m.To}, "Body": {m.Text}}
	if from := s.config.From; len(from) == 34 && strings.HasPrefix(from, "MG") {
		form.Set("MessagingServiceSid", from)
	} else {
		form.Set("From", from)
	}
	if m.ValidFor > 0 {
		form.Set("ValidityPeriod", strconv.Itoa(int(min(max(m.ValidFor, time.Second), maxValidity)/time.Second)))
	}
	if m.ReportURL != "" {
		form.Set("StatusCallback", m.ReportURL+"/"+Name)
	}
	answer, err := s.call(ctx, http.MethodPost, "/Messages.json", form)
	if err == nil && answer.Status == http.StatusBadRequest && readProblem(answer).Code == badCallbackURL {
		// Twilio will not call a site such as localhost. The text matters more than its report.
		form.Del("StatusCallback")
		answer, err = s.call(ctx, http.MethodPost, "/Messages.json", form)
	}
	if err != nil {
		return sender.Receipt{}, err
	}
	if answer.Status != http.StatusCreated {
		return sender.Receipt{}, s.failure(answer, m)
	}
	var sent struct {
		SID string `json:"sid"`
	}
	_ = json.Unmarshal(answer.Body, &sent) // taken all the same, and a retry would send it twice
	return sender.Receipt{ProviderID: sent.SID}, nil
}

// Check implements [sender.Checker]: it signs in and reads the account's status.
func (s *Sender) Check(ctx context.Context) error {
	answer, err := s.call(ctx, http.MethodGet, ".json", nil)
	if err != nil {
		return err
	}
	var account struct {
		Status string `json:"status"`
	}
	if answer.Status != http.StatusOK || json.Unmarshal(answer.Body, &account) != nil {
		return s.failure(answer, sender.Message{})
	}
	if account.Status != "active" {
		return &sender.Error{
			Kind:   sender.Misconfigured,
			Answer: fmt.Sprintf("the account's status is %q", account.Status),
			Fix:    "see its billing page at Twilio",
		}
	}
	return nil
}

func (s *Sender) call(ctx context.Context, method, resource string, form url.Values) (httpapi.Answer, error) {
	credentials := base64.StdEncoding.EncodeToString([]byte(s.config.AccountSID + ":" + s.config.AuthToken))
	header := http.Header{"Authorization": {"Basic " + credentials}}
	if form != nil {
		header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	path := "/2010-04-01/Accounts/" + url.PathEscape(s.config.AccountSID) + resource
	return s.client.Call(ctx, method, path, header, []byte(form.Encode()))
}

func (s *Sender) failure(a httpapi.Answer, m sender.Message) *sender.Error {
	p := readProblem(a)
	said := m.Quote(p.Message, s.config.AuthToken)
	if p.Code != 0 {
		said = fmt.Sprintf("error %d %s", p.Code, said)
	}
	e := s.client.Failure(a, said)
	switch p.Code {
	case 21211, 21610, 21612, 21614: // no such number, opted out, no route, not a mobile
		e.Kind = sender.RecipientRefused
	case 21408:
		e.OneMessage, e.Fix = true, "allow the recipient's country in Twilio's messaging geo permissions"
	case 21608:
		e.OneMessage, e.Fix = true, "a trial account reaches only verified numbers: verify this one, or upgrade"
	case 21212, 21606, 21659:
		e.Fix = "TWILIO_FROM must be a number of this account that can send texts"
	}
	if a.Status == http.StatusUnauthorized {
		e.Fix = "check TWILIO_ACCOUNT_SID and TWILIO_AUTH_TOKEN"
	}
	return e
}
