package server

import (
	"net/http"
	"testing"

	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestRecoveryCodeTakesWhateverFindsItsAccount(t *testing.T) {
	t.Parallel()
	a := newApplication(t)
	a.exec("UPDATE users SET login = login || '@staff.example'")
	a.Settings["RELATCH_RECOVERY_CODES"] = "true"
	a.Restart()
	signedIn := a.Client()
	signedIn.Login(ana, apptest.OldPassword).OK()
	codes := signedIn.Post("/api/auth/recovery-codes", apptest.Fields{"currentPassword": apptest.OldPassword}).OK()
	recoverAs := func(identifier string) apptest.Response {
		return a.Client().Post("/api/auth/recover", apptest.Fields{
			"identifier": identifier, "recoveryCode": codes.Field("codes.0"), "newPassword": apptest.NewPassword,
		})
	}
	recoverAs("ben@staff.example").Refused(http.StatusBadRequest, "INVALID_CODE")
	recoverAs("ana@staff.example").OK()
	a.wantReset(1)
}
