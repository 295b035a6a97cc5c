package challenge

import (
	"strings"
	"unicode"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
)

// WithoutSeparators drops the blanks and dashes that people type or paste into a code.
func WithoutSeparators(typed string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.In(r, unicode.Pd, unicode.Cf) || r == '−' || r == 'ー' {
			return -1
		}
		return r
	}, typed)
}

// ParseCode returns a code as ASCII digits, from whatever keyboard it came. A malformed code costs no try.
func (s *Service) ParseCode(typed string) (string, error) {
	var code []byte
	for _, r := range WithoutSeparators(typed) {
		if !unicode.IsDigit(r) {
			return "", apperr.New(apperr.MalformedCode, "error.code_digits").On("code")
		}
		// Unicode keeps each script's digits together, in runs of ten from zero.
		zero := r
		for unicode.IsDigit(zero - 1) {
			zero--
		}
		code = append(code, "0123456789"[(r-zero)%10])
	}
	if len(code) != s.settings.CodeDigits {
		wrongLength := locale.Text{Key: "error.code_length", Count: s.settings.CodeDigits}
		return "", apperr.Say(apperr.MalformedCode, wrongLength).On("code")
	}
	return string(code), nil
}

// CheckCode counts a try of a locked challenge's code, and compares the code. If it is wrong, the given event is
// recorded. The caller must commit the transaction even after a refusal, or the try would not count.
func (s *Service) CheckCode(
	tx *store.Tx, challenge store.Challenge, code string, event audit.Event,
) (*apperr.Error, error) {
	try, refusal, err := s.CountTry(tx, challenge)
	if refusal != nil || err != nil {
		return refusal, err
	}
	isRight := s.keys.Matches(challenge.CodeDigest, secret.Code, challenge.ID, code)
	if s.RulesFor(challenge.Purpose).Resendable && try.wrongCodes > s.settings.WrongCodes {
		// Even the right code must look wrong, or guessing could go on.
		return WrongCode(), tx.Record(event.With(audit.CodesOff, ""))
	}
	if !isRight {
		return WrongCode(), tx.Record(event.With(audit.WrongCode, ""))
	}
	if err := try.Refund(tx); err != nil {
		return nil, err
	}
	if !tx.Now.Before(challenge.CodeExpiresAt) {
		return apperr.New(apperr.CodeExpired, "error.code_expired").On("code"), nil
	}
	return nil, nil
}

// WrongCode is the refusal of a code that is wrong, or that must look wrong.
func WrongCode() *apperr.Error {
	return apperr.New(apperr.InvalidCode, "error.invalid_code").On("code")
}
