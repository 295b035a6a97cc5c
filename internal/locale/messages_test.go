package locale

import (
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/feature/plural"
	"golang.org/x/text/language"
)

var shipped = []string{"en", "ar", "de", "es", "fr", "ja", "pt", "zh"}

func mustRead(t testing.TB, name string) sentences {
	t.Helper()
	all, err := readBuiltIn(name)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func mustLoad(t testing.TB, dir string) *Catalogue {
	t.Helper()
	c, err := Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// formsByStem lists each message's plural forms, with "" for a sentence that has none.
func formsByStem(all sentences) map[string][]string {
	forms := map[string][]string{}
	for _, key := range slices.Sorted(maps.Keys(all)) {
		stem, form := splitForm(key)
		forms[stem] = append(forms[stem], form)
	}
	return forms
}

// countsByForm sorts the first thousand numbers into a language's plural forms.
func countsByForm(name string) map[string][]int {
	counts := map[string][]int{}
	for n := range 1000 {
		form := formNames[plural.Cardinal.MatchPlural(language.MustParse(name), n, 0, 0, 0, 0)]
		counts[form] = append(counts[form], n)
	}
	return counts
}

func TestEightLanguagesAreBuiltIn(t *testing.T) {
	if got := mustLoad(t, "").Languages(); !slices.Equal(got, shipped) {
		t.Errorf("got %v, want %v", got, shipped)
	}
}

func TestEveryLanguageHasEveryMessageWithItsPlaceholders(t *testing.T) {
	english := mustRead(t, English)
	originals, _ := fs.Glob(builtIn, "messages/en/*.json")
	read := func(file string) sentences {
		data, err := builtIn.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		all, err := parseSentences(data, english)
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		return all
	}
	for _, name := range shipped {
		total := 0
		for _, original := range originals {
			file := path.Join("messages", name, path.Base(original))
			own := read(file)
			total += len(own)
			have := formsByStem(own)
			for stem := range formsByStem(read(original)) {
				if have[stem] == nil {
					t.Errorf("%s lacks %q", file, stem)
				}
			}
		}
		if total != len(mustRead(t, name)) {
			t.Errorf("%s has a key in two files, or a file that English lacks", name)
		}
	}
}

func TestACountedMessageHasExactlyItsLanguagesPluralForms(t *testing.T) {
	english := formsByStem(mustRead(t, English))
	for _, name := range shipped {
		own, counts := mustRead(t, name), countsByForm(name)
		want := slices.Sorted(maps.Keys(counts))
		for stem, forms := range formsByStem(own) {
			if slices.Equal(forms, []string{""}) && slices.Equal(english[stem], forms) {
				continue
			}
			if !slices.Equal(forms, want) {
				t.Errorf("%s: %q has the forms %q, want %q", name, stem, forms, want)
			}
			for _, form := range forms {
				if len(counts[form]) > 1 && !strings.Contains(own[stem+"."+form], "{count}") {
					t.Errorf("%s: %s.%s stands for several numbers, so it needs {count}", name, stem, form)
				}
			}
		}
	}
}

func TestNoSentenceIsLeftInEnglish(t *testing.T) {
	const maxSharedPhraseLength = len("{label} (optional)")
	english := mustRead(t, English)
	for _, name := range shipped[1:] {
		for key, sentence := range mustRead(t, name) {
			if sentence == english[key] && len(sentence) > maxSharedPhraseLength {
				t.Errorf("%s: %q is still English", name, key)
			}
		}
	}
}

func TestASentenceQuotesTheForgotLinkAsThePageLabelsIt(t *testing.T) {
	english := mustRead(t, English)
	for _, name := range shipped {
		own := mustRead(t, name)
		for key, original := range english {
			if strings.Contains(original, english["signin.forgot"]) &&
				!strings.Contains(own[key], own["signin.forgot"]) {
				t.Errorf("%s: %q does not quote %q", name, key, own["signin.forgot"])
			}
		}
	}
}
