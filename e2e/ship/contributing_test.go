package ship

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

// exampleFile is a block of Go whose first line names the file that it goes in.
var exampleFile = regexp.MustCompile("(?s)```go\n// (internal/\\S+\\.go)\n(.*?)```")

// overlay is the file that the go command's -overlay flag takes.
type overlay struct{ Replace map[string]string }

func TestTheWorkedExamplesPassTheirConformanceSuites(t *testing.T) {
	t.Parallel()
	root, scratch := testenv.Root(t), t.TempDir()
	write := func(name string, content []byte) string {
		path := filepath.Join(scratch, name)
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	page, err := os.ReadFile(filepath.Join(root, "CONTRIBUTING.md"))
	if err != nil {
		t.Fatal(err)
	}
	examples := overlay{Replace: map[string]string{}}
	for _, block := range exampleFile.FindAllStringSubmatch(string(page), -1) {
		path, source := block[1], block[2]
		examples.Replace[filepath.Join(root, path)] = write(strings.ReplaceAll(path, "/", "_"), []byte(source))
	}
	overlayJSON, err := json.Marshal(examples)
	if err != nil {
		t.Fatal(err)
	}
	overlayFile := write("overlay.json", overlayJSON)

	for _, pkg := range []string{"./internal/mail/sender/acme", "./internal/directory/acmeid"} {
		// "go test" would run in the package's folder, which does not exist.
		binary := filepath.Join(scratch, "example.test.exe")
		args := []string{"test", "-c", "-vet=off", "-overlay", overlayFile, "-o", binary, pkg}
		build := exec.CommandContext(t.Context(), "go", args...)
		build.Dir = root
		if output, err := build.CombinedOutput(); err != nil {
			t.Fatalf("%s does not compile: %v\n%s", pkg, err, output)
		}
		output, err := exec.CommandContext(t.Context(), binary, "-test.v").CombinedOutput()
		if err != nil || !strings.Contains(string(output), "--- PASS: TestConformance ") {
			t.Errorf("%s: %v\n%s", pkg, err, output)
		}
	}
}
