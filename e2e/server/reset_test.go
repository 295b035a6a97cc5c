package server

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

const thirdPassword = "Third harbour lamp 3!"

func TestResetReplacesThePasswordAndSpendsItsSecrets(t *testing.T) {
	harness.Each(t, nil, func(t *testing.T, s *harness.Server) {
		s.AddAccount("", ana)
		c, laptop := s.Client(), s.Client()
		laptop.Login(ana, apptest.OldPassword).OK()
		laptop.Session().OK()

		id, mail := ask(s, ana)
		c.Get(mail.Link()).OK()
		c.UseLink(mail.Token(), apptest.NewPassword).OK()
		wantRecorded(t, s)
		laptop.Session().Want(http.StatusUnauthorized)
		c.UseLink(mail.Token(), thirdPassword).Refused(400, "INVALID_TOKEN")
		c.UseCode(id, mail.Code(), thirdPassword).Refused(400, "INVALID_CODE")
		c.Login(ana, apptest.OldPassword).Refused(401, "INVALID_CREDENTIALS")
		c.Login(ana, apptest.NewPassword).OK()

		id, mail = ask(s, ana)
		s.Restart()
		c.UseCode(id, mail.Code(), thirdPassword).OK()
		c.UseLink(mail.Token(), apptest.OldPassword).Refused(400, "INVALID_TOKEN")
		c.Login(ana, apptest.NewPassword).Refused(401, "INVALID_CREDENTIALS")
		c.Login(ana, thirdPassword).OK()
	})
}

func TestForeignAndExpiredSecretsAreRefused(t *testing.T) {
	// With twelve digits, two codes are never the same by chance.
	harness.Each(t, harness.Settings{"RELATCH_CODE_LENGTH": "12"}, func(t *testing.T, s *harness.Server) {
		c, elsewhere := s.Client(), s.ClientOf(addSite(s, "north"))
		s.AddAccount("", ana)
		s.AddAccount("", ben)
		s.AddAccount("north", ana)
		id, mail := ask(s, ana)
		bensID, _ := ask(s, ben)
		elsewhere.UseLink(mail.Token(), apptest.NewPassword).Refused(400, "INVALID_TOKEN")
		elsewhere.UseCode(id, mail.Code(), apptest.NewPassword).Refused(400, "INVALID_CODE")
		c.UseCode(bensID, mail.Code(), apptest.NewPassword).Refused(400, "INVALID_CODE")
		c.Get("/api/auth/verify-reset/"+mail.Token()).OK().Has("valid", "true")

		s.Settings["RESET_TOKEN_EXPIRY_HOURS"], s.Settings["RELATCH_CODE_LIFE"] = "0.0005", "1s"
		s.Restart()
		id, mail = ask(s, ana)
		s.Drain()
		harness.Eventually(t, "the link to expire", func() bool {
			return c.Get("/api/auth/verify-reset/"+mail.Token()).OK().Field("valid") == "false"
		})
		c.UseLink(mail.Token(), apptest.NewPassword).Refused(400, "INVALID_TOKEN")
		c.UseCode(id, mail.Code(), apptest.NewPassword).Refused(400, "CODE_EXPIRED")
		c.Login(ana, apptest.OldPassword).OK()
		if done := s.Events(audit.ResetCompleted); len(done) > 0 {
			t.Errorf("resets were completed: %+v", done)
		}
	})
}

func TestOneOfSixteenSimultaneousSubmissionsWins(t *testing.T) {
	harness.Each(t, nil, func(t *testing.T, s *harness.Server) {
		s.AddAccount("", ana)
		id, mail := ask(s, ana)
		password := func(i int) string { return fmt.Sprintf("Harbour lamp no. %d!", i) }
		var winners []int
		for i, answer := range harness.AtOnce(16, func(i int) apptest.Response {
			if i%4 == 0 {
				return s.Client().UseCode(id, mail.Code(), password(i))
			}
			return s.Client().UseLink(mail.Token(), password(i))
		}) {
			if answer.Status == http.StatusOK {
				winners = append(winners, i)
			} else {
				answer.Want(http.StatusBadRequest)
			}
		}
		if len(winners) != 1 {
			t.Fatalf("submissions %v won", winners)
		}
		s.Client().Login(ana, password(winners[0])).OK()
		wantRecorded(t, s)
		wantMails(t, s, 2)
	})
}

func TestDatabaseAndLogHoldNoSecret(t *testing.T) {
	// Six digits could turn up by chance, in a time or an id.
	harness.Each(t, harness.Settings{"RELATCH_CODE_LENGTH": "12"}, func(t *testing.T, s *harness.Server) {
		s.AddAccount("", ana)
		c := s.Client()
		cookie, err := http.ParseSetCookie(c.Login(ana, apptest.OldPassword).OK().Header.Get("Set-Cookie"))
		must(t, err)
		apiToken := s.AdminAPI().Post("/api/admin/tokens", apptest.Fields{"name": "desk", "role": "support"}).
			Want(201).Field("token")

		s.SMTP.Stop()
		id := c.Forgot(ana).OK().Field("signInId")
		s.Await(audit.MessageDelayed, audit.SenderFailed)
		places := map[string][]byte{"the database while the mail waits": copyOfDatabase(t, s)}
		s.SMTP.Restart()
		mail := s.Mail(ana)
		c.Get(mail.Link()).OK()
		c.Get("/api/auth/verify-reset/" + mail.Token()).OK()
		c.Get("/api/auth/verify-reset/" + mail.Token() + "/more").Want(http.StatusNotFound)
		c.UseLink(mail.Token(), "short").Refused(400, "WEAK_PASSWORD")
		c.UseCode(id, mail.Code(), apptest.NewPassword).OK()
		notice := s.Mail(ana)
		s.Kill()
		places["the database at the end"] = copyOfDatabase(t, s)
		for place, content := range places {
			if !bytes.Contains(content, []byte(id)) {
				t.Errorf("%s lacks the request's public id, so the search proves nothing", place)
			}
		}
		places["the log"] = []byte(s.Output())

		for name, secret := range map[string]string{
			"link token":     mail.Token(),
			"code":           mail.Code(),
			"cancel token":   mail.CancelToken(),
			"notice's token": notice.Token(),
			"session":        cookie.Value,
			"API token":      apiToken,
			"admin token":    apptest.AdminToken,
			"old password":   apptest.OldPassword,
			"new password":   apptest.NewPassword,
		} {
			for place, content := range places {
				for _, form := range []string{
					secret,
					hex.EncodeToString([]byte(secret)),
					base64.RawStdEncoding.EncodeToString([]byte(secret)),
				} {
					if bytes.Contains(content, []byte(form)) {
						t.Errorf("%s holds the %s, as %q", place, name, form)
					}
				}
			}
		}
	})
}

// copyOfDatabase returns SQLite's files, journal and free space included, or a dump of PostgreSQL.
func copyOfDatabase(t *testing.T, s *harness.Server) (content []byte) {
	t.Helper()
	if url := s.Settings["RELATCH_DATABASE_URL"]; url != "" {
		dump, err := exec.Command(testenv.Command(t, "pg_dump", "postgresql-client"), url).CombinedOutput()
		if err != nil {
			t.Fatalf("pg_dump: %v\n%.600s", err, dump)
		}
		return dump
	}
	files, err := filepath.Glob(filepath.Join(s.DataDir, "relatch.db*"))
	must(t, err)
	for _, name := range files {
		file, err := os.ReadFile(name)
		must(t, err)
		content = append(content, file...)
	}
	return content
}
