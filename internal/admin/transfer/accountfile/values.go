package accountfile

import (
	"errors"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"

	"github.com/relatch/relatch/account"
)

// Each error of this file is the end of a sentence that begins with a column's name and value.

const maxNameLength = 255

var (
	errNotEmail  = errors.New("is not one valid email address")
	errNotHandle = errors.New("is not a valid handle: use letters, digits and . _ - +")
	errNotPhone  = errors.New("is not a phone number such as +14035550100")
	errNotRole   = errors.New("is neither owner nor member")
	errNotFlag   = errors.New("is neither true nor false")
)

func parseEmail(text string) (string, error) {
	// Mail programs copy an address as: Ana <ana@example.com>
	if name, inner, ok := strings.Cut(text, "<"); ok && strings.HasSuffix(inner, ">") && !strings.Contains(name, "@") {
		text = strings.TrimSuffix(inner, ">")
	}
	id, err := account.ParseIdentifier(strings.TrimPrefix(text, "mailto:"))
	if err != nil || !id.IsEmail() || strings.ContainsFunc(id.String(), isUnfit) {
		return "", errNotEmail
	}
	return id.String(), nil
}

func isAddress(text string) bool {
	if !strings.Contains(text, "@") {
		return false
	}
	_, err := parseEmail(text)
	return err == nil
}

func parseHandle(text string) (string, error) {
	id, err := account.ParseIdentifier(text)
	if err != nil || id.IsEmail() {
		return "", errNotHandle
	}
	return id.String(), nil
}

func isUnfit(r rune) bool { return unicode.IsControl(r) || r == utf8.RuneError }

func isBreak(r rune) bool {
	return r == '\t' || r == '\n' || r == '\r' || r == '\u2028' || r == '\u2029'
}

func parseName(text string) (string, error) {
	if strings.ContainsFunc(text, isBreak) {
		text = strings.Join(strings.Fields(text), " ")
	}
	text = trim(norm.NFC.String(strings.Map(func(r rune) rune {
		switch {
		case r == '\u00A0':
			return ' '
		case r >= '\u202A' && unicode.Is(unicode.Bidi_Control, r):
			return -1 // it would turn the text around the name
		}
		return r
	}, text)))
	switch {
	case strings.ContainsRune(text, utf8.RuneError):
		return "", errors.New("has a character that was lost to a wrong encoding: type it again")
	case strings.ContainsFunc(text, unicode.IsControl):
		return "", errors.New("has a control character")
	case utf8.RuneCountInString(text) > maxNameLength:
		return "", errors.New("is longer than 255 characters")
	}
	return text, nil
}

// parsePhone checks the form of a number, not that it is in service.
func parsePhone(text string) (string, error) {
	text = strings.TrimPrefix(wholeNumber(text), "tel:")
	text = strings.Replace(text, "(0)", "", 1)
	number := strings.Map(func(r rune) rune {
		if '0' <= r && r <= '9' {
			return r
		}
		if strings.ContainsRune("()./", r) || unicode.In(r, unicode.Zs, unicode.Pd, unicode.Cf) {
			return -1
		}
		return r
	}, text)
	digits, international := strings.CutPrefix(number, "+")
	if !international {
		digits, international = strings.CutPrefix(number, "00")
	}
	switch {
	case strings.Contains(digits, "E+") || strings.Contains(digits, "e+"):
		return "", errors.New("was rounded by a spreadsheet: format the column as text and enter the number again")
	case !isDigits(digits):
		return "", errNotPhone
	case !international:
		return "", errors.New("has no country code: start it with + and the code, as in +14035550100")
	case digits[0] == '0' || len(digits) < 7 || len(digits) > 15 || digits[0] == '1' && len(digits) != 11:
		return "", errNotPhone
	}
	return "+" + digits, nil
}

// wholeNumber drops the ".0" that data tools add to what they took for a number.
func wholeNumber(text string) string {
	if whole, ok := strings.CutSuffix(text, ".0"); ok && isDigits(strings.TrimPrefix(whole, "+")) {
		return whole
	}
	return text
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

func parseRole(text string) (string, error) {
	text = strings.ToLower(text)
	if text != "owner" && text != "member" {
		return "", errNotRole
	}
	return text, nil
}

func parseLanguage(text string) (string, error) {
	tag, err := language.Raw.Parse(text)
	if err != nil || len(text) > 35 {
		return "", errors.New("is not a language tag such as en or pt-BR")
	}
	return tag.String(), nil
}

// parseFlag also knows the words that spreadsheets write in other languages.
func parseFlag(text string) (yes, ok bool) {
	switch strings.ToLower(wholeNumber(text)) {
	case "true", "t", "yes", "y", "1", "on",
		"wahr", "ja", "vrai", "oui", "verdadero", "verdadeiro", "vero", "sí", "si", "waar":
		return true, true
	case "false", "f", "no", "n", "0", "off", "falsch", "nein", "faux", "non", "falso", "onwaar":
		return false, true
	}
	return false, false
}

func parseActive(text string) (bool, error) {
	if yes, ok := parseFlag(text); ok {
		return yes, nil
	}
	switch strings.ToLower(text) {
	case "active", "enabled":
		return true, nil
	case "inactive", "disabled", "deactivated", "banned", "blocked", "suspended":
		return false, nil
	}
	return false, errors.New("is neither true (active) nor false (disabled)")
}

func parseTime(text string) (time.Time, error) {
	if text == "infinity" {
		text = "9999-12-31"
	}
	text = strings.Replace(text, " ", "T", 1)
	layouts := []string{
		time.RFC3339,
		"2006-01-02T15:04:05Z07",
		"2006-01-02T15:04:05Z0700",
		"2006-01-02T15:04:05",
		"2006-01-02T15:04",
		time.DateOnly,
	}
	for _, layout := range layouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t, nil
		}
	}
	return time.Time{}, errors.New("is not a time such as 2030-01-15 10:30:00+00")
}
