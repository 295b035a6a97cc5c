package twilio

import (
	"errors"
	"strings"

	"github.com/relatch/relatch/internal/mail/sender/httpapi"
)

// Config is a Twilio account's settings.
type Config struct {
	AccountSID string `json:"account_sid,omitzero"`
	// AuthToken signs in, and checks the signature of reports.
	AuthToken string `json:"auth_token,omitzero"`
	// From is a number in E.164 form, a short code, a sender name, or a Messaging Service's SID.
	From    string `json:"from,omitzero"`
	BaseURL string `json:"base_url,omitzero"`
}

// Validate names each missing or wrong setting.
func (c Config) Validate() error {
	errs := []error{
		httpapi.CheckKey("TWILIO_AUTH_TOKEN", c.AuthToken),
		httpapi.CheckBaseURL("TWILIO_BASE_URL", c.BaseURL),
	}
	if err := httpapi.CheckKey("TWILIO_ACCOUNT_SID", c.AccountSID); err != nil {
		errs = append(errs, err)
	} else if !strings.HasPrefix(c.AccountSID, "AC") {
		errs = append(errs,
			errors.New("TWILIO_ACCOUNT_SID must be the account's SID, which begins with AC, not an API key"))
	}
	if c.From == "" {
		errs = append(errs,
			errors.New("TWILIO_FROM is missing: give a number such as +15005550006, or a Messaging Service's SID"))
	}
	return errors.Join(errs...)
}
