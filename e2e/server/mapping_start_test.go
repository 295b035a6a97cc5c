package server

import (
	"regexp"
	"strings"
	"testing"

	"github.com/relatch/relatch/e2e/harness"
)

func TestServeWarnsWhenAMappingLeavesNobodyAbleToReset(t *testing.T) {
	t.Parallel()
	a := newApplication(t)
	a.WriteFile(mappingFile, strings.Replace(applicationMapping, "not: active", "not: actve", 1))
	a.Restart()
	warning := regexp.MustCompile(`level=WARN .*Nobody can reset.*`)
	harness.Eventually(t, "the warning", func() bool { return warning.MatchString(a.Output()) })
	wantContains(t, "the warning", warning.FindString(a.Output()), "actve", "users.status holds")
}

func TestMistakeInTheMappingStopsServeWithItsLine(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, right, wrong, line string }{
		{"an unknown key", "handle: login", "handel: login", "line 5"},
		{"an unknown format", "function: bcrypt", "function: bcrpyt", "line 9"},
		{"an unknown value", "user_id: $id", "user_id: $ident", "line 15"},
		{"broken YAML", "  email: email", "  email: email: address", "line 4"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			a := newApplication(t)
			a.WriteFile(mappingFile, strings.Replace(applicationMapping, c.right, c.wrong, 1))
			wantContains(t, "the refusal", a.FailToStart(), mappingFile, c.line)
		})
	}
}
