package password

import (
	"slices"
	"strings"
	"unicode"

	"github.com/trustelem/zxcvbn/frequency"
)

// maxAffixLength is how many digits and symbols around a word still leave it
// that word: "Password2026!" is "password".
const maxAffixLength = 6

var common = frequency.FrequencyLists["passwords"]

var unleet = strings.NewReplacer(
	"@", "a", "4", "a", "3", "e", "1", "i", "!", "i", "0", "o", "$", "s", "5", "s", "7", "t",
)

// stems returns the password in lower case, as it is and with the usual dressing removed.
func stems(password string) []string {
	lower := strings.ToLower(password)
	found := []string{lower}
	notLetter := func(r rune) bool { return !unicode.IsLetter(r) }
	notAlphanumeric := func(r rune) bool { return notLetter(r) && !unicode.IsDigit(r) }
	trimmed := []string{
		strings.TrimFunc(lower, notAlphanumeric),
		strings.TrimRightFunc(lower, notLetter),
		strings.TrimFunc(lower, notLetter),
	}
	for _, bare := range trimmed {
		if len(bare) >= 4 && len(lower)-len(bare) <= maxAffixLength {
			found = append(found, bare, unleet.Replace(bare))
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

// isCommon scans the list instead of indexing it: that takes a fraction of a
// millisecond beside a hash, and no memory while idle.
func isCommon(password string) bool {
	if first := []rune(password); len(first) > 0 && strings.Trim(password, string(first[0])) == "" {
		return true
	}
	return slices.ContainsFunc(stems(password), func(stem string) bool {
		return slices.Contains(common, stem)
	})
}

func isOwn(password string, own []string) bool {
	forms := stems(password)
	for _, identifier := range own {
		identifier = strings.ToLower(identifier)
		name, _, isAddress := strings.Cut(identifier, "@")
		if slices.Contains(forms, name) || isAddress && strings.Contains(strings.ToLower(password), identifier) {
			return true
		}
	}
	return false
}
