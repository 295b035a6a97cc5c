// Package phone reads telephone numbers.
package phone

import (
	"strings"

	"github.com/nyaruka/phonenumbers"
)

// Number is a possible telephone number.
type Number struct {
	// E164 is the number as + and digits.
	E164 string
	// Country is its ISO 3166 code, or empty if no country has that range.
	Country string
}

// Parse reads a number that begins with its country code, after + or 00.
func Parse(typed string) (Number, bool) {
	typed = strings.TrimSpace(typed)
	if rest, ok := strings.CutPrefix(typed, "00"); ok {
		typed = "+" + rest
	}
	parsed, err := phonenumbers.Parse(typed, "")
	if err != nil || !phonenumbers.IsPossibleNumber(parsed) {
		return Number{}, false
	}
	return Number{phonenumbers.Format(parsed, phonenumbers.E164), phonenumbers.GetRegionCodeForNumber(parsed)}, true
}

// Ending returns the last digits of a number, which is all that notices show.
func Ending(e164 string) string { return e164[max(len(e164)-4, 0):] }
