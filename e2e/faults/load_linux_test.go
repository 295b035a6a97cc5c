package faults

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestMain(m *testing.M) { harness.Main(m) }

// size bounds a trial. A cycle is some strikes in a row, and then a wait for all the mail.
type size struct {
	cycles, strikes int
	// requests and resets are made around each strike.
	requests, resets int
	maxOutage        time.Duration
}

var (
	quick = size{cycles: 1, strikes: 3, requests: 40, resets: 3, maxOutage: 3 * time.Second}
	long  = size{cycles: 4, strikes: 4, requests: 120, resets: 3, maxOutage: 20 * time.Second}
)

const connections = 8

// person takes one step under load: a request, or a reset if there is a token.
type person struct {
	email  string
	client *apptest.Client
	token  string
	// status is the answer's, or zero if none came.
	status int
}

// trial is a server under load, and what it has promised to whom.
type trial struct {
	*harness.Server
	size
	t       *testing.T
	random  *rand.Rand
	cluster *cluster // nil on SQLite
	// others share the load and the database.
	others []*harness.Server

	askers, resetters []*person
	asked, reset      int // how many of each have had their turn
}

type engine string

const (
	sqlite   engine = "sqlite"
	postgres engine = "postgres"
)

func newTrial(t *testing.T, on engine) *trial {
	t.Helper()
	seed, err := strconv.ParseUint(cmp.Or(os.Getenv("RELATCH_FAULTS_SEED"), "1"), 10, 64)
	if err != nil {
		t.Fatal("RELATCH_FAULTS_SEED must be a whole number")
	}
	t.Log("RELATCH_FAULTS_SEED is", seed)
	r := &trial{size: quick, t: t, random: rand.New(rand.NewPCG(seed, 0))}
	if os.Getenv("RELATCH_FAULTS_LONG") == "1" {
		r.size = long
	}
	// Links must outlast the long form, and no check here needs padding.
	settings := harness.Settings{"RESET_TOKEN_EXPIRY_HOURS": "2", "RELATCH_SIGN_IN_PADDING": "1ms"}
	if on == postgres {
		r.cluster = startCluster(t)
		settings["RELATCH_DATABASE_URL"] = r.cluster.url()
	}
	r.Server = harness.Start(t, settings)
	return r
}

// populate imports an account for each step, so that every mail can be traced
// to its cause, and gives those who will reset a session and a link.
func (r *trial) populate() {
	r.t.Helper()
	hash, err := bcrypt.GenerateFromPassword([]byte(apptest.OldPassword), bcrypt.MinCost)
	must(r.t, err)
	file := []byte("email,password_hash\n")
	newUsers := func(name string, each int) (made []*person) {
		for i := range r.cycles * (r.strikes + 1) * each {
			p := &person{email: fmt.Sprintf("%s%d@example.com", name, i), client: r.node(i).Client()}
			made, file = append(made, p), fmt.Appendf(file, "%s,%s\n", p.email, hash)
		}
		return made
	}
	r.askers, r.resetters = newUsers("asker", r.requests), newUsers("resetter", r.resets)
	r.AdminAPI().Do(http.MethodPost, "/api/admin/accounts/import", "application/octet-stream", string(file)).
		OK().Has("created", strconv.Itoa(len(r.askers)+len(r.resetters)))
	for _, p := range r.resetters {
		p.client.Login(p.email, apptest.OldPassword).OK()
		p.client.Forgot(p.email).OK()
		p.token = r.Mail(p.email).Token()
	}
	r.Drain()
}

func (r *trial) node(i int) *harness.Server {
	if i %= 1 + len(r.others); i > 0 {
		return r.others[i-1]
	}
	return r.Server
}

// next returns the users of one strike, shuffled.
func (r *trial) next() []*person {
	var users []*person
	users = append(users, r.askers[r.asked:][:r.requests]...)
	users = append(users, r.resetters[r.reset:][:r.resets]...)
	r.asked, r.reset = r.asked+r.requests, r.reset+r.resets
	r.random.Shuffle(len(users), func(i, j int) { users[i], users[j] = users[j], users[i] })
	return users
}

// burst has the users take their steps over several connections. After some
// answers, while the others are under way, it calls midway.
func (r *trial) burst(users []*person, midway func()) {
	var taken atomic.Int32
	var workers sync.WaitGroup
	defer workers.Wait()
	answered := make(chan struct{}, len(users))
	for range connections {
		workers.Go(func() {
			for i := int(taken.Add(1)); i <= len(users); i = int(taken.Add(1)) {
				r.step(users[i-1])
				answered <- struct{}{}
			}
		})
	}
	for range 1 + r.random.IntN(len(users)-connections) {
		<-answered
	}
	midway()
}

func (r *trial) step(p *person) {
	path, fields := "/api/auth/forgot-password", apptest.Fields{"identifier": p.email}
	if p.token != "" {
		path, fields = "/api/auth/reset-password", apptest.Fields{"token": p.token, "newPassword": apptest.NewPassword}
	}
	body, _ := json.Marshal(fields)
	answer, err := p.client.Try(http.MethodPost, path, "application/json", string(body))
	if err != nil {
		return
	}
	p.status = answer.Status
	if p.status != http.StatusOK && (p.status < 500 || answer.Field("error") == "" || answer.Field("message") == "") {
		r.t.Errorf("%s for %s: %d %s; want success, or a fault of ours in the documented shape",
			path, p.email, p.status, answer.Body)
	}
}

