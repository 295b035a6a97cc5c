package faults

import (
	"fmt"
	"maps"
	"net/http"
	"testing"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

// twoNodes returns a trial of two processes with one base URL, database and SMTP server.
func twoNodes(t *testing.T) *trial {
	r := newTrial(t, postgres)
	settings := maps.Clone(r.Settings)
	for _, own := range []string{"RELATCH_LISTEN", "RELATCH_METRICS_LISTEN", "RELATCH_DATA_DIR"} {
		delete(settings, own)
	}
	settings["RELATCH_BASE_URL"] = r.URL
	r.others = append(r.others, harness.Start(t, settings))
	return r
}

// race makes the calls at once, on the nodes in turn, and returns those that got each status.
func (r *trial) race(n int, call func(c *apptest.Client, i int) apptest.Response) map[int][]int {
	byStatus := map[int][]int{}
	for i, answer := range harness.AtOnce(n, func(i int) apptest.Response { return call(r.node(i).Client(), i) }) {
		byStatus[answer.Status] = append(byStatus[answer.Status], i)
	}
	return byStatus
}

func TestTwoNodesShareSecretsLimitsAndTries(t *testing.T) {
	t.Parallel()
	r := twoNodes(t)
	// The rest of the calls must get the other status.
	want := func(what string, got map[int][]int, status, times, other int) {
		t.Helper()
		if len(got) != 2 || len(got[status]) != times || len(got[other]) == 0 {
			t.Fatalf("%s: calls by status are %v, want %d with %d and the rest with %d",
				what, got, times, status, other)
		}
	}
	for round := range 2 * r.cycles {
		ask := func(name string) (email, id string, mail apptest.Mail) {
			email = fmt.Sprintf("%s%d@example.com", name, round)
			r.AddAccount("", email)
			return email, r.node(round).Client().Forgot(email).OK().Field("signInId"), r.Mail(email)
		}
		password := func(i int) string { return fmt.Sprintf("Harbour lamp no. %d!", i) }
		email, id, mail := ask("ana")
		got := r.race(16, func(c *apptest.Client, i int) apptest.Response {
			if i%8 < 2 {
				return c.UseCode(id, mail.Code(), password(i))
			}
			return c.UseLink(mail.Token(), password(i))
		})
		want("one secret", got, http.StatusOK, 1, http.StatusBadRequest)
		r.node(round+1).Client().Login(email, password(got[http.StatusOK][0])).OK()

		_, id, mail = ask("ben")
		wrong := string('0'+(mail.Code()[0]-'0'+1)%10) + mail.Code()[1:]
		got = r.race(16, func(c *apptest.Client, _ int) apptest.Response {
			return c.UseCode(id, wrong, apptest.NewPassword)
		})
		want("wrong codes", got, http.StatusBadRequest, 5, http.StatusTooManyRequests)
		r.node(round+1).Client().UseCode(id, mail.Code(), apptest.NewPassword).
			Refused(http.StatusTooManyRequests, "TOO_MANY_ATTEMPTS")

		got = r.race(16, func(c *apptest.Client, _ int) apptest.Response {
			return c.Forgot(fmt.Sprintf("cleo%d@example.com", round))
		})
		want("one identifier", got, http.StatusOK, 3, http.StatusTooManyRequests)

		got = r.race(16, func(c *apptest.Client, i int) apptest.Response {
			c.Header.Set("X-Forwarded-For", fmt.Sprintf("192.0.2.%d", 1+round))
			return c.Forgot(fmt.Sprintf("dev%d.%d@example.com", round, i))
		})
		want("one client address", got, http.StatusOK, 5, http.StatusTooManyRequests)
	}
}

func TestTwoNodesSendEachMailOnce(t *testing.T) {
	t.Parallel()
	r := twoNodes(t)
	result := r.endure(func(*trial) func() { return func() {} })
	result.wantOnlySuccess(t)
	result.wantDuplicates(t, 0)
	for i := range 2 {
		if r.node(i).Metrics()[`relatch_deliveries_total{result="sent",sender="smtp"}`] == 0 {
			t.Errorf("node %d sent nothing, so the two never competed", i)
		}
	}
}

func TestOtherNodeTakesOverTheWorkOfAKilledOne(t *testing.T) {
	t.Parallel()
	r := twoNodes(t)
	const email = "ana@example.com"
	r.AddAccount("", email)
	survivor := r.others[0]
	survivor.Stop()
	r.SMTP.Stall()
	r.Client().Forgot(email).OK()
	harness.Eventually(t, "a line to the SMTP server", func() bool { return r.SMTP.Connections() > 0 })
	survivor.Restart()
	r.Kill()
	r.SMTP.Resume()
	survivor.Client().UseLink(r.Mail(email).Token(), apptest.NewPassword).OK()
}
