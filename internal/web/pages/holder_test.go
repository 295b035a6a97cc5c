package pages_test

import (
	"net/http"
	"testing"

	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/clerktest"
)

// codeForm is the code step of a reset that was asked for in another browser.
type codeForm struct {
	*apptest.Client
	id, code string
}

func (f codeForm) submit(code, password, typedName string) apptest.Response {
	fields := twice(password)
	fields["code"], fields["identifier"] = code, typedName
	return f.Submit("/forgot-password/code?reset_sid="+f.id, fields)
}

func (f codeForm) identify(code string) apptest.Response {
	return f.Submit("/forgot-password/identify?reset_sid="+f.id, apptest.Fields{"code": code})
}

func (f codeForm) wrongCode() string { return string('0'+(f.code[0]-'0'+1)%10) + f.code[1:] }

// eachCodeForm runs a test on a code that Relatch checks, and on one that Clerk does.
func eachCodeForm(t *testing.T, test func(*testing.T, codeForm)) {
	t.Run("built-in", func(t *testing.T) {
		apptest.Each(t, func(t *testing.T, r *apptest.App) {
			r.AddAccount("", ana)
			id := r.Client().Forgot(ana).OK().Field("signInId")
			test(t, codeForm{r.Client(), id, r.Mail().Code()})
		})
	})
	t.Run("Clerk", func(t *testing.T) {
		apptest.Each(t, func(t *testing.T, r *apptest.App) {
			clerk := r.UseClerk(clerktest.PublishableKey)
			clerk.Add(clerktest.User{Email: ana, Password: apptest.OldPassword})
			id := r.Client().Forgot(ana).OK().Field("signInId")
			r.Work()
			test(t, codeForm{r.Client(), id, clerk.Code(ana)})
		})
	})
}

func TestCodeStepNamesTheAccountOnceTheCodeHasProvedRight(t *testing.T) {
	named := []string{`autocomplete="username"`, `value="` + ana + `"`, " readonly"}
	eachCodeForm(t, func(t *testing.T, f codeForm) {
		wantIn(t, field(f.submit(f.code, "short", "").Want(http.StatusBadRequest), "identifier"), named...)
		wantIn(t, field(f.submit(f.code, "short", "ben@example.com"), "identifier"), named...)
		f.identify(f.code).OK().Has("name", ana)
		wantIn(t, f.Get("/admin-login?reset_sid="+f.id).OK().Body, "!"+ana)

		f.submit(f.code, apptest.NewPassword, "").Redirects("/reset-password/done")
		wantIn(t, field(f.Get("/reset-password/done").OK(), "username"), named...)
		wantIn(t, f.Get("/reset-password/done").OK().Body, "!"+ana)
		wantIn(t, field(f.Get("/sign-in").OK(), "identifier"), `value="`+ana+`"`)
		f.identify(f.code).Refused(400, "INVALID_CODE")
	})
}

func TestEachWayOfAskingForTheNameCostsAWrongCodeATry(t *testing.T) {
	eachCodeForm(t, func(t *testing.T, f codeForm) {
		for _, answer := range []apptest.Response{
			f.submit(f.wrongCode(), apptest.NewPassword, ""),
			f.submit(f.wrongCode(), "short", "").Contains("at least 8 characters"),
			f.submit(f.wrongCode(), "short", ""),
			f.identify(f.wrongCode()),
			f.identify(f.wrongCode()),
		} {
			wantIn(t, answer.Want(http.StatusBadRequest).Body, "Invalid verification code", "!"+ana)
		}
		f.identify(f.code).Refused(429, "TOO_MANY_ATTEMPTS")
		wantIn(t, f.submit(f.code, "short", "").Body, "Too many wrong codes", "!"+ana)
	})
}

func TestCodeStepKeepsTheHandleThatThePersonSignsInWith(t *testing.T) {
	r, _ := start(t)
	f := codeForm{r.Client(), r.Client().Forgot(ana).OK().Field("signInId"), r.Mail().Code()}
	wantIn(t, field(f.submit(f.code, "short", "ana"), "identifier"), `value="ana"`, " readonly")
}
