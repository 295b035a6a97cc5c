package admin_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/transfer"
	"github.com/relatch/relatch/internal/admin/transfer/accountfile"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func upload(r *apptest.App, query, file string) apptest.Response {
	r.T.Helper()
	r.Clock.Advance(time.Second)
	return r.AdminAPI().Do(http.MethodPost, accounts+"/import?"+query, "text/csv", file)
}

func TestDryRunForetellsTheImportAndASecondRunChangesNothing(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		create(r, `"email":"old@example.com","handle":"old","name":"Old"`)
		const file = "\ufeffE-Mail;Handle;Name;Role\n" +
			"ana@example.com;ana;Søren;owner\nOLD@example.com;;Changed;\nold@example.com;;;\nANA@example.com;;;\n" +
			"not an address;;;\nbo@example.com;old;;\ncy@example.com;Ana;;\ndi@example.com;;;admin\n"
		before := len(r.Events())
		dry := upload(r, "invite=true&dryRun=true", file).OK().
			Has("created", "1").Has("existing", "2").Has("invited", "2").Has("skipped", "1").Has("bad", "4").
			Has("remarks.0.line", "5").Has("remarks.1.line", "6")
		if nowhere(r, ana); len(r.Events()) != before {
			t.Fatal("the dry run changed something")
		}
		got := upload(r, "invite=true", file).OK().Body
		if got != strings.Replace(dry.Body, `"dryRun":true`, `"dryRun":false`, 1) {
			t.Errorf("dry  %s\nreal %s", dry.Body, got)
		}
		if mails := r.Mails(); len(mails) != 2 {
			t.Errorf("%d invitations", len(mails))
		}
		r.AdminAPI().Get(accounts+"?q=ana").Has("accounts.0.name", "Søren").Has("accounts.0.role", "owner")
		r.AdminAPI().Get(accounts+"?q=old").Has("accounts.0.name", "Old")

		before = len(r.Events())
		upload(r, "invite=true", file).OK().Has("created", "0").Has("invited", "0")
		if len(r.Mails()) > 0 || len(r.Events()) != before {
			t.Error("the second run changed something")
		}
	})
}

func TestImportedHashIsVerifiedThenUpgradedAndOverwritesNothing(t *testing.T) {
	r := onSQLite(t)
	r.AddAccount("", olga)
	hash, err := bcrypt.GenerateFromPassword([]byte("from before"), bcrypt.MinCost)
	r.Must(err)
	file := "email,password_hash\n" +
		"ana@example.com," + string(hash) + "\n" +
		"olga@example.com," + string(hash) + "\n" +
		"bo@example.com,\n"
	upload(r, "", file).OK().Has("created", "2")
	if len(r.Mails()) > 0 || len(holders(r, string(hash))) != 1 {
		t.Error("a mail was sent, or the hash was not stored")
	}
	c := r.Client()
	c.Login(olga, "from before").Want(http.StatusUnauthorized)
	c.Login(ana, "from before").OK()
	nowhere(r, string(hash))
	c.Session().OK()
	c.Login(ana, "from before").OK()
}

func TestImportThatBreaksOffIsAuditedAndSaysWhatItStored(t *testing.T) {
	r := onSQLite(t)
	// The reader looks this far ahead before it gives the first row.
	file := "email,notes\nana@example.com,\n" + strings.Repeat(",\n", 100_000)
	cutOff := io.MultiReader(strings.NewReader(file), iotest.ErrReader(errors.New("the line went dead")))
	_, err := r.Admin.Transfer.Import(t.Context(), admin.CLI, cutOff, transfer.ImportOptions{})
	if err == nil || !strings.Contains(err.Error(), "went dead") || !strings.Contains(err.Error(), "stored (1)") {
		t.Errorf("got %v", err)
	}

	ctx, leave := context.WithCancel(t.Context())
	file = "email\n" + strings.Repeat("bo@example.com\n", 600)
	r.Clock.Advance(time.Second)
	options := transfer.ImportOptions{Remark: func(accountfile.LineError) { leave() }}
	_, err = r.Admin.Transfer.Import(ctx, admin.CLI, strings.NewReader(file), options)
	// The second import has two events: one with its first whole batch, and one at its end.
	if !errors.Is(err, context.Canceled) || r.Count(audit.AccountsImported, audit.OK) != 3 {
		t.Errorf("got %v and %+v", err, r.Events())
	}
}

func TestExportNeutralisesFormulasAndReadsBack(t *testing.T) {
	r := onSQLite(t)
	r.AddSite("calgary")
	create(r, `"email":"ana@example.com","name":"=SUM(1,2)","phone":"+14035550123",`+
		`"role":"owner","password":"`+apptest.OldPassword+`"`)
	file := r.AdminAPI().Get(accounts + "/export").OK().Body
	want := "email,handle,name,phone,role,language,active\n" +
		"ana@example.com,,\"'=SUM(1,2)\",'+14035550123,owner,,true\n"
	if file != want {
		t.Errorf("got %q", file)
	}
	var withHashes strings.Builder
	_, err := r.Admin.Transfer.Export(t.Context(), admin.CLI, "", true, &withHashes)
	r.Must(err)
	upload(r, "site=calgary", withHashes.String()).OK()
	r.ClientOf(calgary).Login(ana, apptest.OldPassword).OK().Has("account.name", "=SUM(1,2)")
	r.AdminAPI().Get(accounts+"/export?site=nowhere").Refused(http.StatusNotFound, "NOT_FOUND")
}
