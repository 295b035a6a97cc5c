package apps

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

// Debian's libraries are for its own Python, which need not be first on the PATH.
const python = "/usr/bin/python3"

var tryPython = sync.OnceValue(func() error { return exec.Command(python, "-c", "import argon2, bcrypt").Run() })

func needJudge(t *testing.T) {
	t.Helper()
	if tryPython() != nil {
		testenv.Missing(t, "install "+python+" with its libraries (Debian: python3-argon2 and python3-bcrypt)")
	}
}

// trial is the request that testdata/judge.py reads.
type trial struct {
	Format    string   `json:"format"`
	Script    string   `json:"script"`
	Rows      []row    `json:"rows"`
	Passwords []string `json:"passwords"`
}

// accepts says of each password whether the application would take it. No code of the product has a say.
func (a *application) accepts(passwords ...string) (accepted []bool) {
	a.t.Helper()
	request, err := json.Marshal(trial{a.Format, filepath.Join(a.folder, "format.py"), a.db.rows(a.Hash), passwords})
	must(a.t, err)
	var complaints bytes.Buffer
	command := exec.CommandContext(a.t.Context(), python, filepath.Join("testdata", "judge.py"))
	command.Stdin, command.Stderr = bytes.NewReader(request), &complaints
	answer, err := command.Output()
	if err != nil {
		a.t.Fatalf("judging %s: %v\n%s", request, err, &complaints)
	}
	must(a.t, json.Unmarshal(answer, &accepted))
	return accepted
}
