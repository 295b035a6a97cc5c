package credential

import (
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/locale"
)

// AsRefusal returns what to tell the person if err is a directory's refusal, and otherwise nil. A refusal that no other
// password would overcome has a code of its own.
func AsRefusal(err error) *apperr.Error {
	refused, ok := errors.AsType[*account.RefusedError](err)
	if !ok {
		return nil
	}
	text := RefusalText(refused)
	switch refused.Reason {
	case "clerk_locked":
		return apperr.Say(apperr.AccountLocked, text)
	case "account_disabled", "clerk_disabled", "clerk_not_allowed":
		return apperr.Say(apperr.AccountDisabled, text)
	case "signs_in_elsewhere", "clerk_single_sign_on", "clerk_other_method", "clerk_second_factor_unsupported":
		return apperr.Say(apperr.Forbidden, text)
	case "clerk_start_again":
		return apperr.Say(apperr.CodeExpired, text).On("code")
	case "clerk_sms_country", "clerk_sms_failed":
		return apperr.Say(apperr.SecondFactorRequired, text).On("secondFactorCode")
	}
	return apperr.Say(apperr.WeakPassword, text).On(passwordField)
}

// RefusalText returns the sentence for a directory's refusal.
func RefusalText(refused *account.RefusedError) locale.Text {
	return locale.Text{Key: "refused." + refused.Reason, Count: refused.Limit, Fallback: refused.Message}
}

// TryLater returns the answer to a directory's outage or rate limit. It names the wait that a rate limit asks for.
func TryLater(cause error) *apperr.Error {
	if throttled, ok := errors.AsType[*account.ThrottledError](cause); ok {
		return apperr.Wait(apperr.Busy, "error.unavailable", throttled.RetryAfter).Because(cause)
	}
	return apperr.Unavailable(cause)
}
