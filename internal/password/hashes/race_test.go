//go:build race

package hashes

import (
	"os/exec"
	"testing"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

// The race detector makes bcrypt many times slower, so a build without it runs fullcost_test.go.
func TestCostlyTestsPassWithoutTheRaceDetector(t *testing.T) {
	testenv.Reference(t, "hash-vectors.jsonl")
	out, err := exec.CommandContext(t.Context(), "go", "test", "-race=false", "-count=1", ".").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}
