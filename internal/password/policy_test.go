package password_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/password"
)

func TestEachPresetNamesWhatIsUnmet(t *testing.T) {
	for _, c := range []struct {
		preset         password.Preset
		owner          bool
		password, want string
	}{
		{password.Standard, false, "NewSecureP@ss123", ""},
		{password.Standard, true, "Calgary2026!Strong", ""},
		{password.Standard, false, "Ünïcödé ٣€", ""},
		{password.Standard, false, "abc", "too_short needs_upper needs_digit needs_symbol"},
		{password.Standard, false, "Que\u0301-l9x", "too_short"},
		{password.Standard, false, "Aa1!" + strings.Repeat("😀", 124), ""},
		{password.Standard, false, "Aa1!" + strings.Repeat("x", 125), "too_long"},
		{password.Standard, false, "Quay-lamp9\x00", "unusable_character"},
		{password.Standard, false, "Password1!", "is_common"},
		{password.Standard, false, "P@ssw0rd2026!", "is_common"},
		{password.Standard, false, "Qwerty123!", "is_common"},
		{password.Standard, false, "Creator2026!", "is_own"},
		{password.Standard, false, "1 Ana.Ruiz@example.com", "is_own"},
		{password.Basic, false, "quaylamps", ""},
		{password.Basic, false, "zzzzzzzzzzzzzzzzzzzzzzzzz", "is_common"},
		{password.Basic, true, "quaylamps", "too_short needs_upper needs_digit needs_symbol"},
		{password.Strong, false, "Quay-lamp9x", "too_short"},
		{password.NIST, true, "seven green lamps", ""},
		{password.NIST, false, "Quay-lamp9-xyz", "too_short"},
	} {
		var got []string
		rules := password.Policy{Preset: c.preset}.Rules(c.owner)
		for _, text := range rules.Unmet(c.password, "ana.ruiz@example.com", "creator", "") {
			got = append(got, strings.TrimPrefix(text.Key, "password."))
		}
		if !slices.Equal(got, strings.Fields(c.want)) {
			t.Errorf("%s, owner %v, %q: unmet %q, want %q", c.preset, c.owner, c.password, got, c.want)
		}
	}
}

func TestGeneratedPasswordsMeetEveryPolicyAndSurviveAMail(t *testing.T) {
	seen := map[string]bool{}
	for i := range 400 {
		rules := password.Policy{
			Preset: []password.Preset{password.Standard, password.Strong, password.Basic, password.NIST}[i%4],
		}.Rules(true)
		p := password.Generate(20, rules)
		if len(p) != 20 || len(rules.Unmet(p)) > 0 || strings.ContainsAny(p, `<>&"'0O1lI.,- `) ||
			strings.ContainsAny(p[:1]+p[19:], "!#+=?") || seen[p] {
			t.Fatalf("generated %q", p)
		}
		seen[p] = true
	}
}
