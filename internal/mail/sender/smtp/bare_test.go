package smtp_test

import (
	"bufio"
	"bytes"
	"context"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/smtp"
	"github.com/relatch/relatch/internal/testkit/sendertest"
)

// serveBare is the least server that takes mail, and discards it. It answers only the commands that heard approves.
func serveBare(line net.Conn, hello string, heard func(verb string) bool) {
	defer line.Close()
	in, out := bufio.NewReaderSize(line, 32<<10), bufio.NewWriter(line)
	for reply := "220 hi"; ; {
		if reply != "" {
			_, _ = out.WriteString(reply + "\r\n")
		}
		if in.Buffered() == 0 {
			_ = out.Flush()
		}
		command, err := in.ReadSlice('\n')
		for err == nil && reply == "354 go" && !bytes.Equal(command, []byte(".\r\n")) {
			command, err = in.ReadSlice('\n')
		}
		if err != nil {
			return
		}
		switch verb := string(bytes.Fields(command)[0]); {
		case !heard(verb):
			reply = ""
		case verb == "EHLO":
			reply = hello
		case verb == "DATA":
			reply = "354 go"
		case verb == "QUIT":
			reply = "221 bye"
		default:
			reply = "250 ok"
		}
	}
}

// piped returns a sender whose server has no extensions and lives in memory, where time can be faked.
func piped(t *testing.T, heard func(verb string) bool) *smtp.Sender {
	return newSender(t, smtp.Config{Host: "localhost"},
		smtp.Options{Dial: func(context.Context, string, string) (net.Conn, error) {
			client, server := net.Pipe()
			go serveBare(server, "250 hi", heard)
			return client, nil
		}})
}

func TestKeptLineCarriesNoNeedlessCommandAndLapses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		verbs := make(chan string, 100)
		adapter := piped(t, func(verb string) bool { verbs <- verb; return true })
		for range 2 {
			if err := send(t, adapter, reset); err != nil {
				t.Fatal(err)
			}
		}
		time.Sleep(time.Minute)
		var got []string
		for len(verbs) > 0 {
			got = append(got, <-verbs)
		}
		if !slices.Equal(got, strings.Fields("EHLO MAIL RCPT DATA . MAIL RCPT DATA . QUIT")) {
			t.Errorf("the server heard %q", got)
		}
	})
}

func TestEveryStepHasADeadline(t *testing.T) {
	for _, silentAt := range []string{"EHLO", "MAIL", "RCPT", "DATA", "."} {
		synctest.Test(t, func(t *testing.T) {
			adapter := piped(t, func(verb string) bool { return verb != silentAt })
			_ = sendertest.Failure(t, send(t, adapter, reset), sender.Temporary, "no answer in time")
		})
	}
}

func TestKeptLineThatWentSilentIsRedialled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mails atomic.Int32
		adapter := piped(t, func(verb string) bool { return verb != "MAIL" || mails.Add(1) != 2 })
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		for range 2 {
			if _, err := adapter.Send(ctx, reset); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func TestInternationalRecipientNeedsSMTPUTF8(t *testing.T) {
	m := reset
	m.To = "josé@example.com"
	_ = sendertest.Failure(t, send(t, piped(t, func(string) bool { return true }), m), sender.RecipientRefused,
		"SMTPUTF8")
}

// BenchmarkSend sends a mail with 5 kB of HTML through a chain.
// The figures include the server, which shares the process.
func BenchmarkSend(b *testing.B) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		b.Fatal(err)
	}
	var server sync.WaitGroup
	server.Go(func() {
		for line, err := listener.Accept(); err == nil; line, err = listener.Accept() {
			server.Go(func() { serveBare(line, "250-hi\r\n250 PIPELINING", func(string) bool { return true }) })
		}
	})
	b.Cleanup(func() { _ = listener.Close(); server.Wait() })
	adapter := newSender(b, smtp.Config{Host: "127.0.0.1", Port: listener.Addr().(*net.TCPAddr).Port}, smtp.Options{})
	chain := sender.NewChain(clock.System{}, sender.Link{Name: "smtp", Channel: sender.Email, Sender: adapter})
	m := reset
	m.HTML = strings.Repeat(m.HTML, 5000/len(m.HTML))
	b.ReportAllocs()
	b.SetParallelism(8)
	b.RunParallel(func(pb *testing.PB) {
		for pb.Next() {
			if _, err := chain.Send(b.Context(), m); err != nil {
				b.Error(err)
			}
		}
	})
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "mails/s")
}
