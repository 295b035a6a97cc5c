package recovery_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// The model's figures are small, so that short runs reach every limit.
const (
	modelTries      = 2
	modelWrongCodes = 3
	modelRequests   = 4
)

// model is what the guarantees say of one account, kept apart from how the service keeps it.
type model struct {
	r                *apptest.App
	id, name         string
	address          string
	moves, passwords int
	requests         []*request
	wrongCodes       int
	// hourEnds and asked are the present address's allowance; mailHourEnds and mailed, the account's.
	hourEnds, mailHourEnds time.Time
	asked, mailed          int
	// password is empty while there is none.
	password string
}

type request struct {
	id, token, code          string
	address                  string
	made, last               time.Time
	linkExpires, codeExpires time.Time
	codeMade                 time.Time
	tries                    int
	void, bound              bool
}

func TestRandomHistoriesKeepTheGuarantees(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		created := 0
		testenv.Property(t, func(t *rapid.T) {
			created++
			m := &model{r: r, name: fmt.Sprint("person", created)}
			m.address = m.name + "@example.com"
			made, err := r.Admin.AccountCreator.Create(t.Context(), admin.CLI, accounts.NewAccount{Email: m.address})
			r.Must(err)
			m.id = made.ID
			steps := []func(*rapid.T){
				m.request, m.request, m.resend, m.guess, m.guess, m.guess,
				m.useLink, m.useCode, m.wait, m.move, m.force,
			}
			for range rapid.IntRange(1, 14).Draw(t, "steps") {
				steps[rapid.IntRange(0, len(steps)-1).Draw(t, "step")](t)
				m.checkLinks(t)
			}
			if m.password != "" {
				expect(t, r.Client().Login(m.address, m.password), "")
			}
		})
	}, longCodes, func(c *relatch.Config) {
		c.CodeTries, c.WrongCodes, c.LimitPerIdentifier = modelTries, modelWrongCodes, modelRequests
	})
}

// expect fails unless the answer has the error code, or succeeds for "".
func expect(t *rapid.T, a apptest.Response, code string) bool {
	t.Helper()
	if a.Field("error") != code || (a.Status == 200) != (code == "") {
		t.Fatalf("want %q, got %d %s", code, a.Status, a.Body)
	}
	return code == ""
}

func (m *model) now() time.Time { return m.r.Clock.Now() }

func (m *model) pick(t *rapid.T) *request {
	if len(m.requests) == 0 {
		m.request(t)
	}
	return m.requests[rapid.IntRange(0, len(m.requests)-1).Draw(t, "request")]
}

func take(now time.Time, ends *time.Time, used *int) bool {
	if !now.Before(*ends) {
		*ends, *used = now.Add(time.Hour), 0
	}
	*used++
	return *used <= modelRequests
}

func (m *model) request(t *rapid.T) {
	m.r.Mails()
	answer := m.r.Client().Forgot(m.address)
	if !take(m.now(), &m.hourEnds, &m.asked) {
		expect(t, answer, "TOO_MANY_REQUESTS")
		return
	}
	expect(t, answer, "")
	q := &request{id: answer.Field("signInId"), address: m.address, made: m.now(), last: m.now()}
	m.requests = append(m.requests, q)
	m.receive(t, q)
}

func (m *model) resend(t *rapid.T) {
	q := m.pick(t)
	if q.address != m.address {
		return // it would count against an address that the model no longer follows
	}
	m.r.Mails()
	answer := resend(m.r, q.id)
	switch {
	case m.now().Sub(q.made) >= time.Hour:
		expect(t, answer, "INVALID_TOKEN")
	case m.now().Sub(q.last) < time.Minute:
		expect(t, answer, "RESEND_TOO_SOON")
	case !take(m.now(), &m.hourEnds, &m.asked):
		expect(t, answer, "TOO_MANY_REQUESTS")
	case expect(t, answer, ""):
		q.last = m.now()
		m.receive(t, q)
	}
}

// receive checks the mail that a request or resend causes.
func (m *model) receive(t *rapid.T, q *request) {
	mails := m.r.Mails()
	if q.void || !take(m.now(), &m.mailHourEnds, &m.mailed) {
		if len(mails) != 0 {
			t.Fatalf("got a mail that is not due")
		}
		return
	}
	if len(mails) != 1 || mails[0].To != m.address || q.bound && mails[0].Token() != q.token {
		t.Fatalf("got %d mails, want one to %s with the same token", len(mails), m.address)
	}
	if got, want := mails[0].Code() != "", m.wrongCodes < modelWrongCodes && q.tries < modelTries; got != want {
		t.Fatalf("the mail has a code: %v, want %v", got, want)
	}
	if !q.bound {
		m.checkNewCode(t, q, mails[0].Code())
	}
	later := func(life time.Duration, was time.Time) time.Time {
		if q.bound {
			life = max(min(life, q.made.Add(time.Hour).Sub(m.now())), was.Sub(m.now()))
		}
		return m.now().Add(life)
	}
	q.linkExpires, q.codeExpires = later(15*time.Minute, q.linkExpires), later(10*time.Minute, q.codeExpires)
	if q.token, q.bound = mails[0].Token(), true; mails[0].Code() != "" {
		q.code = mails[0].Code()
	}
}

