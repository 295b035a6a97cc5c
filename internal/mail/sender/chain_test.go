package sender_test

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/testkit/sendertest"
)

// scripted is a sender that counts its attempts.
type scripted struct {
	answer   func(context.Context) error
	attempts atomic.Int32
}

func (s *scripted) Send(ctx context.Context, _ sender.Message) (sender.Receipt, error) {
	s.attempts.Add(1)
	return sender.Receipt{ProviderID: "p1"}, s.answer(ctx)
}

func succeed(context.Context) error { return nil }

func hang(ctx context.Context) error {
	<-ctx.Done()
	return &sender.Error{Answer: "no answer"}
}

func fail(e sender.Error) func(context.Context) error {
	e.Answer = "HTTP 500"
	return func(context.Context) error { return &e }
}

func chainOf(senders ...*scripted) *sender.Chain {
	var links []sender.Link
	for i, s := range senders {
		links = append(links, sender.Link{Name: []string{"first", "second"}[i], Channel: sender.Email, Sender: s})
	}
	return sender.NewChain(clock.System{}, links...)
}

// send calls as the queue does, and says how long it was held.
func send(chain *sender.Chain) (sender.Receipt, time.Duration, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Second)
	defer cancel()
	start := time.Now()
	receipt, err := chain.Send(ctx, sender.Message{Channel: sender.Email})
	return receipt, time.Since(start), err
}

func onFakeTime(t *testing.T, name string, f func(*testing.T)) {
	t.Run(name, func(t *testing.T) { synctest.Test(t, f) })
}

var outages = map[string]func(context.Context) error{
	"hanging":       hang,
	"failing":       fail(sender.Error{}),
	"misconfigured": fail(sender.Error{Kind: sender.Misconfigured}),
	"plain error":   func(context.Context) error { return errors.New("broken") },
}

func TestSecondSenderTakesTheMailWithinOneCall(t *testing.T) {
	for name, outage := range outages {
		onFakeTime(t, name, func(t *testing.T) {
			first, second := &scripted{answer: outage}, &scripted{answer: succeed}
			chain := chainOf(first, second)
			for i := range int32(10) {
				receipt, _, err := send(chain)
				if err != nil || receipt != (sender.Receipt{Sender: "second", ProviderID: "p1"}) ||
					second.attempts.Load() != i+1 {
					t.Fatalf("mail %d: %v, %v", i, receipt, err)
				}
			}
			if n := first.attempts.Load(); n > 3 {
				t.Errorf("the first sender was tried %d times and never rested", n)
			}
			time.Sleep(10 * time.Second)
			first.answer = succeed
			for range 2 {
				if receipt, _, _ := send(chain); receipt.Sender != "first" {
					t.Errorf("after its rest the first sender lost to %q", receipt.Sender)
				}
			}
		})
	}
}

func TestMailLeavesWithin30SecondsOfAnOutagesEnd(t *testing.T) {
	for name, outage := range outages {
		onFakeTime(t, name, func(t *testing.T) {
			for extra := range time.Duration(25) {
				end := time.Now().Add(10*time.Minute + extra*time.Second)
				chain := chainOf(&scripted{answer: func(ctx context.Context) error {
					if time.Now().Before(end) {
						return outage(ctx)
					}
					return nil
				}})
				for _, _, err := send(chain); err != nil; _, _, err = send(chain) {
					if time.Sleep(4 * time.Second); time.Since(end) > 30*time.Second {
						t.Fatalf("still failing %s after the outage: %v", time.Since(end), err)
					}
				}
			}
		})
	}
}

// burst makes n calls at once and returns how many were held longer than limit, and how many failed.
func burst(chain *sender.Chain, n int, limit time.Duration) (held, failed int32) {
	var calls sync.WaitGroup
	for range n {
		calls.Go(func() {
			_, took, err := send(chain)
			if took > limit {
				atomic.AddInt32(&held, 1)
			}
			if err != nil {
				atomic.AddInt32(&failed, 1)
			}
		})
	}
	calls.Wait()
	return held, failed
}

func TestCallsDoNotPileUpAtAHangingSender(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		chain := chainOf(&scripted{answer: hang})
		if held, _ := burst(chain, 200, 3*time.Second); held != sender.Parallel {
			t.Errorf("as the hang began, %d calls were held", held)
		}
		if held, _ := burst(chain, 200, 0); held != 0 {
			t.Errorf("during the rest, %d calls were held", held)
		}
		time.Sleep(10 * time.Second)
		if held, _ := burst(chain, 200, 0); held != 1 {
			t.Errorf("after the rest, %d calls were held, want one probe", held)
		}
	})
}

