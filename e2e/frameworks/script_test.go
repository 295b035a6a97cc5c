package frameworks

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

// script is a program in testdata, with the Debian package that it needs.
type script struct {
	interpreter, file string
	debianPackage     string
	// proof is a pattern of files that the package installs.
	proof string
}

// Debian's libraries are for its own Python, which need not be first on the PATH.
const python = "/usr/bin/python3"

// command returns the script ready to run, with the input on its standard input. The test's end kills it.
func (s script) command(t *testing.T, input []byte) *exec.Cmd {
	t.Helper()
	if found, _ := filepath.Glob(s.proof); len(found) == 0 {
		testenv.Missing(t, "install the Debian packages in .ci/framework-packages.txt")
	}
	path, err := filepath.Abs(filepath.Join("testdata", s.file))
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), testenv.Command(t, s.interpreter, s.debianPackage), path)
	cmd.Stdin, cmd.Env = bytes.NewReader(input), append(os.Environ(), "LC_ALL=C.UTF-8")
	return cmd
}

func run[Request, Answer any](t *testing.T, s script, request Request) (answer Answer) {
	t.Helper()
	input, err := json.Marshal(request)
	if err != nil {
		t.Fatal(err)
	}
	var complaints bytes.Buffer
	cmd := s.command(t, input)
	cmd.Stderr = &complaints
	output, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(output, &answer)
	}
	if err != nil {
		t.Fatalf("%s: %v\n%s\n%s", s.file, err, output, &complaints)
	}
	return answer
}