// checkNewCode holds a request's first mail to the newest living code, if that is young enough, and else to a new one.
func (m *model) checkNewCode(t *rapid.T, q *request, code string) {
	var living *request
	for _, earlier := range m.requests {
		isAlive := earlier.bound && !earlier.void && earlier.tries < modelTries && m.now().Before(earlier.codeExpires)
		isYoung := m.now().Sub(earlier.codeMade) < 50*time.Minute
		if isAlive && isYoung && (living == nil || earlier.codeMade.After(living.codeMade)) {
			living = earlier
		}
	}
	q.codeMade = m.now()
	if living != nil {
		q.codeMade = living.codeMade
	}
	isRepeat := slices.ContainsFunc(m.requests, func(earlier *request) bool { return earlier.code == code })
	if code != "" && (living == nil && isRepeat || living != nil && living.code != "" && code != living.code) {
		t.Fatalf("the mail has the code %s, and the living request is %+v", code, living)
	}
}

func (m *model) guess(t *rapid.T) { m.submitCode(t, m.pick(t), "000000000000") }

func (m *model) useCode(t *rapid.T) {
	page, mail := m.pick(t), m.pick(t)
	if page.code != "" && mail.code != "" {
		m.submitCode(t, page, mail.code)
	}
}

func (m *model) submitCode(t *rapid.T, q *request, code string) {
	password := m.nextPassword()
	answer := m.r.Client().UseCode(q.id, code, password)
	switch {
	case m.now().Sub(q.made) >= 2*time.Hour:
		expect(t, answer, "INVALID_CODE")
	case q.tries >= modelTries:
		expect(t, answer, "TOO_MANY_ATTEMPTS")
	case code != q.code || q.void || m.wrongCodes >= modelWrongCodes:
		if q.tries++; q.bound {
			m.wrongCodes++
		}
		expect(t, answer, "INVALID_CODE")
	case !m.now().Before(q.codeExpires):
		expect(t, answer, "CODE_EXPIRED")
	case expect(t, answer, ""):
		m.completed(password)
	}
}

func (m *model) linkWorks(q *request) bool {
	return q.bound && !q.void && m.now().Before(q.linkExpires)
}

func (m *model) useLink(t *rapid.T) {
	q, password := m.pick(t), m.nextPassword()
	if answer := m.r.Client().UseLink(q.token+" ", password); !m.linkWorks(q) {
		expect(t, answer, "INVALID_TOKEN")
	} else if expect(t, answer, "") {
		m.completed(password)
	}
}

func (m *model) checkLinks(t *rapid.T) {
	for _, q := range m.requests[max(len(m.requests)-2, 0):] {
		if q.bound && m.r.Client().Get("/api/auth/verify-reset/"+q.token).Field("valid") != fmt.Sprint(m.linkWorks(q)) {
			t.Fatalf("the link of %+v should work: %v", q, m.linkWorks(q))
		}
	}
}

// nextPassword also lets a moment pass, as typing it would.
func (m *model) nextPassword() string {
	m.passwords++
	m.r.Advance(time.Millisecond)
	return fmt.Sprint(apptest.NewPassword, m.passwords)
}

func (m *model) completed(password string) {
	m.password, m.wrongCodes = password, 0
	for _, q := range m.requests {
		q.void = true
	}
}

// voidIssued is what a change by staff does: a request that never found the account is not its to void.
func (m *model) voidIssued() {
	for _, q := range m.requests {
		q.void = q.void || q.bound
	}
}

func (m *model) wait(t *rapid.T) {
	waits := []time.Duration{time.Minute, 9 * time.Minute, 10 * time.Minute, 15 * time.Minute, 55 * time.Minute}
	m.r.Advance(rapid.SampledFrom(waits).Draw(t, "wait"))
	m.r.Must(m.r.Admin.Retention.Sweep(t.Context()))
}

func (m *model) move(*rapid.T) {
	m.moves++
	m.address, m.hourEnds = fmt.Sprintf("%s.%d@example.com", m.name, m.moves), time.Time{}
	update(m.r, m.id, accounts.Change{Email: &m.address})
	m.voidIssued()
}

func (m *model) force(t *rapid.T) {
	revoke := rapid.Bool().Draw(t, "revoke")
	request := forcereset.Request{Accounts: []string{m.id}, RevokePassword: revoke}
	_, err := m.r.Admin.ForceResets.Start(t.Context(), admin.CLI, request)
	m.r.Must(err)
	m.r.Work()
	if m.voidIssued(); revoke && m.password != "" {
		expect(t, m.r.Client().Login(m.address, m.password), "INVALID_CREDENTIALS")
		m.password = ""
	}
}
