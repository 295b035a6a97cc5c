package locale

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

// sources returns the product's Go files and templates by path, without tests and their helpers.
func sources(t *testing.T) map[string]string {
	t.Helper()
	root, files := os.DirFS(testenv.Root(t)), map[string]string{}
	err := fs.WalkDir(root, "internal", func(file string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(file, "_test.go") ||
			strings.HasSuffix(path.Dir(file), "test") {
			return err
		}
		if ext := path.Ext(file); ext == ".go" || ext == ".html" {
			var data []byte
			data, err = fs.ReadFile(root, file)
			files[file] = string(data)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

var (
	wordLiteral = regexp.MustCompile(`"([a-z_.]+)"`)
	// printedKey is a literal in a place where only a key can stand.
	printedKey = regexp.MustCompile(`(?:\.[TN][( ]|Text\{Key: )"([a-z_.]*[a-z])"`)
	// dottedLiteral may be a key that is handed to some helper.
	dottedLiteral = regexp.MustCompile(`"([a-z_]+\.[a-z_.]*[a-z])"`)
	fileOrHost    = regexp.MustCompile(`\.(html|css|js|json|txt|csv|svg|png|com)$`)
)

func captures(pattern *regexp.Regexp, text string) []string {
	var all []string
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		all = append(all, match[1])
	}
	return all
}

func TestEveryKeyInTheCodeExistsInEnglish(t *testing.T) {
	files, english := sources(t), formsByStem(mustRead(t, English))
	groups := map[string]bool{}
	for stem := range english {
		group, _, _ := strings.Cut(stem, ".")
		groups[group] = true
	}
	eventTypes := captures(dottedLiteral, files["internal/audit/audit.go"])
	for file, text := range files {
		keys := captures(printedKey, text)
		for _, literal := range captures(dottedLiteral, text) {
			group, _, _ := strings.Cut(literal, ".")
			if groups[group] && !fileOrHost.MatchString(literal) && !slices.Contains(eventTypes, literal) {
				keys = append(keys, literal)
			}
		}
		for _, key := range keys {
			if english[key] == nil {
				t.Errorf("%s uses %q, which English lacks", file, key)
			}
		}
	}
}

func TestEveryKindOfMailHasItsSentences(t *testing.T) {
	english := mustRead(t, English)
	kinds := captures(regexp.MustCompile(`Kind = "(\w+)"`), sources(t)["internal/mail/message/message.go"])
	if len(kinds) == 0 {
		t.Fatal("found no kinds of message")
	}
	for _, kind := range kinds {
		for _, part := range []string{"subject", "heading", "intro", "closing"} {
			if key := "mail." + kind + "." + part; english[key] == "" && kind != "verify_phone" {
				t.Errorf("English lacks %q", key)
			}
		}
	}
}

func TestEveryEnglishKeyIsUsed(t *testing.T) {
	// A key may be built from parts. Each captured part must then be a literal.
	built := regexp.MustCompile(`^(?:` + strings.Join([]string{
		`(mail\.)(\w+)\.(subject|heading|intro|action|closing)`,
		`(refused\.|rule\.|password\.needs_|account\.done\.|forgot\.intro_)(\w+)`,
		`(code\.sent_)([a-z]+)(_handle)?`,
		`(link|invitation|cancel|not_me|magic_confirm)(\.title|\.intro|\.action)`,
	}, "|") + `)$`)
	literals := map[string]bool{"": true}
	for _, text := range sources(t) {
		for _, literal := range captures(wordLiteral, text) {
			literals[literal] = true
		}
	}
	for stem := range formsByStem(mustRead(t, English)) {
		parts := built.FindStringSubmatch(stem)
		if !literals[stem] &&
			(parts == nil || slices.ContainsFunc(parts[1:], func(part string) bool { return !literals[part] })) {
			t.Errorf("nothing uses %q", stem)
		}
	}
}
