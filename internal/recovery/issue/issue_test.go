package issue_test

import (
	"testing"

	"github.com/relatch/relatch/internal/testkit/apptest"
)

// A job that is taken over can have two workers. The slower one may have read the message while it was still queued.
func TestASecondWorkerDoesNotReplaceANoticesLink(t *testing.T) {
	const ana = "ana@example.com"
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		r.Client().Forgot(ana).OK()
		r.Client().UseLink(r.Mail().Token(), apptest.NewPassword).OK()
		notice := r.Mail()

		r.Exec("UPDATE messages SET state = 'queued' WHERE kind = 'password_changed'")
		id := r.Rows("SELECT id FROM messages WHERE kind = 'password_changed'")[0]
		_, err := r.Jobs.Steps().Deliver(t.Context(), id)
		r.Must(err)

		if copies := r.Mails(); len(copies) > 0 {
			t.Errorf("the notice was sent %d more times", len(copies))
		}
		r.Client().Post("/api/auth/not-me", apptest.Fields{"token": notice.Token()}).OK()
	})
}
