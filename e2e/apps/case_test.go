package apps

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

const (
	oldPassword = "Old-harbour-lamp-41"
	newPassword = "New-orchard-gate-77"
)

// appCase is one folder of testdata/apps, whose README explains the fields.
type appCase struct {
	App, Source string
	NoPreset    bool `json:"no_preset"`
	Engine      engine
	Dotenv      []string
	URL         string
	Account     string
	Format      string
	Hash        string
	TrueAfter   rules `json:"true_after"`
	Changes     rules
	Stays       rules
	Says        rules
	Barred      map[string]string

	name, folder string
}

// rules gives the query or pattern for each rule in words.
type rules map[string]string

func readCases(t *testing.T) []appCase {
	t.Helper()
	root := filepath.Join(testenv.Root(t), "testdata", "apps")
	entries, err := os.ReadDir(root)
	must(t, err)
	var cases []appCase
	for _, entry := range entries {
		if entry.IsDir() {
			cases = append(cases, readCase(t, filepath.Join(root, entry.Name())))
		}
	}
	if len(cases) == 0 {
		t.Fatalf("%s has no cases", root)
	}
	return cases
}

func readCase(t *testing.T, folder string) appCase {
	t.Helper()
	file, err := os.Open(filepath.Join(folder, "case.json"))
	must(t, err)
	defer file.Close()
	c := appCase{name: filepath.Base(folder), folder: folder}
	decoder := json.NewDecoder(file)
	// Rules under a misspelt heading would go untested.
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&c); err != nil {
		t.Fatalf("%s: %v", file.Name(), err)
	}
	return c
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
