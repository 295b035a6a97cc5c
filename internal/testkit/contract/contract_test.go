package contract_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/testkit/contract"
)

type recorder struct {
	testing.TB
	complaints []string
}

func (r *recorder) Errorf(format string, args ...any) {
	r.complaints = append(r.complaints, fmt.Sprintf(format, args...))
}

func TestRequestsAreJudgedByTheVendorsFile(t *testing.T) {
	const (
		mail    = `{"personalizations":[{"to":[{"email":"ana@example.com"}]}],"from":{"email":"bo@example.com"}`
		message = "POST /2010-04-01/Accounts/AC00000000000000000000000000000000/Messages.json"
	)
	for _, c := range []struct {
		file, request, body, want string
		gaps                      []contract.Gap
	}{
		{
			file:    "resend.yaml",
			request: "POST /emails",
			body:    `{"from":"bo@example.com","to":["ana@example.com"],"subject":"Hi"}`,
		},
		{
			file:    "resend.yaml",
			request: "POST /emails",
			body:    `{"from":"bo@example.com","to":["ana@example.com"]}`,
			want:    "subject",
		},
		{
			file:    "sendgrid-mail-v3.json",
			request: "POST /v3/mail/send",
			body:    mail + `,"custom_args":{}}`,
			want:    "custom_args",
		},
		{
			file:    "sendgrid-mail-v3.json",
			request: "POST /v3/mail/send",
			body:    mail + `,"custom_args":{}}`,
			gaps:    []contract.Gap{"custom_args"},
		},
		{
			file:    "sendgrid-mail-v3.json",
			request: "POST /v3/mail/send",
			body:    mail + `,"custom_args":{},"subject":7}`,
			gaps:    []contract.Gap{"custom_args"},
			want:    "subject",
		},
		{file: "twilio-api-v2010.json", request: message, body: "To=%2B15550100&Body=Hi"},
		{
			file:    "twilio-api-v2010.json",
			request: message,
			body:    "To=%2B15550100&Text=Hi",
			want:    `"Text" is not declared`,
		},
		{file: "supabase-auth.yaml", request: "GET /auth/v1/admin/users?page=1"},
		{file: "supabase-auth.yaml", request: "GET /auth/v1/admin/users?page=x", want: "page"},
		{file: "supabase-auth.yaml", request: "GET /auth/v1/admin/users?filter=a", want: `"filter" is not declared`},
		{file: "supabase-auth.yaml", request: "GET /admin/users", want: "no such operation"},
	} {
		rec, passedOn := &recorder{TB: t}, "nothing"
		handler := contract.Check(rec, "openapi/"+c.file,
			http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
				body, _ := io.ReadAll(r.Body)
				passedOn = string(body)
			}), c.gaps...)
		method, target, _ := strings.Cut(c.request, " ")
		r := httptest.NewRequest(method, target, strings.NewReader(c.body))
		r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		if strings.HasPrefix(c.body, "{") {
			r.Header.Set("Content-Type", "application/json")
		}
		handler.ServeHTTP(httptest.NewRecorder(), r)
		if got := strings.Join(rec.complaints, "\n"); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s %s: complaints %q, want %q", c.request, c.body, got, c.want)
		}
		if passedOn != c.body {
			t.Errorf("%s: the fake got %q", c.request, passedOn)
		}
	}
}
