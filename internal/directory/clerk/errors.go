package clerk

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
)

// apiError is an answer other than success. Its text is for the operator, and
// leaves out Clerk's own message, which may quote what was sent.
type apiError struct {
	status             int
	code, param, trace string
	// figure is the first number in Clerk's message, or 0.
	figure     int
	retryAfter time.Duration
}

func readError(status int, body []byte) *apiError {
	var answer struct {
		Errors []struct {
			Code        string `json:"code"`
			Message     string `json:"message"`
			LongMessage string `json:"long_message"`
			Meta        struct {
				Param string `json:"param_name"`
			} `json:"meta"`
		} `json:"errors"`
		Trace string `json:"clerk_trace_id"`
	}
	// A gateway's page has no code, and is then reported by its status.
	_ = json.Unmarshal(body, &answer)
	e := &apiError{status: status, trace: answer.Trace}
	for _, item := range answer.Errors {
		e.code, e.param = item.Code, item.Meta.Param
		message := cmp.Or(item.LongMessage, item.Message)
		e.figure, _ = strconv.Atoi(regexp.MustCompile(`\b[0-9]{1,3}\b`).FindString(message))
		if _, known := codes[item.Code]; known {
			break
		}
	}
	return e
}

func (e *apiError) Error() string {
	text := strings.TrimSpace(fmt.Sprintf("Clerk answered %d %.80s", e.status, e.code))
	if e.param != "" {
		text += fmt.Sprintf(" for %.80s", e.param)
	}
	switch advice := codes[e.code].advice; {
	case advice != "":
		text += ": " + advice
	case e.code == "" && e.status/100 != 5 && e.status != http.StatusTooManyRequests:
		text += ": this is not an answer of its API; check the directory URL and any proxy"
	}
	if e.trace != "" {
		text += fmt.Sprintf(" (trace %.80s)", e.trace)
	}
	return text
}

func (e *apiError) Unwrap() error {
	if e.status == http.StatusTooManyRequests {
		return &account.ThrottledError{RetryAfter: e.retryAfter}
	}
	return nil
}

// answerIn returns what Clerk answered, or a zero value if err is no answer.
func answerIn(err error) *apiError {
	if e, ok := errors.AsType[*apiError](err); ok {
		return e
	}
	return &apiError{}
}

func kindOf(err error) kind { return codes[answerIn(err).code].kind }

// isDeclined reports whether Clerk understood a call and will not carry it out, so that trying again is of no use.
func isDeclined(err error) bool {
	status := answerIn(err).status
	passing := []int{
		http.StatusUnauthorized, http.StatusRequestTimeout, http.StatusConflict, http.StatusTooManyRequests,
	}
	return status/100 == 4 && !slices.Contains(passing, status)
}

// mayHaveActed reports whether a failed call may still have taken effect.
func mayHaveActed(err error) bool {
	heldBack := errors.As(err, new(*account.ThrottledError)) ||
		errors.As(err, new(*account.RefusedError)) ||
		errors.Is(err, directory.ErrSecondFactor)
	return err != nil && !heldBack && answerIn(err).status/100 != 4
}

func refusal(reason string, limit int) error {
	return &account.RefusedError{
		Reason:  reason,
		Limit:   limit,
		Message: strings.ReplaceAll(sentences[reason], "{count}", strconv.Itoa(limit)),
	}
}

// forUser turns an error into its sentence for the person, if it has one.
func forUser(err error) error {
	e := answerIn(err)
	switch reason := codes[e.code].reason; {
	case reason == "":
		return err
	case reason == tooManyBytes:
		return refusal(reason, maxPasswordBytes)
	case reason == "clerk_password_too_short" && e.figure > 0:
		return refusal("clerk_password_min_length", e.figure)
	case reason == "clerk_password_too_long" && e.figure > 0:
		return refusal("clerk_password_max_length", e.figure)
	default:
		return refusal(reason, 0)
	}
}

// aboutNewPassword turns the failure of a call that stores a password into a refusal, if it is one. That includes a
// password rule which is not listed in [codes].
func aboutNewPassword(err error) error {
	switch {
	case kindOf(err) == refused:
		return forUser(err)
	case strings.HasPrefix(answerIn(err).code, "form_password_"):
		return refusal("clerk_password_refused", 0)
	}
	return err
}

// isOutage reports whether a call failed as it would have for any account, and without judging what it carried.
func isOutage(err error) bool {
	e := answerIn(err)
	switch {
	case err == nil:
		return false
	case e.status == http.StatusTooManyRequests:
		return codes[e.code].kind != codeLimit
	case e.status == http.StatusForbidden && e.code == "":
		return true // a gateway's
	}
	return e.status/100 != 4 || e.status == http.StatusRequestTimeout || codes[e.code].kind == badSetUp
}

// markOutage wraps a call's error if it is an outage.
func markOutage(err error) error {
	if isOutage(err) {
		return &directory.OutageError{Err: err}
	}
	return err
}

// unproven makes whatever would reveal an account a wrong secret, and keeps
// the cause in the text for the operator.
func unproven(err error) error {
	if k := kindOf(err); isOutage(err) || k == operatorError || k == codeLimit {
		return markOutage(err)
	}
	return fmt.Errorf("%w: %w", directory.ErrWrongSecret, err)
}

func proven(err error) error {
	if err == nil {
		return nil
	}
	return &directory.ProvenError{Err: forUser(err)}
}
