package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

// loaded reads the settings in a folder whose .env has the given text, with only the given variables set.
func loaded(t *testing.T, file string, variables []string, flags ...string) (*settings, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile(".env", []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	parser, s := newParser()
	for _, one := range s.all {
		t.Setenv(one.variable, "")
	}
	for _, pair := range variables {
		name, value, _ := strings.Cut(pair, "=")
		t.Setenv(name, value)
	}
	if _, err := parser.Parse(append([]string{"serve"}, flags...)); err != nil {
		t.Fatal(err)
	}
	return s, s.load()
}

func TestFlagOverrulesVariableOverrulesFile(t *testing.T) {
	s, err := loaded(t,
		"RELATCH_CODE_TRIES=1\nRELATCH_WRONG_CODES=1\nRELATCH_LIMIT_PER_IP=1\n"+
			"RELATCH_SMS=yes\nRELATCH_PASSKEYS=ON\nSMTP_HOST=mail\nRELATCH_CODE_LIFE=\n",
		[]string{
			"RELATCH_CODE_TRIES=nonsense", "RELATCH_WRONG_CODES=2", "RELATCH_LIMIT_PER_IP=",
			"RELATCH_SMS_COUNTRIES=FR",
		},
		"--code-tries", "3", "--sms=false", "--magic-links", "--smtp-host=",
		"--sms-countries", "CA,US", "--sms-countries", "MX")
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprintln(s.CodeTries, s.WrongCodes, s.LimitPerIP, s.SMS, s.Passkeys, s.MagicLinks,
		s.SMTPHost == "", s.SMSCountries, s.CodeLife == 10*time.Minute)
	if want := "3 2 1 false true true true [CA US MX] true\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestEverySettingIsReadAlikeFromAllThreeSources(t *testing.T) {
	samples := map[string]string{
		"string":        "x",
		"[]string":      "x,y",
		"bool":          "true",
		"int":           "7",
		"float64":       "1.5",
		"time.Duration": "7m0s",
	}
	special := map[string]string{
		"RELATCH_ENV_FILE":       ".env",
		"RELATCH_LISTEN":         ":1",
		"RELATCH_METRICS_LISTEN": ":2",
		"RELATCH_LOG_LEVEL":      "warn",
		"RELATCH_LOG_FORMAT":     "json",
	}
	var lines, flags, want []string
	_, blank := newParser()
	for _, one := range blank.all {
		value, ok := special[one.variable]
		if !ok {
			value = samples[one.flag.Target.Type().String()]
		}
		lines, flags = append(lines, one.variable+"="+value), append(flags, "--"+one.flag.Name+"="+value)
		want = append(want, strings.Replace(value, "x,y", "[x y]", 1))
	}
	for source, load := range map[string]func() (*settings, error){
		"file":     func() (*settings, error) { return loaded(t, strings.Join(lines, "\n"), nil) },
		"variable": func() (*settings, error) { return loaded(t, "", lines) },
		"flag":     func() (*settings, error) { return loaded(t, "", nil, flags...) },
	} {
		s, err := load()
		if err != nil {
			t.Fatal(err)
		}
		for i, one := range s.all {
			if got := fmt.Sprint(one.flag.Target.Interface()); got != want[i] {
				t.Errorf("%s from a %s is %q, want %q", one.variable, source, got, want[i])
			}
		}
	}
}

func TestZeroIsRefusedWhereItWouldMeanTheDefault(t *testing.T) {
	for line, refused := range map[string]bool{
		"RELATCH_LIMIT_PER_IP=0":       true,
		"RELATCH_RESEND_AFTER=0s":      true,
		"RESET_TOKEN_EXPIRY_HOURS=0.0": true,
		"SMTP_PORT=0":                  true,
		"RELATCH_PASSWORD_HISTORY=0":   false,
		"RELATCH_SMS=0":                false,
	} {
		name, _, _ := strings.Cut(line, "=")
		_, err := loaded(t, line, nil)
		prefix := name + " (.env, line 1): cannot be 0"
		if refused != (err != nil) || refused && !strings.HasPrefix(err.Error(), prefix) {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestUnknownNameGetsTheNearest(t *testing.T) {
	for name, want := range map[string]string{
		"RELATCH_SMTP_PASSWORD": "SMTP_PASS",
		"RELATCH_TRUSTED_PROXY": "RELATCH_TRUSTED_PROXIES",
		"RELATCH_DB_URL":        "RELATCH_BASE_URL|RELATCH_DATABASE_URL",
		"RELATCH_BRAND_COLOUR":  "RELATCH_BRAND_COLOR",
		"smtp_host":             "SMTP_HOST",
	} {
		s, err := loaded(t, name+"=x\nDJANGO_DEBUG=1\nRELATCH_FAULTS_SEED=1\nRELATCH_SCREENSHOTS=1", nil)
		if err != nil ||
			len(s.warnings) != 1 ||
			!slices.Contains(strings.Split(want, "|"), s.warnings[0][strings.LastIndex(s.warnings[0], " ")+1:]) {
			t.Errorf("%s: %q, %v; want one warning that names %s", name, s.warnings, err, want)
		}
	}
}

var updateDocs = flag.Bool("update-docs", false, "write the tables in docs/configuration.md again")

func TestDocsListEverySetting(t *testing.T) {
	const marker = "<!-- The rest is made from the settings' tags: " +
		"go test ./cmd/relatch -run TestDocs -update-docs -->\n"
	var want strings.Builder
	_, s := newParser()
	for i, one := range s.all {
		if i == 0 || one.group != s.all[i-1].group {
			fmt.Fprintf(&want, "\n## %s\n\n", one.group)
			fmt.Fprint(&want, "| Variable | Flag | Default | Meaning |\n| --- | --- | --- | --- |\n")
		}
		fallback := ""
		if one.fallback != "" {
			fallback = "`" + one.fallback + "`"
		} else if one.flag.IsBool() {
			fallback = "`false`"
		}
		fmt.Fprintf(&want, "| `%s` | `--%s` | %s | %s |\n", one.variable, one.flag.Name, fallback, one.help)
	}
	path := filepath.Join(testenv.Root(t), "docs", "configuration.md")
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	head, tables, _ := strings.Cut(string(page), marker)
	if *updateDocs {
		if err := os.WriteFile(path, []byte(head+marker+want.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if tables != want.String() {
		t.Error("docs/configuration.md and the settings differ; run: go test ./cmd/relatch -run TestDocs -update-docs")
	}
}
