package main

import (
	"os"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/text/envfile"
)

func TestADatabaseThatCannotBeUsedIsNotCalledMissing(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile(".env", []byte(`DATABASE_URL="postgres://app:a#b/c@localhost/app"`), 0o600); err != nil {
		t.Fatal(err)
	}
	variables, err := envfile.Application(".", "")
	if err != nil {
		t.Fatal(err)
	}
	_, err = findDatabases("", variables, envfile.Variables{})
	if err == nil || !strings.HasPrefix(err.Error(), "DATABASE_URL in .env") || strings.Contains(err.Error(), "\n") {
		t.Errorf("want the one mistake, got %v", err)
	}
}
