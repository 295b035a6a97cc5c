package harness

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// NewForInit is like [New] for a server that runs on the files that [Server.Init] writes.
func NewForInit(t testing.TB) *Server {
	t.Helper()
	return New(t, nil, "--env-file", "relatch.env")
}

// Path returns the path of a file in the folder where the server and its commands run.
func (s *Server) Path(name string) string { return filepath.Join(s.workDir, name) }

// WriteFile writes a file in that folder.
func (s *Server) WriteFile(name, text string) {
	s.t.Helper()
	s.must(os.WriteFile(s.Path(name), []byte(text), 0o600))
}

// Result is how a command ended.
type Result struct {
	Status int
	// Output is standard output and standard error together.
	Output string
}

// Init runs `relatch init --yes` for a known account. Like an operator's first run, it has none of the settings.
func (s *Server) Init(account, password string, arguments ...string) Result {
	s.t.Helper()
	command := s.Command(append([]string{"init", "--yes", "--account", account}, arguments...)...)
	command.Env = []string{"HOME=" + s.workDir}
	command.Stdin = strings.NewReader(password + "\n")
	return s.finish(command)
}

// Try is like [Server.Run] for a command that may fail.
func (s *Server) Try(arguments ...string) Result {
	s.t.Helper()
	return s.finish(s.Command(arguments...))
}

func (s *Server) finish(command *exec.Cmd) Result {
	s.t.Helper()
	output, err := command.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		s.must(err)
	}
	return Result{Status: command.ProcessState.ExitCode(), Output: string(output)}
}
