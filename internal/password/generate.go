package password

import (
	"strings"

	"github.com/relatch/relatch/internal/secret"
)

// These leave out look-alikes, markup, and what is hard to say over the phone.
const (
	clearLetters = "ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnpqrstuvwxyz23456789"
	clearSymbols = "!#+=?"
)

// Generate returns a random password that meets the rules and every preset. It
// is at least length characters long, and begins and ends with a letter or
// digit, so that it is copied whole and is no spreadsheet formula.
func Generate(length int, r Rules) string {
	r.Classes = true
	for {
		password := secret.Random(clearLetters+clearSymbols, max(length, r.MinLength))
		if strings.Trim(password, clearSymbols) == password && len(r.Unmet(password)) == 0 {
			return password
		}
	}
}
