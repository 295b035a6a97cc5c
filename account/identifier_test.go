package account_test

import (
	"errors"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/testenv"
)

func TestIdentifiersAreReadAsPeopleTypeThem(t *testing.T) {
	for _, c := range []struct{ typed, key string }{
		{"Ana.Ruiz@Example.com", "ana.ruiz@example.com"},
		{" ana@example.com\n", "ana@example.com"},
		{"\u200bana @ example.com\u00a0", "ana@example.com"},
		{"ana+shop@example.com", "ana+shop@example.com"},
		{"o'neil@example.com", "o'neil@example.com"},
		{"SØREN@Bücher.example", "søren@xn--bcher-kva.example"},
		{"@Creator", "creator"},
		{"creator_7", "creator_7"},
	} {
		got, err := account.ParseIdentifier(c.typed)
		if err != nil || got.Key() != c.key {
			t.Errorf("%q: key %q, %v; want %q", c.typed, got.Key(), err, c.key)
		}
	}
}

func TestAnythingButOneIdentifierIsRefused(t *testing.T) {
	for _, typed := range []string{
		"ana@example.com,bo@example.com", "ana@example.com\r\nbo@example.com", "ana@", "@", "ana@example",
		"ana@example.com.", "ana@exa..com", "two words", "Ana <ana@example.com>", "a\x00@example.com", "\xff",
		"@@ana", strings.Repeat("a", 256), strings.Repeat("a", 250) + "@example.com",
	} {
		if _, err := account.ParseIdentifier(typed); !errors.Is(err, account.ErrInvalidIdentifier) {
			t.Errorf("%q: got %v", typed, err)
		}
	}
	if _, err := account.ParseIdentifier(" \t"); !errors.Is(err, account.ErrEmptyIdentifier) {
		t.Errorf("blanks: got %v", err)
	}
}

func TestLookAlikesDoNotMatch(t *testing.T) {
	kim := account.Account{Email: "kim@example.com", Handle: "kim"}
	for _, typed := range []string{"k\u0131m@example.com", "\u212aim@example.com", "kím@example.com", "K\u0130M@example.com", "\u212aim", "k.im@example.com", "kim+a@example.com"} {
		who, err := account.ParseIdentifier(typed)
		if err != nil || who.Matches(kim) {
			t.Errorf("%q: matches %v, %v", typed, who.Matches(kim), err)
		}
	}
}

func TestCaseAndBlanksNeverChangeTheMatch(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		stored := rapid.StringMatching(`[a-zA-Zéø0-9+._]{1,20}@[a-zA-Z]{1,9}\.[a-z]{2,4}`).Draw(t, "stored")
		blanks := rapid.StringMatching(`[ \t\n]{0,2}`).Draw(t, "blanks")
		for _, typed := range []string{strings.ToUpper(stored), strings.ToLower(stored)} {
			who, err := account.ParseIdentifier(blanks + typed + blanks)
			if err != nil || !who.Matches(account.Account{Email: stored}) {
				t.Fatalf("%q does not match %q: %v", typed, stored, err)
			}
		}
	})
}

func FuzzParseIdentifier(f *testing.F) {
	for _, seed := range []string{"ana@example.com", "@ana", " A@Bücher.example ", "a@b.c\r\nBcc: x@y.z", "a@xn--a.com"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		who, err := account.ParseIdentifier(typed)
		if err != nil {
			return
		}
		if strings.ContainsAny(who.String(), "\r\n\x00 ,;<>\"") || strings.Count(who.String(), "@") > 1 {
			t.Fatalf("%q is not safe in a header", who)
		}
		for _, form := range []string{who.String(), who.Key()} {
			if again, err := account.ParseIdentifier(form); err != nil || again.Key() != who.Key() {
				t.Fatalf("%q reads back as %q, %v; want %q", form, again.Key(), err, who.Key())
			}
		}
	})
}
