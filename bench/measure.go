package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"mime/quotedprintable"
	"regexp"
	"runtime"
	"sync"
	"time"

	"golang.org/x/crypto/argon2"
)

const (
	usualAccounts = 20_000
	connections   = 32
	pairs         = 2_000
)

func askBody(address string) string { return `{"email":"` + address + `"}` }

// flood is one round of the main load.
type flood struct {
	requests, mails, p99, idle, peak, ready float64
	// cpu is the whole machine's, for one request with its mail: the load, the sink and a database server are in it.
	cpu float64
}

// flood asks for a reset of usualAccounts different accounts, spread over all that there are.
func (b *bench) flood(s subject, p *process, accounts, round int) (f flood, err error) {
	time.Sleep(3 * time.Second)
	f.idle = p.memory("VmRSS")
	f.ready = milliseconds(p.ready)
	order := rand.New(rand.NewPCG(1, uint64(round))).Perm(accounts)
	before := machineBusy()
	t, err := load(p.address, connections, usualAccounts, func(c *conn, i int) error {
		_, err := c.expect(s.askPath, askBody(known(order[i])), s.askAnswers)
		return err
	})
	f.requests = t.perSecond()
	f.p99 = milliseconds(t.p99())
	if err == nil && s.sendsMail {
		t.end, err = b.sink.collect(usualAccounts)
		f.mails = t.perSecond()
	}
	f.cpu = milliseconds(machineBusy()-before) / usualAccounts
	f.peak = p.memory("VmHWM")
	return f, err
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// paired times a call for a known and an unknown address, in random order within each pair, and returns the AUC.
func paired(p *process, connections int, call func(c *conn, i int, address string) error) (float64, error) {
	random, addresses := rand.New(rand.NewPCG(2, 2)), make([]string, 0, 2*pairs)
	for i := range pairs {
		pair := []string{known(i), unknown(i)}
		random.Shuffle(2, func(a, b int) { pair[a], pair[b] = pair[b], pair[a] })
		addresses = append(addresses, pair...)
	}
	took := make([]time.Duration, len(addresses))
	_, err := load(p.address, connections, len(addresses), func(c *conn, i int) error {
		// Without a pause, the work left over from one call would blur the time of the next, and hide a leak.
		time.Sleep(4 * time.Millisecond)
		start := time.Now()
		err := call(c, i, addresses[i])
		took[i] = time.Since(start)
		return err
	})
	var ofKnown, ofUnknown []time.Duration
	for i, address := range addresses {
		if address == known(i/2) {
			ofKnown = append(ofKnown, took[i])
		} else {
			ofUnknown = append(ofUnknown, took[i])
		}
	}
	return auc(ofKnown, ofUnknown), err
}

// tells holds the AUC of each step. Only Relatch has the last two.
type tells struct{ request, wrongCode, signIn float64 }

func (b *bench) timing(s subject, p *process) (t tells, err error) {
	answers := make([][]byte, 2*pairs)
	t.request, err = paired(p, 1, func(c *conn, i int, address string) (err error) {
		answers[i], err = c.expect(s.askPath, askBody(address), s.askAnswers)
		return err
	})
	if err == nil {
		_, err = b.sink.collect(pairs)
	}
	if err != nil || !s.isRelatch {
		return t, err
	}
	t.wrongCode, err = paired(p, 1, func(c *conn, i int, _ string) error {
		var asked struct{ SignInID string }
		if err := json.Unmarshal(answers[i], &asked); err != nil {
			return err
		}
		body := `{"signInId":"` + asked.SignInID + `","code":"000000","password":"Bench harbour lamp 1!"}`
		_, err := c.expect("/api/auth/reset-password", body, 400)
		return err
	})
	if err != nil {
		return t, err
	}
	// One at a time, the padding would make this take over half an hour.
	t.signIn, err = paired(p, 24, func(c *conn, _ int, address string) error {
		_, err := c.expect("/api/auth/login", `{"email":"`+address+`","password":"wrong"}`, 401)
		return err
	})
	return t, err
}

var mailedToken = regexp.MustCompile(`token=(\w{44})`)

const completeResets = 1200

// complete returns whole resets a second: request, mail, new password and notice.
func (b *bench) complete(s subject, p *process) (float64, error) {
	t, err := load(p.address, 2*connections, completeResets, func(c *conn, i int) error {
		arrival := b.sink.expect(known(i))
		if _, err := c.expect(s.askPath, askBody(known(i)), 200); err != nil {
			return err
		}
		select {
		case mail := <-arrival:
			encoded := mail[bytes.Index(mail, []byte("\r\n\r\n")):]
			text, _ := io.ReadAll(quotedprintable.NewReader(bytes.NewReader(encoded)))
			token := mailedToken.FindSubmatch(text)
			if token == nil {
				return errors.New("a mail has no link")
			}
			body := fmt.Sprintf(`{"token":"%s","newPassword":"Bench harbour lamp %d!"}`, token[1], i)
			_, err := c.expect("/api/auth/reset-password", body, 200)
			return err
		case <-time.After(time.Minute):
			return errors.New("a mail did not arrive")
		}
	})
	if err == nil {
		t.end, err = b.sink.collect(2 * completeResets)
	}
	return t.perSecond(), err
}

// hashRate returns the argon2id hashes a second that all cores do when they do nothing else.
func hashRate() float64 {
	start, cores := time.Now(), runtime.NumCPU()
	var all sync.WaitGroup
	for range cores {
		all.Go(func() {
			for range completeResets / cores {
				argon2.IDKey([]byte("password"), []byte("saltsaltsaltsalt"), 2, 19456, 1, 32)
			}
		})
	}
	all.Wait()
	return float64(completeResets/cores*cores) / time.Since(start).Seconds()
}

// signInFlood returns the peak memory under more wrong sign-ins than may be in flight.
func signInFlood(p *process) (float64, error) {
	_, err := load(p.address, 256, 20_000, func(c *conn, i int) error {
		_, err := c.expect("/api/auth/login", `{"email":"`+known(i%usualAccounts)+`","password":"wrong"}`, 401, 503)
		return err
	})
	return p.memory("VmHWM"), err
}
