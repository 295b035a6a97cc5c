package recovery_test

import (
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/rig"
)

const ana = "ana@example.com"

// ask requests a reset from a new client, and returns its id and its mail.
func ask(r *rig.Rig, identifier string) (string, rig.Mail) {
	r.T.Helper()
	r.Mails()
	return r.Client().Forgot(identifier).OK().Field("signInId"), r.Mail()
}

func TestResetByLinkAndByCode(t *testing.T) {
	rig.Each(t, func(t *testing.T, r *rig.Rig) {
		r.AddAccount("", "Ana@Example.com")
		c := r.Client()
		id := c.Forgot(" ANA@example.com ").OK().Has("sent", "true").Has("emailHint", "an****@example.com").Has("expiresIn", "15").Field("signInId")
		mail := r.Mail()
		if mail.To != "Ana@Example.com" || mail.Subject != "Reset Your Password - Relatch" || len(mail.Token()) != 44 || len(mail.Code()) != 6 {
			t.Fatalf("mail to %s: %s\n%s", mail.To, mail.Subject, mail.Text)
		}
		for _, part := range []string{"15 minutes", "10 minutes", "If you did not ask", rig.BaseURL + "/reset-password/confirm?token=" + mail.Token(), mail.Code()} {
			if !strings.Contains(mail.Text, part) || !strings.Contains(mail.HTML, part) {
				t.Errorf("a part of the mail lacks %q", part)
			}
		}
		c.UseCode(id, mail.Code(), rig.NewPassword).OK().Has("message", "Password updated successfully. You can now log in with your new password.")
		c.Login(ana, rig.OldPassword).Refused(401, "INVALID_CREDENTIALS")
		c.Login(ana, rig.NewPassword).OK().Has("mustChangePassword", "false")

		_, mail = ask(r, "@ana")
		phone := r.Client()
		phone.Get("/api/auth/verify-reset/"+mail.Token()).OK().Has("valid", "true").Has("email", "Ana@Example.com")
		phone.Post("/api/auth/confirm-reset", rig.Fields{"token": mail.Token(), "newPassword": "NewSecureP@ss123"}).OK()
		phone.Get("/api/auth/verify-reset/"+mail.Token()).OK().Has("valid", "false")
		phone.Login("ana", "NewSecureP@ss123").OK()
		if got := r.Count(audit.ResetCompleted, audit.OK); got != 2 {
			t.Errorf("%d completed resets in the log, want 2", got)
		}
	})
}
