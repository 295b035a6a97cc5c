// Package ses sends mail through Amazon SES, and reads its reports from SNS.
package ses

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/service/sesv2"
	"github.com/aws/aws-sdk-go-v2/service/sesv2/types"
	"github.com/aws/smithy-go"
	"github.com/aws/smithy-go/logging"
	smithyhttp "github.com/aws/smithy-go/transport/http"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/httpapi"
)

const keysFix = "check SES_ACCESS_KEY_ID and SES_SECRET_ACCESS_KEY, or the machine's AWS role"

// Sender is a [sender.Sender], [sender.Checker] and [sender.Reporter].
type Sender struct {
	config Config
	from   sender.From
	client *httpapi.Client
	sdk    atomic.Pointer[operations]
	sns    *sns
}

// operations are the two that we call. With the client itself in a field, the
// linker would keep its hundred others, which are megabytes of every process.
type operations struct {
	sendEmail  func(context.Context, *sesv2.SendEmailInput, ...func(*sesv2.Options)) (*sesv2.SendEmailOutput, error)
	getAccount func(context.Context, *sesv2.GetAccountInput, ...func(*sesv2.Options)) (*sesv2.GetAccountOutput, error)
}

// New returns a sender. It makes no call, and reads no AWS settings until first used.
func New(c Config) (*Sender, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	from, err := sender.ParseFrom("SES_FROM", c.From)
	if err != nil {
		return nil, err
	}
	return &Sender{config: c, from: from, client: httpapi.New("SES_BASE_URL", c.BaseURL), sns: newSNS(c)}, nil
}

// load keeps no failure, so that credentials that appear later are found.
func (s *Sender) load(ctx context.Context) (*operations, error) {
	if sdk := s.sdk.Load(); sdk != nil {
		return sdk, nil
	}
	c := s.config
	settings := aws.Config{
		Region:      c.Region,
		Credentials: credentials.NewStaticCredentialsProvider(c.AccessKeyID, c.SecretAccessKey, ""),
	}
	if c.AccessKeyID == "" {
		var err error
		if settings, err = config.LoadDefaultConfig(ctx, config.WithRegion(c.Region)); err != nil {
			return nil, &sender.Error{
				Kind:   sender.Misconfigured,
				Answer: "reading the AWS settings: " + err.Error(),
				Fix:    keysFix,
			}
		}
	}
	client := sesv2.NewFromConfig(settings, func(o *sesv2.Options) {
		o.HTTPClient = s.client.Client
		o.Logger = logging.Nop{}
		// SES has no idempotency token, and the queue retries by itself.
		o.Retryer, o.RetryMaxAttempts = aws.NopRetryer{}, 0
		if c.BaseURL != "" {
			o.BaseEndpoint = &c.BaseURL
		}
	})
	s.sdk.CompareAndSwap(nil, &operations{client.SendEmail, client.GetAccount})
	return s.sdk.Load(), nil
}

// Send implements [sender.Sender].
func (s *Sender) Send(ctx context.Context, m sender.Message) (sender.Receipt, error) {
	h, err := m.Heading(s.from)
	if err != nil {
		return sender.Receipt{}, err
	}
	if !sender.IsASCII(h.To) {
		return sender.Receipt{}, &sender.Error{
			Kind:   sender.RecipientRefused,
			Answer: "SES takes only addresses that are ASCII before the @",
		}
	}
	sdk, err := s.load(ctx)
	if err != nil {
		return sender.Receipt{}, err
	}
	input := &sesv2.SendEmailInput{
		FromEmailAddress: new(h.From.String()),
		Destination:      &types.Destination{ToAddresses: []string{h.To}},
		Content: &types.EmailContent{Simple: &types.Message{
			Subject: text(h.Subject),
			Body:    &types.Body{Text: text(m.Text)},
			Headers: []types.MessageHeader{{Name: new("Auto-Submitted"), Value: new("auto-generated")}},
		}},
		ConfigurationOverrides: &types.ConfigurationOverrides{Tracking: &types.TrackingConfigurationOverrides{
			ClickTrackingEnabled: types.FeatureStatusDisabled,
			OpenTrackingEnabled:  types.FeatureStatusDisabled,
		}},
	}
	if m.HTML != "" {
		input.Content.Simple.Body.Html = text(m.HTML)
	}
	if h.ReplyTo != "" {
		input.ReplyToAddresses = []string{h.ReplyTo}
	}
	if s.config.ConfigurationSet != "" {
		input.ConfigurationSetName = &s.config.ConfigurationSet
	}
	sent, err := sdk.sendEmail(ctx, input)
	if err != nil {
		return sender.Receipt{}, s.failure(err, m)
	}
	if sent.MessageId == nil {
		return sender.Receipt{}, s.client.Failure(httpapi.Answer{Status: http.StatusOK}, "no MessageId")
	}
	return sender.Receipt{ProviderID: *sent.MessageId}, nil
}

