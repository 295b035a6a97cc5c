package frameworks

import (
	"testing"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable"
)

func open(t *testing.T, c directory.Config) *sqltable.Directory {
	t.Helper()
	d, err := sqltable.Open(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = d.Close() })
	return d
}

// reset goes the whole way through the built command: request, mail, link.
func reset(t *testing.T, preset, url, identifier, password string) {
	t.Helper()
	s := harness.Start(t, harness.Settings{"RELATCH_DIRECTORY_PRESET": preset, "RELATCH_DIRECTORY_URL": url})
	s.Reset(t, identifier, password)
	s.Stop()
}
