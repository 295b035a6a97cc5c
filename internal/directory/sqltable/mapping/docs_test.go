package mapping

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/password/hashes"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

func readDocs(t *testing.T, page string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", page))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestTheDocsNameEveryPresetOptionAndHashFormat(t *testing.T) {
	docs := readDocs(t, "directories.md")
	for _, name := range slices.Concat(Presets(), OptionNames()) {
		if !strings.Contains(docs, "`"+name+"`") {
			t.Errorf("directories.md does not name %s", name)
		}
	}
	docs += readDocs(t, "hash-formats.md")
	for _, name := range hashes.Names() {
		if !strings.Contains(docs, "`"+name+"`") {
			t.Errorf("neither directories.md nor hash-formats.md names %s", name)
		}
	}
}

// formatKeys asks the parser, which lists a section's keys when it meets one that it does not know.
// A hash format's own keys are left to hash-formats.md.
func formatKeys(t *testing.T) (keys []string) {
	t.Helper()
	_, err := Parse("", []byte(`
x: 1
accounts: {x: 1, also_found_by: {x: 1}}
joins: {x: 1}
password: {x: 1}
barred: {x: 1, when: {a: {x: 1}}}
reset: {x: 1}
cannot_end: {x: 1}
create: {x: 1}`))
	sections := regexp.MustCompile(`the keys are (.*)`).FindAllStringSubmatch(err.Error(), -1)
	if len(sections) != 10 {
		t.Fatalf("not every section has listed its keys: %v", err)
	}
	for _, section := range sections {
		keys = append(keys, strings.Split(section[1], ", ")...)
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

func TestTheDocsNameEveryKeyAndWordOfTheFormat(t *testing.T) {
	docs := readDocs(t, "mapping.md")
	for _, key := range formatKeys(t) {
		if !regexp.MustCompile("[`.]" + key + "`|\\b" + key + ":").MatchString(docs) {
			t.Errorf("mapping.md does not name the key %s", key)
		}
	}
	for _, w := range words {
		if !strings.Contains(docs, "$"+w.text) {
			t.Errorf("mapping.md does not name $%s", w.text)
		}
	}
}
