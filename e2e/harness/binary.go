package harness

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/lockedfile"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

var built struct {
	sync.Once
	err error
}

// Binary returns the path of the relatch command, built from this checkout
// without the race detector. All test packages and runs share the one file.
func Binary(t testing.TB) string {
	t.Helper()
	root := testenv.Root(t)
	path := filepath.Join(root, ".tools", "relatch")
	built.Do(func() { built.err = build(root, path) })
	if built.err != nil {
		t.Fatal(built.err)
	}
	return path
}

func build(root, path string) error {
	// A cached test result lasts until a file that the test opened changes, and no test imports the command.
	if _, err := os.ReadDir(filepath.Join(root, "cmd", "relatch")); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	unlock, err := lockedfile.MutexAt(path + ".lock").Lock()
	if err != nil {
		return err
	}
	defer unlock()
	command := exec.Command("go", "build", "-race=false", "-buildvcs=false", "-ldflags=-w", "-o", path, "./cmd/relatch")
	command.Dir = root
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("building the command: %w\n%s", err, output)
	}
	return nil
}
