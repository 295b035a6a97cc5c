package site

import (
	"slices"

	"github.com/relatch/relatch/internal/phone"
)

// MayText reports whether the site pays for text messages to the number. A site that lists no country allows all.
func (s Settings) MayText(e164 string) bool {
	number, ok := phone.Parse(e164)
	return ok && (len(s.SMSCountries) == 0 || slices.Contains(s.SMSCountries, number.Country))
}
