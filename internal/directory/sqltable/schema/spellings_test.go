package schema

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

func TestSpellingsCoverEveryCasingOfAFewAccents(t *testing.T) {
	lowerASCII := func(s string) string {
		return strings.Map(func(r rune) rune {
			if r >= 'A' && r <= 'Z' {
				return r + 'a' - 'A'
			}
			return r
		}, s)
	}
	testenv.Property(t, func(t *rapid.T) {
		stored := rapid.StringMatching(`[a-cA-C]([a-cA-C]{0,3}[øØéÉяЯ]){0,4}@example\.com`).Draw(t, "stored")
		who, _ := account.ParseIdentifier(strings.ToUpper(stored))
		all := " " + lowerASCII(strings.Join(spellings(who), " ")) + " "
		if !strings.Contains(all, " "+lowerASCII(stored)+" ") {
			t.Fatalf("%q is not among%s", stored, all)
		}
	})
}
