// Package harness runs the built relatch command for tests, as an operator
// would: a process with an environment, a port, a data folder and a mail server.
package harness

import (
	"bytes"
	"io"
	"maps"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/smtptest"
)

// Settings are environment variables. An empty value leaves one unset.
type Settings map[string]string

// Server is `relatch serve` on a loopback port.
type Server struct {
	// URL is the base URL, by default http://localhost:{port}.
	URL string
	// Address is the host and port that it listens on.
	Address string
	DataDir string
	SMTP    *smtptest.Server
	// Settings are the whole environment. A change counts from the next start.
	Settings Settings

	t         testing.TB
	arguments []string
	workDir   string
	transport *http.Transport
	process   *exec.Cmd
	exited    chan struct{}
}

// Start runs `relatch serve` with the arguments until the test ends, and waits until it is ready.
//
// The settings are laid over these: free ports for requests and metrics, a temporary data folder,
// [apptest.AdminToken], a new SMTP server, loopback as a trusted proxy (so that each
// [Server.Client] has its own address) and, with PostgreSQL, [apptest.Key].
func Start(t testing.TB, settings Settings, arguments ...string) *Server {
	t.Helper()
	s := New(t, settings, arguments...)
	s.Restart()
	return s
}

// New is like [Start], but leaves the start to [Server.Restart].
func New(t testing.TB, settings Settings, arguments ...string) *Server {
	t.Helper()
	s := &Server{SMTP: smtptest.Start(t, smtptest.Patience(Patience)), t: t, arguments: arguments, workDir: t.TempDir()}
	s.Settings = Settings{
		"RELATCH_LISTEN":          FreeAddress(t),
		"RELATCH_METRICS_LISTEN":  FreeAddress(t),
		"RELATCH_DATA_DIR":        filepath.Join(s.workDir, "data"),
		"RELATCH_ADMIN_TOKEN":     apptest.AdminToken,
		"RELATCH_TRUSTED_PROXIES": "127.0.0.1",
		"SMTP_HOST":               s.SMTP.Host(),
		"SMTP_PORT":               strconv.Itoa(s.SMTP.Port()),
	}
	if settings["RELATCH_DATABASE_URL"] != "" {
		s.Settings["RELATCH_SECRET_KEY"] = apptest.Key
	}
	maps.Copy(s.Settings, settings)
	s.Address, s.DataDir = s.Settings["RELATCH_LISTEN"], s.Settings["RELATCH_DATA_DIR"]
	s.URL = strings.TrimSuffix(s.Settings["RELATCH_BASE_URL"], "/")
	if s.URL == "" {
		_, port, _ := net.SplitHostPort(s.Address)
		s.URL = "http://localhost:" + port
	}
	s.transport = &http.Transport{DisableKeepAlives: true, ResponseHeaderTimeout: Patience}
	t.Cleanup(func() {
		s.Kill()
		output := s.Output()
		if start := strings.Index(output, "panic"); start >= 0 {
			t.Errorf("the server panicked: %.3000s", output[start:])
		}
		if t.Failed() {
			t.Logf("the end of the output of the server at %s:\n%s", s.Address, output[max(0, len(output)-6000):])
		}
	})
	return s
}

// FreeAddress returns a loopback address with a free port. The port lies below
// those that the system hands out, so it stays free while its server is down.
// The UDP port of that number is held until the test ends, which keeps tests in any process off it.
func FreeAddress(t testing.TB) string {
	t.Helper()
	for range 100 {
		address := "127.0.0.1:" + strconv.Itoa(12000+rand.N(20000))
		reservation, err := net.ListenPacket("udp", address)
		if err != nil {
			continue
		}
		t.Cleanup(func() { _ = reservation.Close() })
		if listener, err := net.Listen("tcp", address); err == nil && listener.Close() == nil {
			return address
		}
	}
	t.Fatal("found no free port")
	return ""
}

// Command returns another relatch command with the server's settings and data, ready to run.
func (s *Server) Command(arguments ...string) *exec.Cmd {
	s.t.Helper()
	command := exec.Command(Binary(s.t), arguments...)
	command.Dir = s.workDir
	command.Env = []string{"HOME=" + s.workDir}
	command.SysProcAttr = DieWithTest()
	for name, value := range s.Settings {
		if value != "" {
			command.Env = append(command.Env, name+"="+value)
		}
	}
	return command
}

// Run runs a [Server.Command] that must succeed, and returns its standard output.
func (s *Server) Run(arguments ...string) string {
	s.t.Helper()
	var complaints bytes.Buffer
	command := s.Command(arguments...)
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		s.t.Fatalf("relatch %s: %v\n%s%s", strings.Join(arguments, " "), err, output, &complaints)
	}
	return string(output)
}

// Restart stops the server if it runs, starts it on the same port and data, and waits until it is ready.
func (s *Server) Restart() {
	s.t.Helper()
	if !s.start() {
		s.t.Fatalf("the server ended as it started: %s", s.process.ProcessState)
	}
}

// FailToStart is like [Server.Restart] where the server must end with an error. It returns what that start printed.
func (s *Server) FailToStart() string {
	s.t.Helper()
	s.Stop()
	earlier := s.Output()
	if s.start() || s.process.ProcessState.Success() {
		s.t.Fatal("the server did not refuse to start")
	}
	return strings.TrimPrefix(s.Output(), earlier)
}

// start waits until the server is ready or has ended, and reports whether it is ready.
func (s *Server) start() (ready bool) {
	s.t.Helper()
	s.Stop()
	output, err := os.OpenFile(filepath.Join(s.workDir, "output"), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	s.must(err)
	process, exited := s.Command(append([]string{"serve"}, s.arguments...)...), make(chan struct{})
	// The output goes through a pipe, so that a limit on the process's files does not cut it.
	pipe := struct{ io.Writer }{output}
	process.Stdout, process.Stderr = pipe, pipe
	s.must(process.Start())
	s.process, s.exited = process, exited
	go func() {
		_ = process.Wait()
		_ = output.Close()
		close(exited)
	}()
	Eventually(s.t, "the server to be ready", func() bool {
		answer, err := s.Client().Try(http.MethodGet, "/readyz", "", "")
		ready = err == nil && answer.Status == http.StatusOK
		return ready || !s.Running()
	})
	return ready
}

// Running reports whether the process is alive.
func (s *Server) Running() bool {
	select {
	case <-s.exited:
		return false
	default:
		return s.process != nil
	}
}

// Process returns the process of the last start.
func (s *Server) Process() *os.Process { return s.process.Process }

// Stop sends SIGTERM if the server runs, and then does [Server.Wait].
func (s *Server) Stop() {
	s.t.Helper()
	if s.Running() {
		s.must(s.Process().Signal(syscall.SIGTERM))
		s.Wait()
	}
}

// Wait fails the test unless the server exits with status 0.
func (s *Server) Wait() {
	s.t.Helper()
	Eventually(s.t, "the server to exit", func() bool { return !s.Running() })
	if !s.process.ProcessState.Success() {
		s.t.Fatalf("the server ended with %s", s.process.ProcessState)
	}
}

// Kill is kill -9, and returns once the process is gone.
func (s *Server) Kill() {
	if s.Running() {
		_ = s.Process().Kill() // it may have just ended
		<-s.exited
	}
}

// Output returns all that the server has printed and logged, over all its starts.
func (s *Server) Output() string {
	text, _ := os.ReadFile(filepath.Join(s.workDir, "output"))
	return string(text)
}

func (s *Server) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}
