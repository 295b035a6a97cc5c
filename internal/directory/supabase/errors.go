package supabase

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
)

// tooManyBytes is the reason that every directory with bcrypt's limit gives.
const tooManyBytes = "too_many_bytes"

// sentences repeats the English catalogue, for callers that have none.
var sentences = map[string]string{
	tooManyBytes: "The password is too long. " +
		"Use at most {count} characters, or fewer if it has accents, emoji or other special characters.",
	"supabase_password_min_length": "Password must be at least {count} characters.",
	"supabase_password_characters": "Password needs more kinds of characters. " +
		"Use upper-case and lower-case letters, a number and a symbol.",
	"supabase_password_breached":   "That password has appeared in a data breach. Please choose another.",
	"supabase_password_weak":       "That password is too weak. Please choose a longer one.",
	"supabase_password_unreadable": "That password contains a character that cannot be saved. Please choose another.",
	"supabase_unconfirmed": "Please confirm your account with the message you got when you signed up, " +
		"then sign in.",
}

func refusal(reason string, limit int) error {
	return &account.RefusedError{
		Reason:  reason,
		Limit:   limit,
		Message: strings.ReplaceAll(sentences[reason], "{count}", strconv.Itoa(limit)),
	}
}

var errNotSupabase = errors.New("the answer is not what Supabase Auth gives; check the directory URL")

// apiError is an answer other than success. Its text leaves out Supabase's own
// message, which may quote what was sent.
type apiError struct {
	status        int
	code, message string
	reasons       []string
}

// readError takes both of Supabase's error formats, and a gateway's page.
func readError(status int, header http.Header, body []byte) error {
	if status == http.StatusTooManyRequests {
		pause := 10 * time.Second
		if seconds, err := strconv.Atoi(header.Get("Retry-After")); err == nil && seconds > 0 {
			pause = time.Duration(min(seconds, 3600)) * time.Second
		}
		return &account.ThrottledError{RetryAfter: pause}
	}
	var answer struct {
		Code      loose[string] `json:"code"`
		ErrorCode string        `json:"error_code"`
		Msg       string        `json:"msg"`
		Message   string        `json:"message"`
		Weak      struct {
			Reasons []string `json:"reasons"`
		} `json:"weak_password"`
	}
	_ = json.Unmarshal(body, &answer)
	return &apiError{
		status:  status,
		code:    cmp.Or(answer.ErrorCode, answer.Code.value, header.Get("X-Sb-Error-Code")),
		message: cmp.Or(answer.Msg, answer.Message),
		reasons: answer.Weak.Reasons,
	}
}

func (e *apiError) Error() string {
	text := strings.TrimSpace(fmt.Sprintf("Supabase answered %d %.80s", e.status, e.code))
	switch {
	case e.status == http.StatusUnauthorized || e.status == http.StatusForbidden:
		return text + ": the key was not accepted; use this project's secret or service_role key"
	case e.code == "captcha_failed":
		return text + ": CAPTCHA protection stops sign-ins from a server; use the service_role key"
	case e.code == "email_provider_disabled":
		return text + ": turn on the Email provider in the project's Auth settings"
	case e.code == "" && e.status < http.StatusInternalServerError:
		return text + ": check the directory URL; for an Auth server without a gateway, end it in ?auth_path=/"
	}
	return text
}

func codeOf(err error) string {
	if e, ok := errors.AsType[*apiError](err); ok {
		return e.code
	}
	return ""
}

// statusOf is zero unless the error is an [*apiError].
func statusOf(err error) int {
	if e, ok := errors.AsType[*apiError](err); ok {
		return e.status
	}
	return 0
}

// weakness gives the sentence for a weak_password answer.
func (e *apiError) weakness() error {
	least, _ := strconv.Atoi(regexp.MustCompile(`\b[0-9]{1,2}\b`).FindString(e.message))
	switch {
	case slices.Contains(e.reasons, "length") && least > 0:
		return refusal("supabase_password_min_length", least)
	case slices.Contains(e.reasons, "characters"):
		return refusal("supabase_password_characters", 0)
	case slices.Contains(e.reasons, "pwned"):
		return refusal("supabase_password_breached", 0)
	}
	return refusal("supabase_password_weak", 0)
}
