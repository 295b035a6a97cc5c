package apps

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

func TestTheReadmeShowsWhatInitPrints(t *testing.T) {
	t.Parallel()
	root := testenv.Root(t)
	result := install(t, readCase(t, filepath.Join(root, "testdata", "apps", "nextjs-saas"))).runInit()
	// What comes before this names the database, which differs from run to run.
	_, output, found := strings.Cut(result.Output, "These are the tables")
	if !found || !strings.Contains(readFile(t, filepath.Join(root, "README.md")), output+"```") {
		t.Error("the README shows other output")
	}
}
