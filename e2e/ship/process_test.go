//go:build linux

package ship

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/relatch/relatch/e2e/browser"
	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

const ana = "ana@example.com"

func TestMain(m *testing.M) { browser.Main(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return string(text)
}

// write makes a file, and returns its path.
func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// deployed returns a file of deploy/ with each old text changed to the new one that follows it.
func deployed(t *testing.T, name string, oldNew ...string) string {
	t.Helper()
	text := read(t, testenv.Root(t), "deploy", name)
	for i := 0; i < len(oldNew); i += 2 {
		if !strings.Contains(text, oldNew[i]) {
			t.Fatalf("%s no longer has %q", name, oldNew[i])
		}
	}
	return strings.NewReplacer(oldNew...).Replace(text)
}

// shell runs programs in one folder, with one environment.
type shell struct {
	t   *testing.T
	dir string
	env []string
}

func (s shell) command(name string, arguments ...string) *exec.Cmd {
	command := exec.Command(name, arguments...)
	command.Dir, command.Env, command.SysProcAttr = s.dir, s.env, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return command
}

// run returns the standard output of a program that must succeed.
func (s shell) run(name string, arguments ...string) string {
	s.t.Helper()
	var complaints strings.Builder
	command := s.command(name, arguments...)
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		s.t.Fatalf("%s: %v\n%s%s", command, err, output, &complaints)
	}
	return strings.TrimSpace(string(output))
}

// process is a server that runs until the test ends.
type process struct {
	t       *testing.T
	command *exec.Cmd
	output  string
	exited  chan struct{}
}

// serve starts a program, and waits until it listens on the address.
func (s shell) serve(address, name string, arguments ...string) *process {
	s.t.Helper()
	output, err := os.Create(filepath.Join(s.t.TempDir(), "output"))
	must(s.t, err)
	defer output.Close()
	p := &process{s.t, s.command(name, arguments...), output.Name(), make(chan struct{})}
	p.command.Stdout, p.command.Stderr = output, output
	must(s.t, p.command.Start())
	go func() {
		_ = p.command.Wait()
		close(p.exited)
	}()
	s.t.Cleanup(func() {
		_ = p.command.Process.Kill()
		if <-p.exited; s.t.Failed() {
			text := read(s.t, p.output)
			s.t.Logf("the end of the output of %s:\n%s", name, text[max(0, len(text)-3000):])
		}
	})
	p.await("it to listen", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	return p
}

func (p *process) await(what string, done func() bool) {
	p.t.Helper()
	harness.Eventually(p.t, what, func() bool {
		select {
		case <-p.exited:
			p.t.Fatalf("%s ended with %s", p.command, p.command.ProcessState)
		default:
		}
		return done()
	})
}

// loggedLink waits for the reset mail of a service that has no sender, and returns its link and token.
func (p *process) loggedLink() (link, token string) {
	p.t.Helper()
	var match []string
	p.await("a link in the log", func() bool {
		resetLink := regexp.MustCompile(`http\S+/reset-password/confirm\?token=(\w+)`)
		match = resetLink.FindStringSubmatch(read(p.t, p.output))
		return match != nil
	})
	return match[0], match[1]
}

// stop ends the process as an operator would, and wants it to go cleanly.
func (p *process) stop() {
	p.t.Helper()
	must(p.t, p.command.Process.Signal(syscall.SIGTERM))
	if <-p.exited; !p.command.ProcessState.Success() {
		p.t.Errorf("after SIGTERM, %s ended with %s", p.command, p.command.ProcessState)
	}
}

// localURL is the address as a person types it.
func localURL(address string) string {
	return "http://" + strings.Replace(address, "127.0.0.1", "localhost", 1)
}
