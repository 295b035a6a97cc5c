package accountfile

import (
	"strings"
	"testing"
)

func TestClerkExport(t *testing.T) {
	got := read(sample(t, "clerk.csv"))
	got.wantEvents(t, "2 soren@", "3 ana@", "4 skipped: the account has a second factor (totp_secret)",
		"5 skipped: the account has no email")
	got.wantRecords(t,
		Record{
			Email:        "soren@example.com",
			Handle:       "soren",
			Name:         "Søren Müller",
			Phone:        "+4520123456",
			PasswordHash: sampleHash,
		},
		Record{Email: "ana@example.com", Name: "Ana"})
	got.wantDescribed(t,
		"Clerk export, CSV, UTF-8, separated by commas; further addresses left out (line 2); "+
			"unverified phone number left out (line 3)")
}

func TestSupabaseExport(t *testing.T) {
	clean := sample(t, "supabase.csv")
	for _, file := range []string{
		clean,
		strings.ReplaceAll(clean, ": ", ":\u00A0"),
		strings.ReplaceAll(clean, "4520123456", "4520123456.0"),
	} {
		got := read(file)
		got.wantEvents(t, "2 soren@", "3 ana@", "4 bo@", "5 skipped: the account uses single sign-on",
			"6 skipped: the account is deleted", "7 skipped: the account is anonymous")
		got.wantRecords(t,
			Record{Email: "soren@example.com", Name: "Søren Müller", Phone: "+4520123456", PasswordHash: sampleHash},
			Record{Email: "ana@example.com", Disabled: true},
			Record{Email: "bo@example.com"})
		got.wantDescribed(t, "password of an unconfirmed address left out (line 4)")
		got.wantDescribed(t, "does not say who has a second factor")
	}
}

func TestAuth0Exports(t *testing.T) {
	got := read(sample(t, "auth0.jsonl"))
	got.wantEvents(t, "1 soren@", "2 ana@", "3 bo@", "4 skipped: the account uses single sign-on",
		"5 skipped: the account has a second factor")
	got.wantRecords(t,
		Record{Email: "soren@example.com", PasswordHash: sampleHash},
		Record{Email: "ana@example.com", Handle: "ana", PasswordHash: sampleHash},
		Record{Email: "bo@example.com", Disabled: true})

	got = read(sample(t, "auth0.csv"))
	got.wantEvents(t, "2 soren@", "3 ana@", "4 skipped: the account uses single sign-on")
	got.wantRecords(t,
		Record{Email: "soren@example.com", Name: "Søren Müller"},
		Record{Email: "ana@example.com", Disabled: true})
	got.wantDescribed(t, "Auth0 export, CSV")
}

func readCell(column, text string) result {
	return read("email," + column + "\nana@example.com,\"" + text + "\"\n")
}

func TestValuesAreReadAsPeopleWriteThem(t *testing.T) {
	for _, c := range []struct {
		column, text string
		want         Record
	}{
		{"phone", "+1 (403) 555–0100", Record{Phone: "+14035550100"}},
		{"phone", "0044 (0)20 7946 0000", Record{Phone: "+442079460000"}},
		{"phone", "+4520123456.0", Record{Phone: "+4520123456"}},
		{"phone", "'+33.6.12.34.56.70", Record{Phone: "+33612345670"}},
		{"handle", "@Ana.L", Record{Handle: "Ana.L"}},
		{"username", "ANA@example.com", Record{}},
		{"role", " OWNER ", Record{Role: "owner"}},
		{"locale", "pt_br", Record{Language: "pt-BR"}},
		{"active", "FALSCH", Record{Disabled: true}},
		{"active", "0.0", Record{Disabled: true}},
		{"status", "Suspended", Record{Disabled: true}},
		{"banned_until", "infinity", Record{Disabled: true}},
		{"banned_until", "2001-01-01T00:00:00Z", Record{}},
		{"last_name", "'t Hooft", Record{Name: "'t Hooft"}},
		{"last_name", "Null", Record{Name: "Null"}},
		{"name", "Ana\u202E Lind", Record{Name: "Ana Lind"}},
		{"password", sampleHash, Record{PasswordHash: sampleHash}},
	} {
		c.want.Email = "ana@example.com"
		readCell(c.column, c.text).wantRecords(t, c.want)
	}
}

func TestDoubtfulValueIsRefusedNotGuessed(t *testing.T) {
	for _, c := range [][3]string{
		{"phone", "4035550100", `phone "4035550100" has no country code`},
		{"phone", "1.40356E+10", `phone "1.40356E+10" was rounded`},
		{"phone", "+1 403 555 0100 x2", `phone "+1 403 555 0100 x2" is not a phone`},
		{"phone", "0011 44 20 7946 0000", `phone "0011 44 20 7946 0000" is not a phone`},
		{"role", "admin", `role "admin" is neither`},
		{"handle", "bo@example.com", `handle "bo@example.com" is not a valid handle`},
		{"language", "English", `language "English" is not a language tag`},
		{"active", "maybe", `active "maybe" is neither`},
		{"banned", "soon", `banned "soon" is neither`},
		{"banned_until", "01/02/2999", `banned_until "01/02/2999" is not a time`},
		{"name", "A\x1Bna", `name "A\x1bna" has a control character`},
		{"name", "Zo\uFFFD", "name \"Zo\uFFFD\" has a character that was lost"},
		{"name", strings.Repeat("a", 256), "name is longer than 255"},
		{"password_hash", "Sunshine-77", "password_hash cannot be used (the hash is of no known format)"},
	} {
		readCell(c[0], c[1]).wantEvents(t, "2 bad: "+c[2])
	}
	read("email\nana\n\"ana@example.com, bo@example.com\"\nana@example.com <bo@example.com>").
		wantEvents(t, "2 bad: email", "3 bad: email", "4 bad: email")
}

func TestNoMessageShowsAHash(t *testing.T) {
	for _, hash := range []string{sampleHash + "!", sampleHash[:40], "0123456789abcdef0123456789abcdef!"} {
		for _, file := range []string{
			"email\n" + hash,
			"email," + hash + "\n",
			hash + "\nemail\n",
			"email,handle\nana@example.com," + hash,
			"email,active\nana@example.com," + hash,
			"email,password_hash\nana@example.com," + hash,
			`{"email":"ana@example.com","password_hash":` + hash + `}`,
		} {
			got := read(file)
			if said := got.description + strings.Join(got.events, " "); strings.Contains(said, hash[8:16]) {
				t.Errorf("%q gave %q", file, said)
			}
		}
	}
}