// A fault breaks something, and returns what mends it.
type fault func(*trial) (mend func())

// tally is what a trial saw.
type tally struct {
	// statuses counts the answers, with zero for none.
	statuses   map[int]int
	duplicates int
}

// endure strikes again and again under load, and checks that nothing was lost.
func (r *trial) endure(strike fault) tally {
	r.t.Helper()
	r.populate()
	var delays []string
	for range r.cycles {
		for range r.strikes {
			var mend func()
			users := r.next()
			late := len(users) * 2 / 3
			r.burst(users[:late], func() { mend = strike(r) })
			r.burst(users[late:], func() {})
			mend()
		}
		mended := time.Now()
		r.awaitMail()
		delays = append(delays, fmt.Sprintf("%.1f s", time.Since(mended).Seconds()))

		harness.Eventually(r.t, "the server to be ready again", func() bool {
			return r.Client().Get("/readyz").Status == http.StatusOK
		})
		calm := r.next()
		r.burst(calm, func() {})
		for _, p := range calm {
			if p.status != http.StatusOK {
				r.t.Errorf("after the faults, %s got status %d", p.email, p.status)
			}
		}
		r.awaitMail()
		r.Drain()
	}
	result := r.check()
	r.t.Logf("%d strikes; answers by status (0 is none): %v; duplicate mails: %d; "+
		"from the last mending to the last mail: %s",
		r.cycles*r.strikes, result.statuses, result.duplicates, strings.Join(delays, ", "))
	return result
}

// outage lets a fault last.
func (r *trial) outage() { time.Sleep(time.Duration(r.random.Int64N(int64(r.maxOutage)))) }

// inbox is one person's mail.
type inbox struct{ resets, notices []apptest.Mail }

func (r *trial) inboxes() map[string]inbox {
	all := map[string]inbox{}
	for _, mail := range r.SMTP.Mails() {
		box := all[mail.To]
		if strings.HasPrefix(mail.Subject, "Reset Your Password") {
			box.resets = append(box.resets, apptest.Mail{Mail: mail})
		} else {
			box.notices = append(box.notices, apptest.Mail{Mail: mail})
		}
		all[mail.To] = box
	}
	return all
}

// awaitMail waits until every 200 has its mail.
func (r *trial) awaitMail() {
	r.t.Helper()
	owed := map[string]*person{}
	for _, p := range append(r.askers[:r.asked:r.asked], r.resetters...) {
		if p.status == http.StatusOK {
			owed[p.email] = p
		}
	}
	defer func() {
		if len(owed) > 0 {
			r.t.Errorf("%d people got 200 and no mail", len(owed))
		}
	}()
	harness.Eventually(r.t, "the mail of every 200", func() bool {
		all := r.inboxes()
		maps.DeleteFunc(owed, func(email string, p *person) bool {
			return len(all[email].notices) > 0 || p.token == "" && len(all[email].resets) > 0
		})
		return len(owed) == 0
	})
}

func (r *trial) check() tally {
	r.t.Helper()
	result, all := tally{statuses: map[int]int{}}, r.inboxes()
	for email, box := range all {
		for _, copies := range [][]apptest.Mail{box.resets, box.notices} {
			for _, again := range copies[min(1, len(copies)):] {
				result.duplicates++
				first := copies[0]
				if again.Token() != first.Token() || again.Code() != first.Code() ||
					again.Header.Get("Message-ID") != first.Header.Get("Message-ID") {
					r.t.Errorf("%s got %q again, with another secret or Message-ID", email, again.Subject)
				}
			}
		}
	}
	for _, p := range r.askers {
		result.statuses[p.status]++
		if mails := all[p.email].resets; len(mails) > 0 {
			p.client.Get("/api/auth/verify-reset/"+mails[0].Token()).OK().Has("valid", "true").Has("email", p.email)
		}
	}
	rows := map[string]int{}
	for _, e := range r.Events(audit.ResetCompleted) {
		rows[e.Address]++
	}
	for _, p := range r.resetters {
		result.statuses[p.status]++
		r.checkWhole(p, rows[p.email], len(all[p.email].notices) > 0)
	}
	return result
}

// checkWhole checks that a reset had all its effects, or none. Only after a 200 is it known which.
func (r *trial) checkWhole(p *person, auditRows int, notified bool) {
	r.t.Helper()
	type effects struct {
		linkSpent, sessionEnded, passwordChanged, notified bool
		auditRows                                          int
	}
	got := effects{
		linkSpent:       p.client.Get("/api/auth/verify-reset/"+p.token).OK().Field("valid") == "false",
		sessionEnded:    p.client.Session().Status == http.StatusUnauthorized,
		passwordChanged: r.Client().Login(p.email, apptest.NewPassword).Status == http.StatusOK,
		notified:        notified,
		auditRows:       auditRows,
	}
	switch {
	case got == effects{true, true, true, true, 1}:
	case got == effects{} && p.status != http.StatusOK:
		r.Client().Login(p.email, apptest.OldPassword).OK()
	default:
		r.t.Errorf("%s got status %d, and is half changed: %+v", p.email, p.status, got)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
