package frameworks

import (
	"strings"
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

// resetThroughInit goes the whole way through the built command: init, request, mail, link.
// Init must recognize the application by that name, and ask nothing.
func resetThroughInit(t *testing.T, application, url, password string) {
	t.Helper()
	s := harness.NewForInit(t)
	result := s.Init(email, oldPassword, "--directory-url", url)
	t.Logf("init ended with status %d:\n%s", result.Status, result.Output)
	if result.Status != 0 || !strings.Contains(result.Output, "the tables of "+application) {
		t.Fatalf("init did not finish with the tables of %s", application)
	}
	s.Restart()
	s.Reset(t, typedEmail, password)
	s.Stop()
}

// resetThroughPreset does so with a preset in the settings, and no init.
func resetThroughPreset(t *testing.T, preset, url, password string) {
	t.Helper()
	s := harness.Start(t, harness.Settings{"RELATCH_DIRECTORY_PRESET": preset, "RELATCH_DIRECTORY_URL": url})
	s.Reset(t, typedEmail, password)
	s.Stop()
}
