package api_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestBadInputGetsItsCodeAndSentence(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	for _, c := range []struct{ route, body, code, message string }{
		{"forgot-password", ``, "MISSING_IDENTIFIER", "Please provide an email or handle."},
		{"forgot-password", `{"identifier": " ", "email": null}`,
			"MISSING_IDENTIFIER", "Please provide an email or handle."},
		{"forgot-password", `{"identifier": "two words"}`,
			"INVALID_IDENTIFIER", "Please provide a valid email or handle."},
		{"forgot-password", `{"identifier": "` + strings.Repeat("a", 256) + `"}`,
			"INVALID_IDENTIFIER", "Please provide a valid email or handle."},
		{"forgot-password", `{"email": "ana"}`, "INVALID_IDENTIFIER", "Please enter a valid email address"},
		{"request-reset", `{"email": "ana@example.com\r\nbo@example.com"}`,
			"INVALID_IDENTIFIER", "Please enter a valid email address"},
		{"forgot-password", `{"email": ["ana@example.com", "bo@example.com"]}`,
			"INVALID_REQUEST", "The field email has a value of the wrong type."},
		{"forgot-password", `{"email": "ana@example.com", "email": "bo@example.com"}`,
			"INVALID_REQUEST", "The field email is given twice."},
		{"forgot-password", `{"email": "ana@`,
			"INVALID_REQUEST", "The body is not valid JSON in UTF-8: it goes wrong at byte 15."},
		{"forgot-password", `["ana@example.com"]`, "INVALID_REQUEST", "The body must be one JSON object."},
		{"forgot-password", `{"identifier": "ana", "channel": "pigeon"}`,
			"INVALID_REQUEST", `The channel must be "email" or "sms".`},
		{"resend-code", `{}`, "MISSING_FIELDS", "Please provide signInId."},
		{"reset-password", `{"token": "abc"}`, "MISSING_FIELDS", "Please provide token and new password."},
		{"confirm-reset", `{"newPassword": "NewSecureP@ss123"}`,
			"MISSING_FIELDS", "Please provide token and new password."},
		{"reset-password", `{"signInId": "x", "code": 4217, "password": "x"}`,
			"INVALID_REQUEST", "The field code has a value of the wrong type."},
		{"reset-password", `{"token": "abc", "newPassword": "Ab1!"}`,
			"WEAK_PASSWORD", "Password must be at least 8 characters."},
		{"reset-password", `{"token": "abc", "newPassword": "harbourlamps"}`, "WEAK_PASSWORD",
			"Password must contain an uppercase letter. " +
				"Password must contain a number. Password must contain a symbol."},
		{"reset-password", `{"token": "abc", "newPassword": "NewSecureP@ss123"}`,
			"INVALID_TOKEN", "Invalid or expired reset link. Please request a new one."},
	} {
		r.Client().JSON("POST", "/api/auth/"+c.route, c.body).Refused(400, c.code).Has("message", c.message)
	}
	c := r.Client()
	c.Forgot(strings.Repeat("a", 64<<10)).Refused(413, "BODY_TOO_LARGE")
	c.Get("/api/auth/forgot-password").Refused(405, "METHOD_NOT_ALLOWED")
	c.Get("/api/auth/nothing").Refused(404, "NOT_FOUND")
	c.Get("/api/auth/verify-reset/cut%20off%00").OK().Has("valid", "false")
	c.Get("/api/auth/password-policy").OK().
		Has("minLength", "8").Has("requireSymbol", "true").Has("rules.0.text", "At least 8 characters")
}

func TestNoInputCausesAFaultOfOurs(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", "ana@example.com")
		description, err := openapi3.NewLoader().LoadFromData([]byte(r.Client().Get("/api/openapi.json").OK().Body))
		r.Must(err)
		c, db := r.Client(), r.DB()
		c.Header.Set("User-Agent", "\xff"+strings.Repeat("é", 400))
		for path, item := range description.Paths.Map() {
			for method, operation := range item.Operations() {
				if slices.Contains(operation.Tags, "admin") {
					continue
				}
				bodies := []string{"", "{", "null", "\xff"}
				for _, value := range []string{`"\u0000"`, `"x"`, `[]`, `{"id":1}`} {
					var fields []string
					if operation.RequestBody != nil {
						schema := operation.RequestBody.Value.Content.Get("application/json").Schema.Value
						for name := range schema.Properties {
							fields = append(fields, `"`+name+`":`+value)
						}
					}
					bodies = append(bodies, "{"+strings.Join(fields, ",")+"}")
				}
				if c.Session().Status != 200 {
					c.Login("ana", apptest.OldPassword).OK()
				}
				for _, body := range bodies {
					oddPath := strings.NewReplacer("{", "%00%ff", "}", "").Replace(path)
					if a := c.JSON(method, oddPath, body); a.Status >= 500 {
						t.Errorf("%s %s with %q: %d %s", method, path, body, a.Status, a.Body)
					}
				}
				_, err := db.Exec("DELETE FROM counters")
				r.Must(err)
			}
		}
	}, func(c *relatch.Config) { c.MagicLinks, c.RecoveryCodes, c.Passkeys, c.SMS = true, true, true, true })
}
