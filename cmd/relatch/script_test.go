package main

import (
	"database/sql"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/cookiejar"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/relatch/relatch/internal/testkit/smtptest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"relatch": main}) }

// TestScripts runs testdata/*.txtar. Beside testscript's own commands, they have those of [stage].
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Setup: setStage(t, ""), Cmds: stageCommands})
}

func TestScriptsOnPostgreSQL(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Files: []string{"testdata/postgres/rotate.txtar"},
		Setup: setStage(t, testenv.Postgres(t)),
		Cmds:  stageCommands,
	})
}

// stage is what one script plays on: a mail server at $MAIL_PORT, a server that it may start,
// and a client with cookies.
type stage struct {
	mail   *smtptest.Server
	client *http.Client
	server *exec.Cmd
	exited chan error
	// seen is how much of the server's log has been awaited.
	seen int
}

type stageKey struct{}

func setStage(t *testing.T, databaseURL string) func(*testscript.Env) error {
	return func(env *testscript.Env) error {
		jar, err := cookiejar.New(nil)
		client := &http.Client{Jar: jar, Timeout: time.Minute, Transport: &http.Transport{DisableKeepAlives: true}}
		s := &stage{mail: smtptest.Start(t), client: client}
		env.Values[stageKey{}] = s
		env.Setenv("MAIL_PORT", strconv.Itoa(s.mail.Port()))
		env.Setenv("RELATCH_DATABASE_URL", databaseURL)
		env.Setenv("GORACE", "atexit_sleep_ms=0")
		env.Defer(func() {
			if s.server != nil {
				_ = s.server.Process.Kill()
				<-s.exited //nolint:errcheck // it has just been killed
			}
		})
		return err
	}
}

func onStage(do func(*stage, *testscript.TestScript, []string)) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated {
			ts.Fatalf("this command cannot be negated")
		}
		do(ts.Value(stageKey{}).(*stage), ts, args)
	}
}

var stageCommands = map[string]func(*testscript.TestScript, bool, []string){
	"serve":  onStage((*stage).serve),
	"halt":   onStage((*stage).halt),
	"await":  onStage((*stage).await),
	"call":   onStage((*stage).call),
	"mailed": onStage((*stage).mailed),
	"take":   onStage((*stage).take),
	"sql":    onStage((*stage).sql),
	"mode":   onStage((*stage).mode),
	"occupy": onStage((*stage).occupy), "status": onStage((*stage).status),
}

// serve ARGS starts a server, with its output in the file "log", and sets $URL.
// Its settings are its arguments and .env, not the script's variables.
func (s *stage) serve(ts *testscript.TestScript, args []string) {
	log, err := os.Create(ts.MkAbs("log"))
	ts.Check(err)
	defer log.Close()
	server := exec.Command("relatch", append([]string{"serve"}, args...)...)
	server.Dir, server.Stdout, server.Stderr = ts.MkAbs("."), log, log
	server.Env = []string{"GORACE=atexit_sleep_ms=0", "RELATCH_DATABASE_URL=" + ts.Getenv("RELATCH_DATABASE_URL")}
	ts.Check(server.Start())
	s.server, s.exited, s.seen = server, make(chan error, 1), 0
	go func() { s.exited <- server.Wait() }()
	s.await(ts, []string{`serving.*url\W+(http://localhost:\d+)`, "URL"})
	s.call(ts, []string{"200", "/readyz"})
}

// halt stops the server, which must exit with status 0.
func (s *stage) halt(ts *testscript.TestScript, _ []string) {
	ts.Check(s.server.Process.Signal(syscall.SIGTERM))
	s.server = nil
	ts.Check(<-s.exited)
}

// await PATTERN [NAME] waits for the log's next match, and puts its group in $NAME.
func (s *stage) await(ts *testscript.TestScript, args []string) {
	pattern := regexp.MustCompile(args[0] + `.*\n`)
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		log := ts.ReadFile("log")[s.seen:]
		if match := pattern.FindStringSubmatchIndex(log); match != nil {
			s.seen += match[1]
			if len(args) > 1 {
				ts.Setenv(args[1], log[match[2]:match[3]])
			}
			return
		}
		if len(s.exited) > 0 || time.Now().After(deadline) {
			ts.Fatalf("no %s in the log:\n%s", args[0], log)
		}
	}
}

// call STATUS PATH [NAME=VALUE...] gets the path or URL, or posts the fields to it as JSON, and prints the answer.
func (s *stage) call(ts *testscript.TestScript, args []string) {
	method, address, fields := http.MethodGet, args[1], []string{}
	if address[0] == '/' {
		address = ts.Getenv("URL") + address
	}
	for _, field := range args[2:] {
		name, value, _ := strings.Cut(field, "=")
		method, fields = http.MethodPost, append(fields, fmt.Sprintf("%q:%q", name, value))
	}
	request, err := http.NewRequest(method, address, strings.NewReader("{"+strings.Join(fields, ",")+"}"))
	ts.Check(err)
	request.Header.Set("Content-Type", "application/json")
	answer, err := s.client.Do(request)
	ts.Check(err)
	defer answer.Body.Close()
	body, err := io.ReadAll(answer.Body)
	ts.Check(err)
	if fmt.Fprintf(ts.Stdout(), "%s", body); strconv.Itoa(answer.StatusCode) != args[0] {
		ts.Fatalf("status %d, want %s", answer.StatusCode, args[0])
	}
}

// mailed prints the recipient and subject of each mail that the mail server has.
func (s *stage) mailed(ts *testscript.TestScript, _ []string) {
	out := ts.Stdout()
	for _, m := range s.mail.Mails() {
		fmt.Fprintf(out, "%s: %s\n", m.To, m.Subject)
	}
}

// take FILE PATTERN NAME puts the pattern's group in $NAME.
func (*stage) take(ts *testscript.TestScript, args []string) {
	match := regexp.MustCompile(args[1]).FindStringSubmatch(ts.ReadFile(args[0]))
	if match == nil {
		ts.Fatalf("no %s in %s", args[1], args[0])
	}
	ts.Setenv(args[2], match[1])
}

// sql FILE STATEMENTS runs them on an SQLite file.
func (*stage) sql(ts *testscript.TestScript, args []string) {
	db, err := sql.Open("sqlite", ts.MkAbs(args[0]))
	ts.Check(err)
	defer db.Close()
	_, err = db.Exec(args[1])
	ts.Check(err)
}

// mode FILE MODE checks a file's permissions.
func (*stage) mode(ts *testscript.TestScript, args []string) {
	info, err := os.Stat(ts.MkAbs(args[0]))
	ts.Check(err)
	if got := fmt.Sprintf("%o", info.Mode().Perm()); got != args[1] {
		ts.Fatalf("mode %s, want %s", got, args[1])
	}
}

// status N COMMAND... runs the command, which must fail with that status.
func (*stage) status(ts *testscript.TestScript, args []string) {
	if err := ts.Exec(args[1], args[2:]...); err == nil || err.Error() != "exit status "+args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

// occupy ADDRESS makes sure that the address is busy.
func (*stage) occupy(ts *testscript.TestScript, args []string) {
	if listener, err := net.Listen("tcp", args[0]); err == nil {
		ts.Defer(func() { _ = listener.Close() })
	}
}
