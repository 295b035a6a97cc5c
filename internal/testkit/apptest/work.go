package apptest

import (
	"context"
	"database/sql"
	"regexp"
	"slices"
	"sync"
	"time"

	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/smtptest"
)

// schedule stands in for the job queue, whose own clock cannot be moved.
type schedule struct {
	mu   sync.Mutex
	jobs []job
}

// job is a task, or a message if its Kind is empty.
type job struct {
	store.Task
	due time.Time
}

func (s *schedule) add(waiting job) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.jobs = append(s.jobs, waiting)
}

// take removes the job that is due first, if it is due by the given time.
func (s *schedule) take(deadline time.Time) (job, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	slices.SortStableFunc(s.jobs, func(a, b job) int { return a.due.Compare(b.due) })
	if len(s.jobs) == 0 || s.jobs[0].due.After(deadline) {
		return job{}, false
	}
	next := s.jobs[0]
	s.jobs = s.jobs[1:]
	return next, true
}

func (a *App) enqueue(_ context.Context, _ *sql.Tx, work store.Work) error {
	now := a.Clock.Now()
	for _, message := range work.Messages {
		a.work.add(job{store.Task{Ref: message.ID}, now})
	}
	for _, task := range slices.Concat(work.Tasks, a.Jobs.Steps().Fanout(work.Events)) {
		a.work.add(job{task, now.Add(task.Delay)})
	}
	return nil
}

// Work does the background work that is due now.
func (a *App) Work() {
	a.T.Helper()
	a.Advance(0)
}

// Advance moves the clock, and does each piece of background work as it falls
// due. To move the clock with the workers stopped, use Clock.Advance.
func (a *App) Advance(duration time.Duration) {
	a.T.Helper()
	end := a.Clock.Now().Add(duration)
	steps := a.Jobs.Steps()
	for next, ok := a.work.take(end); ok; next, ok = a.work.take(end) {
		a.Clock.Advance(next.due.Sub(a.Clock.Now()))
		step := steps.Deliver
		if next.Kind != "" {
			step = steps.For(next.Kind)
		}
		wait, err := step(store.InBackground(a.T.Context()), next.Ref)
		a.Must(err)
		if wait > 0 {
			next.due = a.Clock.Now().Add(wait)
			a.work.add(next)
		}
	}
	a.Clock.Advance(end.Sub(a.Clock.Now()))
}

// Mail is a mail that has arrived.
type Mail struct{ smtptest.Mail }

// Mails does the work that is due, and returns the mails that have arrived since the last call.
func (a *App) Mails() []Mail {
	a.T.Helper()
	a.Work()
	var fresh []Mail
	for _, mail := range a.SMTP.Mails()[a.read:] {
		fresh = append(fresh, Mail{mail})
	}
	a.read += len(fresh)
	return fresh
}

// Mail is like [App.Mails], and fails unless there is exactly one.
func (a *App) Mail() Mail {
	a.T.Helper()
	fresh := a.Mails()
	if len(fresh) != 1 {
		var subjects []string
		for _, mail := range fresh {
			subjects = append(subjects, mail.Subject)
		}
		a.T.Fatalf("want one new mail, got %q", subjects)
	}
	return fresh[0]
}

var (
	linkLine      = regexp.MustCompile(`(?m)^(https?://\S+[?]token=(\w+))\r?$`)
	codeLine      = regexp.MustCompile(`(?m)^(\d{6,12})\r?$`)
	cancelLine    = regexp.MustCompile(`(?m)^https?://\S+[?]request=(\w+)\r?$`)
	temporaryLine = regexp.MustCompile(`(?m)^Temporary password:\r?\n(\S+)\r?$`)
)

func (m Mail) find(line *regexp.Regexp, group int) string {
	if match := line.FindStringSubmatch(m.Text); match != nil {
		return match[group]
	}
	return ""
}

// Link returns the address that carries the mail's token, or nothing.
func (m Mail) Link() string { return m.find(linkLine, 1) }

// Token returns the mail's token, or nothing.
func (m Mail) Token() string { return m.find(linkLine, 2) }

// Code returns the mail's code, or nothing.
func (m Mail) Code() string { return m.find(codeLine, 1) }

// CancelToken returns the token of the link that cancels the request, or nothing.
func (m Mail) CancelToken() string { return m.find(cancelLine, 1) }

// TemporaryPassword returns an English invitation's temporary password, or nothing.
func (m Mail) TemporaryPassword() string { return m.find(temporaryLine, 1) }