func text(data string) *types.Content { return &types.Content{Data: &data, Charset: new("UTF-8")} }

// Check implements [sender.Checker]. It tests the keys and, if they may read
// the account, that it can send to anyone.
func (s *Sender) Check(ctx context.Context) error {
	sdk, err := s.load(ctx)
	if err != nil {
		return err
	}
	account, err := sdk.getAccount(ctx, &sesv2.GetAccountInput{})
	if denial, ok := errors.AsType[smithy.APIError](err); ok && denial.ErrorCode() == "AccessDeniedException" {
		return nil // good keys that may only send
	}
	switch {
	case err != nil:
		return s.failure(err, sender.Message{})
	case !account.SendingEnabled:
		return &sender.Error{
			Kind:   sender.Misconfigured,
			Answer: "sending is paused for this account",
			Fix:    "see the account's status in the SES console",
		}
	case !account.ProductionAccessEnabled:
		return &sender.Error{
			Kind:   sender.Misconfigured,
			Answer: "the account is in the sandbox, so only verified recipients get mail",
			Fix:    "request production access in SES_REGION",
		}
	}
	return nil
}

func (s *Sender) failure(err error, m sender.Message) *sender.Error {
	// The SDK reports both a missing identity and its source's failures as plain text.
	if strings.Contains(err.Error(), "get identity") {
		return &sender.Error{
			Kind:   sender.Misconfigured,
			Answer: "no AWS credentials: " + m.Quote(err.Error()),
			Fix:    keysFix,
		}
	}
	response, ok := errors.AsType[*smithyhttp.ResponseError](err)
	if !ok || response.HTTPStatusCode() == 0 {
		return s.client.Unreachable(err)
	}
	var code, said string
	if problem, ok := errors.AsType[smithy.APIError](err); ok {
		code, said = problem.ErrorCode(), problem.ErrorMessage()
	}
	answer := httpapi.Answer{Status: response.HTTPStatusCode(), Header: response.Response.Header}
	e := s.client.Failure(answer, m.Quote(code+" "+said, s.config.SecretAccessKey))
	said = strings.ToLower(said)
	switch {
	case strings.Contains(said, "daily message quota"):
		e.Kind = sender.Misconfigured
		e.RetryAfter = 0
		e.Fix = "ask AWS for a higher quota, or add a second sender"
	case e.Kind == sender.Temporary:
	case strings.HasPrefix(code, "Throttling"), code == "LimitExceededException":
		e.Kind, e.RetryAfter = sender.Temporary, time.Second
	case strings.Contains(said, "not verified"), code == "MailFromDomainNotVerifiedException":
		e.OneMessage = m.To != "" && strings.Contains(said, strings.ToLower(m.To))
		e.Fix = "verify SES_FROM in SES_REGION; an account in the sandbox must verify each recipient too"
	case code == "BadRequestException" && isAboutAddress(said):
		e.Kind = sender.RecipientRefused
	case code == "NotFoundException":
		e.Fix = "check SES_CONFIGURATION_SET"
	case code == "AccountSuspendedException", code == "SendingPausedException":
		e.Fix = "see the account's status in the SES console"
	case code == "AccessDeniedException":
		e.Fix = "allow ses:SendEmail for these credentials"
	case answer.Status == http.StatusForbidden:
		// The text of a signature error repeats the request's headers, session token included.
		e.Answer, e.Fix = "HTTP 403: "+m.Quote(code), keysFix+", and this machine's clock"
	}
	return e
}

// isAboutAddress recognises the wording for a malformed address. The sender's was checked at the start.
func isAboutAddress(said string) bool {
	for _, phrase := range []string{"illegal address", "invalid domain", "local address contains", "domain contains"} {
		if strings.Contains(said, phrase) {
			return true
		}
	}
	return false
}
