package admin_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestTimelineSaysWhyNoMailCame(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		create(r, `"email":"ana@example.com","handle":"lamp"`)
		create(r, `"email":"refused@example.com"`)
		create(r, `"email":"late@example.com"`)
		patch(r, accounts+"/"+create(r, `"email":"disabled@example.com"`), `"active":false`).OK()
		r.SMTP.Refuse("refused@example.com")
		identifiers := []string{
			"Nobody@example.com", "disabled@example.com", "refused@example.com",
			"@Lamp", "lamp", "lamp", "lamp", ana,
		}
		for _, typed := range identifiers {
			r.Client().Forgot(typed)
			r.Advance(time.Second)
		}
		r.SMTP.Stop()
		r.Client().Forgot("late@example.com").OK()
		r.Work()
		r.Clock.Advance(time.Hour)
		r.Work()

		const asked, sent = "reset.requested ok", "message.sent ok"
		for address, want := range map[string][]string{
			"nobody@EXAMPLE.com":   {asked, "message.skipped no_account"},
			"disabled@example.com": {"account.created ok", "account.updated ok", asked, "message.skipped disabled"},
			"refused@example.com":  {"account.created ok", asked, "message.failed recipient_refused"},
			"late@example.com": {
				"account.created ok", asked, "message.delayed sender_failed", "message.failed given_up",
			},
			ana: {
				"account.created ok", asked, sent, asked, sent, asked, sent,
				"reset.requested limited", asked, "message.skipped limited",
			},
		} {
			page, err := r.Admin.Reports.Timeline(t.Context(), admin.CLI, address, admin.Paging{})
			r.Must(err)
			var got []string
			for _, e := range slices.Backward(page.Items) {
				got = append(got, fmt.Sprint(e.Type, " ", e.Outcome))
			}
			if !slices.Equal(got, want) {
				t.Errorf("%s: %q", address, got)
			}
		}
		r.AdminAPI().Get("/api/admin/timeline?address=refused@example.com").Contains("No such user")
		r.AdminAPI().Get("/api/admin/timeline").Want(http.StatusBadRequest).Has("field", "address")
	})
}

func TestOverviewCountsByDayAndSite(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		create(r, `"email":"ana@example.com"`)
		r.ClientOf(r.AddSite("calgary")).Forgot(olga).OK()
		r.Advance(24 * time.Hour)
		c := r.Client()
		c.Forgot(ana).OK()
		token := r.Mail().Token()
		r.Advance(90 * time.Second)
		c.UseLink(token, "weak").Want(http.StatusBadRequest)
		c.UseLink(token, apptest.NewPassword).OK()
		r.AdminAPI().Get("/api/admin/overview?days=2").OK().
			Has("days.0.date", "2030-03-04").Has("days.0.asked", "1").Has("days.1.completed", "1").
			Has("total.asked", "2").Has("total.sent", "1").Has("total.refusedShare", "0.5").
			Has("total.medianSeconds", "90").Has("days.0.medianSeconds", "0").
			Has("days.1.medianSeconds", "90").Has("queued", "1")
		r.AdminAPI().Get("/api/admin/overview?site=calgary").OK().
			Has("total.asked", "1").Has("total.completed", "0").Has("total.medianSeconds", "0")
	})
}

func TestAuditLogIsFilteredAndExportedAsText(t *testing.T) {
	r := onSQLite(t)
	a := r.AdminAPI()
	id := openCalgary(r, `,"send_invite":false`).Field("ownerId")
	r.Advance(time.Hour)
	a.Post(accounts+"/"+id+"/temporary-password", apptest.Fields{"reason": "=1+1"}).OK()
	for query, want := range map[string]string{
		"until=2030-03-04T13:00:00Z":                         "account.created",
		"since=2030-03-04T13:00:00Z&site=calgary&outcome=ok": "temporary_password.issued",
		"type=site.created&actor=token:RELATCH_ADMIN_TOKEN":  "site.created",
		"since=2030-03-04T13:00:01Z":                         "",
		"site=default":                                       "",
		"actor=cli":                                          "",
		"address=ana":                                        "",
	} {
		a.Get("/api/admin/audit?"+query).OK().Has("events.0.type", want)
	}
	a.Get("/api/admin/audit/export?address="+olga).OK().Contains("id,time,type", ",'=1+1\n")
}

func TestSweepKeepsEventsForTheRetentionAndNoLonger(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		kept := create(r, `"email":"ana@example.com","invite":true`)
		r.Client().Forgot("quill@example.com").OK()
		r.Advance(40 * 24 * time.Hour)
		r.Client().Forgot("recent@example.com").OK()
		r.Must(r.Admin.Retention.Sweep(t.Context()))
		if found := holders(r, "quill"); !slices.Equal(found, []string{"audit_events"}) {
			t.Errorf("after 40 of 90 days, it is in %v", found)
		}
		patch(r, "/api/admin/settings", `"auditRetentionDays":0`).Want(http.StatusBadRequest)
		patch(r, "/api/admin/settings", `"auditRetentionDays":30`).OK()
		r.Restart()
		r.AdminAPI().Get("/api/admin/settings").Has("auditRetentionDays", "30")
		r.Must(r.Admin.Retention.Sweep(t.Context()))
		nowhere(r, "quill")
		r.AdminAPI().Get("/api/admin/timeline?address=recent@example.com").Has("events.0.type", "reset.requested")
		r.AdminAPI().Get(accounts+"/"+kept).OK().Has("invitation.state", "expired")
	})
}