func TestSilenceTowardsOneCallTurnsLaterOnesAway(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		chain := chainOf(&scripted{answer: hang}, &scripted{answer: succeed})
		var first sync.WaitGroup
		first.Go(func() { burst(chain, 1, 0) })
		time.Sleep(3 * time.Second)
		if receipt, took, _ := send(chain); receipt.Sender != "second" || took != 0 {
			t.Errorf("went to %q after %s", receipt.Sender, took)
		}
		first.Wait()
	})
}

func TestBusySenderThatAnswersIsNotSkipped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		chain := chainOf(&scripted{answer: func(context.Context) error { time.Sleep(time.Second); return nil }})
		for range 2 {
			if _, failed := burst(chain, 10*sender.Parallel, 0); failed != 0 {
				t.Errorf("%d calls failed", failed)
			}
			time.Sleep(time.Minute)
		}
	})
}

func TestQueueAtASlowSenderCutsNoMailOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow := &scripted{answer: func(ctx context.Context) error {
			select {
			case <-time.After(2 * time.Second):
			case <-ctx.Done():
				t.Error("a mail was cut off")
			}
			return ctx.Err()
		}}
		_, failed := burst(chainOf(slow), 24*sender.Parallel, 0)
		if failed == 0 || slow.attempts.Load() < 5*sender.Parallel {
			t.Errorf("%d were tried and %d put off; want five rounds tried, and the rest put off",
				slow.attempts.Load(), failed)
		}
	})
}

func TestRetryAfterIsHonoured(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		only := &scripted{answer: fail(sender.Error{RetryAfter: time.Minute})}
		chain := chainOf(only)
		burst(chain, 1, 0)
		only.answer = succeed
		time.Sleep(59 * time.Second)
		_, _, err := send(chain)
		if left := sendertest.Failure(t, err, sender.Temporary, "resting", "HTTP 500").RetryAfter; left != time.Second {
			t.Errorf("RetryAfter is %s", left)
		}
		time.Sleep(time.Second)
		if _, _, err := send(chain); err != nil {
			t.Error(err)
		}
	})
}

func TestRefusedRecipientIsNotPassedOn(t *testing.T) {
	second := &scripted{answer: succeed}
	_, _, err := send(chainOf(&scripted{answer: fail(sender.Error{Kind: sender.RecipientRefused})}, second))
	_ = sendertest.Failure(t, err, sender.RecipientRefused, "first: ")
	if second.attempts.Load() != 0 {
		t.Error("the second sender was tried")
	}
}

func TestFaultsOfSingleMessagesRestNoSender(t *testing.T) {
	for _, e := range []sender.Error{{Kind: sender.RecipientRefused}, {OneMessage: true}} {
		only := &scripted{answer: fail(e)}
		if burst(chainOf(only), 50, 0); only.attempts.Load() != 50 {
			t.Errorf("%+v: %d attempts", e, only.attempts.Load())
		}
	}
}

func TestCallerThatGivesUpRestsNoSender(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	only := &scripted{answer: func(ctx context.Context) error { cancel(); return hang(ctx) }}
	chain := chainOf(only)
	_, err := chain.Send(ctx, sender.Message{Channel: sender.Email})
	_ = sendertest.Failure(t, err, sender.Temporary)
	only.answer = succeed
	if _, _, err := send(chain); err != nil {
		t.Error(err)
	}
}

func TestErrorAndObserverNameEachSender(t *testing.T) {
	chain := chainOf(&scripted{answer: fail(sender.Error{Kind: sender.Misconfigured, Fix: "check the key"})},
		&scripted{answer: fail(sender.Error{})})
	var observed []string
	chain.Observe(func(sender string, err error) { observed = append(observed, sender+" "+err.Error()) })
	_, _, err := send(chain)
	_ = sendertest.Failure(t, err, sender.Temporary, "first: HTTP 500 (check the key); second: HTTP 500")
	if !slices.Equal(observed, []string{"first HTTP 500 (check the key)", "second HTTP 500"}) {
		t.Errorf("observed %q", observed)
	}
}

func TestTextGoesToNoMailSender(t *testing.T) {
	_, err := chainOf(&scripted{answer: succeed}).Send(t.Context(), sender.Message{Channel: sender.SMS})
	_ = sendertest.Failure(t, err, sender.Misconfigured, "sms")
}
