package account_test

import (
	"errors"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/testkit/testenv"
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

func TestWhatOnlySomeApplicationsAllowIsReadAsStored(t *testing.T) {
	for _, c := range []struct {
		stored, key string
		isEmail     bool
	}{
		{" Ana@Bücher.example\n", "ana@xn--bcher-kva.example", true},
		{"Admin@LocalHost", "admin@localhost", true},
		{"ana@my_host.example", "ana@my_host.example", true},
		{" Mary Ann\u00a0", "mary ann", false},
		{"@Mary Ann", "mary ann", false},
		{"O'Neil, Pat (HR)", "o'neil, pat (hr)", false},
		{`CORP\Søren`, `corp\søren`, false},
		{"\u212a im", "\u212a im", false},
	} {
		got, err := account.ParseStoredIdentifier(c.stored)
		if err != nil || got.Key() != c.key || got.IsEmail() != c.isEmail {
			t.Errorf("%q: key %q, %v; want %q", c.stored, got.Key(), err, c.key)
		}
		if !got.Matches(account.Account{Email: c.stored, Handle: c.stored}) {
			t.Errorf("%q does not match itself", c.stored)
		}
	}
}

func TestAStoredListOrUnsafeTextIsStillRefused(t *testing.T) {
	for _, stored := range []string{
		"ana@example.com,bo@example.com", "ana@example.com bo@example.com", "ana@localhost;bo", "ana,bo@localhost",
		"ana@localhost\r\nBcc: bo", "two\nlines", "Ana <ana@example.com>", "<b>", "a\x00b", "a\u202eb c", "\xff b",
		"ana@", "@", "@@ana", "ana@host.", "ana@exa..com", strings.Repeat("a ", 128) + "a",
	} {
		if got, err := account.ParseStoredIdentifier(stored); !errors.Is(err, account.ErrInvalidIdentifier) {
			t.Errorf("%q: got %q, %v", stored, got, err)
		}
	}
	if _, err := account.ParseStoredIdentifier(" \t"); !errors.Is(err, account.ErrEmptyIdentifier) {
		t.Errorf("blanks: got %v", err)
	}
}

func TestLookAlikesDoNotMatch(t *testing.T) {
	kim := account.Account{Email: "kim@example.com", Handle: "kim"}
	for _, typed := range []string{
		"k\u0131m@example.com", "\u212aim@example.com", "kím@example.com", "K\u0130M@example.com", "\u212aim",
		"k.im@example.com", "kim+a@example.com",
	} {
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
	for _, seed := range []string{
		"ana@example.com", "@ana", " A@Bücher.example ", "a@b.c\r\nBcc: x@y.z", "a@xn--a.com",
		"Mary Ann", "a@localhost",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		stored, storedErr := account.ParseStoredIdentifier(typed)
		if storedErr == nil {
			expectSound(t, stored, account.ParseStoredIdentifier, stored.IsEmail())
		}
		who, err := account.ParseIdentifier(typed)
		if err != nil {
			return
		}
		expectSound(t, who, account.ParseIdentifier, true)
		if stored != who {
			t.Fatalf("%q is %q as typed, and %q as stored", typed, who.Key(), stored.Key())
		}
	})
}

func expectSound(t *testing.T, who account.Identifier, parse func(string) (account.Identifier, error), inHeader bool) {
	t.Helper()
	unsafe := "\r\n\x00<>"
	if inHeader {
		unsafe += ` ,;"`
	}
	if strings.ContainsAny(who.String(), unsafe) || strings.Count(who.String(), "@") > 1 {
		t.Fatalf("%q is not safe in a mail", who)
	}
	for _, form := range []string{who.String(), who.Key()} {
		if again, err := parse(form); err != nil || again.Key() != who.Key() {
			t.Fatalf("%q reads back as %q, %v; want %q", form, again.Key(), err, who.Key())
		}
	}
}
