package main

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

// started builds the service beside an application's .env, and returns the names that were ignored.
func started(t *testing.T, lines string, variables ...string) (s *settings, ignored []string, err error) {
	t.Helper()
	if s, err = loaded(t, "APP_NAME=Shop\n"+lines, variables); err != nil {
		return s, nil, err
	}
	service, err := s.newApp(t.Context())
	if err != nil {
		return s, nil, err
	}
	for _, warning := range s.warnings {
		if strings.Contains(warning, "hunter2") || !strings.Contains(warning, " (.env, line ") {
			t.Errorf("%q gives the warning %s", lines, warning)
		}
		ignored = append(ignored, strings.Fields(warning)[0])
	}
	return s, ignored, service.Close()
}

func TestOnlyTheApplicationsLinesThatCannotBeUsedAreIgnored(t *testing.T) {
	t.Setenv("AWS_REGION", "")
	for _, c := range []struct{ lines, ignored string }{
		{"SMTP_HOST=mail\nSMTP_PORT=25\nFRONTEND_URL=https://example.com", ""},
		{"what is this\nA='it's'\nB=caf\xe9\n# caf\xe9\nC=\"open\nD=${E} #1", ""},
		{"SMTP_HOST=mail\nSMTP_TLS=False\nSMTP_PORT=null", "SMTP_PORT SMTP_TLS"},
		{"SMTP_HOST=mail\nSMTP_USER=ana\nSMTP_PASSWORD=hunter2\nSMTP_FROM=a@example.com", "SMTP_HOST SMTP_USER"},
		{"SMTP_HOST=mail:25\nSMTP_USER=ana\nSMTP_PASS=hunter2", "SMTP_HOST SMTP_USER SMTP_PASS"},
		{"SMTP_HOST=mail\nSMTP_USER=ana\nSMTP_PASS='hunter2", "SMTP_PASS SMTP_HOST SMTP_USER"},
		{"SMTP_FROM=caf\xe9@example.com", "SMTP_FROM"},
		{"RESEND_FROM=a@example.com\nSES_ACCESS_KEY_ID=hunter2", "RESEND_FROM SES_ACCESS_KEY_ID"},
		{"FRONTEND_URL=/\nRESET_TOKEN_LENGTH=6", "RESET_TOKEN_LENGTH FRONTEND_URL"},
		{"AWS_REGION=${REGION}", "AWS_REGION"},
	} {
		_, ignored, err := started(t, c.lines)
		if err != nil || !slices.Equal(ignored, strings.Fields(c.ignored)) {
			t.Errorf("%q: ignored %v, %v; want %s", c.lines, ignored, err, c.ignored)
		}
	}
}

func TestAnIgnoredLineLeavesTheDefault(t *testing.T) {
	s, _, err := started(t, "RESET_TOKEN_LENGTH=6\nSMTP_HOST=mail\nSMTP_PORT=99999999999999999999")
	if err != nil || s.ResetTokenLength != 32 || s.SMTPPort != 0 || s.SMTPHost != "mail" {
		t.Errorf("got %d, %d, %q, %v", s.ResetTokenLength, s.SMTPPort, s.SMTPHost, err)
	}
}

func TestRelatchsOwnSettingsStayStrictBesideAnApplication(t *testing.T) {
	for _, c := range []struct{ lines, variable, want string }{
		{"RELATCH_CODE_TRIES=many", "A=", "RELATCH_CODE_TRIES (.env, line 2)"},
		{"RELATCH_CODE_LENGTH=2", "A=", "RELATCH_CODE_LENGTH must be"},
		{"RELATCH_BRAND_NAME=caf\xe9", "A=", "line 2 is not UTF-8"},
		{"RELATCH_BRAND_NAME: Shop", "A=", "line 2: write a setting"},
		{"RELATCH_BRAND_NAME Shop", "A=", "line 2: write a setting"},
		{"RELATCH_BRAND_NAME='Shop", "A=", "must end with the quote"},
		{"RELATCH_MAIL_SENDERS=smtp\nSMTP_HOST=mail:25", "A=", "lists smtp"},
		{"SMTP_HOST=mail", "SMTP_TLS=False", "SMTP_TLS"},
		{"SMTP_HOST=mail", "SMTP_USER=ana", "SMTP_USER"},
	} {
		if _, _, err := started(t, c.lines, c.variable); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q with %s gives %v, want %s", c.lines, c.variable, err, c.want)
		}
	}
}

func TestAFileOfRelatchsAloneHasNoMalformedLines(t *testing.T) {
	for _, file := range []string{"SMTP_HOST=mail\nwhat is this", "AWS_PROFILE='open", "smtp_host=mail\n# caf\xe9"} {
		if _, err := loaded(t, file, nil); err == nil {
			t.Errorf("%q is accepted", file)
		}
	}
}

func TestNoLinesOfAnApplicationStopTheStart(t *testing.T) {
	var names []string
	_, blank := newParser()
	for _, one := range blank.all {
		if !isRelatchName(one.variable) {
			names = append(names, one.variable)
		}
	}
	values := []string{
		"", "False", "none", "0", "-1", "587", "NaN", "mail", "a@example.com", "A <b", "${A}", "'open", "a #1", "\xe9",
		"********", "AC1", "eu-west-1", "http://0.0.0.0:3000", "https://example.com/{a}?b#c", "https://*.example.com",
	}
	folder := t.TempDir()
	testenv.Property(t, func(r *rapid.T) {
		lines := ""
		for _, name := range rapid.SliceOfN(rapid.SampledFrom(names), 1, 12).Draw(r, "names") {
			lines += name + "=" + rapid.SampledFrom(values).Draw(r, name) + "\n"
		}
		if _, _, err := started(t, lines, "RELATCH_DATA_DIR="+folder); err != nil {
			r.Fatal(err)
		}
	})
}
