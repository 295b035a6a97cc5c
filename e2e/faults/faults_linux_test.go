package faults

import (
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/testkit/smtptest"
)

func (y tally) wantOnlySuccess(t *testing.T) {
	t.Helper()
	if len(y.statuses) != 1 || y.statuses[http.StatusOK] == 0 {
		t.Errorf("answers by status are %v, want only 200", y.statuses)
	}
}

// wantRefusals checks that the fault was felt, and that everyone was told.
func (y tally) wantRefusals(t *testing.T) {
	t.Helper()
	if y.statuses[0] > 0 || y.statuses[http.StatusInternalServerError]+y.statuses[http.StatusServiceUnavailable] == 0 {
		t.Errorf("answers by status are %v, want some refusals and no silence", y.statuses)
	}
}

func (y tally) wantDuplicates(t *testing.T, want int) {
	t.Helper()
	if y.duplicates != want {
		t.Errorf("%d duplicate mails, want %d", y.duplicates, want)
	}
}

func TestRepeatedKillsLoseNothing(t *testing.T) {
	t.Parallel()
	for _, on := range []engine{sqlite, postgres} {
		t.Run(string(on), func(t *testing.T) {
			t.Parallel()
			newTrial(t, on).endure(func(r *trial) func() {
				r.Kill()
				return r.Restart
			})
		})
	}
}

func TestDatabaseRestartLosesNothing(t *testing.T) {
	t.Parallel()
	signals := []syscall.Signal{syscall.SIGQUIT, syscall.SIGINT}
	newTrial(t, postgres).endure(func(r *trial) func() {
		r.cluster.stop(signals[0])
		signals[0], signals[1] = signals[1], signals[0]
		return func() {
			r.Client().Get("/healthz").OK()
			r.Client().Get("/readyz").Want(http.StatusServiceUnavailable)
			r.outage()
			r.cluster.start()
		}
	}).wantRefusals(t)
}

// A limit on the size of the server's files stands in for the full disk. The
// write that crosses it is cut short, and each one after that fails.
func TestFullDiskLosesNothing(t *testing.T) {
	t.Parallel()
	newTrial(t, sqlite).endure(func(r *trial) func() {
		var usual unix.Rlimit
		must(t, unix.Prlimit(r.Process().Pid, unix.RLIMIT_FSIZE, nil, &usual))
		limit := func(bytes uint64) {
			must(t, unix.Prlimit(r.Process().Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: usual.Max}, nil))
		}
		journal, err := os.Stat(filepath.Join(r.DataDir, "relatch.db-wal"))
		must(t, err)
		limit(uint64(journal.Size()) + r.random.Uint64N(64<<10))
		return func() {
			// A journal that is being reused does not grow, so only this stops every write.
			limit(0)
			r.Client().Forgot("late@example.com").Refused(http.StatusInternalServerError, "EMAIL_SEND_FAILED")
			r.outage()
			limit(usual.Cur)
		}
	}).wantRefusals(t)
}

func TestSMTPOutageLosesNothing(t *testing.T) {
	t.Parallel()
	newTrial(t, postgres).endure(func(r *trial) func() {
		r.SMTP.Stop()
		return func() {
			r.outage()
			r.SMTP.Restart()
		}
	}).wantOnlySuccess(t)
}

func TestStalledSMTPServerLosesNothing(t *testing.T) {
	t.Parallel()
	// The first stall outlasts the time that a sender is given.
	extra := 16 * time.Second
	newTrial(t, sqlite).endure(func(r *trial) func() {
		r.SMTP.Stall()
		return func() {
			time.Sleep(extra)
			extra = 0
			r.outage()
			r.SMTP.Resume()
		}
	}).wantOnlySuccess(t)
}

func TestDroppedSMTPLineRepeatsOnlyTheMailThatWasInDoubt(t *testing.T) {
	t.Parallel()
	inDoubt := 0
	result := newTrial(t, sqlite).endure(func(r *trial) func() {
		for range 1 + r.random.IntN(3) {
			r.SMTP.DropNext(smtptest.MidMessage)
			r.SMTP.DropNext(smtptest.BeforeReply)
			inDoubt++
		}
		return func() {}
	})
	result.wantOnlySuccess(t)
	result.wantDuplicates(t, inDoubt)
}

func TestSlowClientsHoldUpNobodyAndAreCutOff(t *testing.T) {
	t.Parallel()
	var slow sync.WaitGroup
	defer slow.Wait()
	result := newTrial(t, sqlite).endure(func(r *trial) func() {
		head := "POST /api/auth/reset-password HTTP/1.1\r\nHost: " + strings.TrimPrefix(r.URL, "http://") +
			"\r\nContent-Type: application/json\r\n"
		// Together there are more than the server has places for password checks.
		for range 25 {
			for _, start := range []string{"", head + "X-Slow: ", head + "Content-Length: 60000\r\n\r\n{"} {
				line, err := net.Dial("tcp", r.Address)
				must(t, err)
				slow.Go(func() { dawdle(t, line, start) })
			}
		}
		return func() {}
	})
	result.wantOnlySuccess(t)
	result.wantDuplicates(t, 0)
}

// dawdle sends the start of a request, if there is one, and then a byte every two seconds, until the server hangs up.
func dawdle(t *testing.T, line net.Conn, start string) {
	defer line.Close()
	more := start
	for giveUp := time.Now().Add(harness.Patience); time.Now().Before(giveUp); {
		_, _ = io.WriteString(line, more) // the read below tells if the line is closed
		_ = line.SetReadDeadline(time.Now().Add(2 * time.Second))
		if _, err := io.Copy(io.Discard, line); !errors.Is(err, os.ErrDeadlineExceeded) {
			return
		}
		if start != "" {
			more = " "
		}
	}
	t.Errorf("the server never hung up on a client that began with %q", start)
}
