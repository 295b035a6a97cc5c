// Package locale holds every sentence that a person reads, in each language.
//
// A language is flat JSON from key to sentence. Placeholders are written
// {name} and are replaced as plain text, so a catalogue can run no code. A
// sentence with a {count} may have one key per CLDR plural form: "key.one",
// "key.other" and so on.
package locale

import (
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/language"

	"github.com/relatch/relatch/internal/textfile"
)

//go:embed messages
var builtIn embed.FS

// English is the language that every other falls back to.
const English = "en"

type sentences map[string]string

// Catalogue is the set of languages on offer.
type Catalogue struct {
	names    []string // English first
	matcher  language.Matcher
	printers []func() *Printer
}

// Load returns the built-in languages, extended and corrected by the files
// {language}.json in dir, which may be empty.
func Load(dir string) (*Catalogue, error) {
	english, err := readBuiltIn(English)
	if err != nil {
		return nil, err
	}
	own, err := readOperatorFiles(dir, english)
	if err != nil {
		return nil, err
	}
	maps.Copy(english, own[English])

	folders, err := builtIn.ReadDir("messages")
	if err != nil {
		return nil, err
	}
	others := slices.Collect(maps.Keys(own))
	for _, folder := range folders {
		others = append(others, folder.Name())
	}
	slices.Sort(others)
	others = slices.DeleteFunc(slices.Compact(others), func(name string) bool { return name == English })

	c := &Catalogue{names: append([]string{English}, others...)}
	var tags []language.Tag
	for _, name := range c.names {
		tag := language.MustParse(name)
		tags = append(tags, tag)
		// Read on first use: most installations speak one or two languages.
		c.printers = append(c.printers, sync.OnceValue(func() *Printer {
			if name == English {
				return &Printer{tag: tag, own: english, english: english}
			}
			base, _ := tag.Base()
			all, _ := readBuiltIn(base.String()) // the tests parse every built-in file
			maps.Copy(all, own[base.String()])
			maps.Copy(all, own[name])
			return &Printer{tag: tag, own: all, english: english}
		}))
	}
	c.matcher = language.NewMatcher(tags)
	return c, nil
}

// Languages returns the tags of the languages on offer.
func (c *Catalogue) Languages() []string { return slices.Clone(c.names) }

// Has reports whether the tag is close enough to a language on offer.
func (c *Catalogue) Has(tag string) bool { return c.match(tag) >= 0 }

// Printer returns the first wish that can be met, else English. A wish is a
// language tag or an Accept-Language header.
func (c *Catalogue) Printer(wishes ...string) *Printer {
	for _, wish := range wishes {
		if i := c.match(wish); i >= 0 {
			return c.printers[i]()
		}
	}
	return c.printers[0]()
}

func (c *Catalogue) match(wish string) int {
	if i := slices.Index(c.names, wish); i >= 0 || wish == "" {
		return i
	}
	const longestWish = 200
	tags, _, err := language.ParseAcceptLanguage(wish[:min(len(wish), longestWish)])
	if err != nil {
		return -1
	}
	if _, i, confidence := c.matcher.Match(tags...); confidence > language.No {
		return i
	}
	return -1
}

func readBuiltIn(name string) (sentences, error) {
	all := sentences{}
	files, _ := fs.Glob(builtIn, "messages/"+name+"/*.json")
	for _, file := range files {
		data, _ := builtIn.ReadFile(file)
		if err := json.Unmarshal(data, &all); err != nil {
			return all, fmt.Errorf("%s: %w", file, err)
		}
	}
	return all, nil
}

func readOperatorFiles(dir string, english sentences) (map[string]sentences, error) {
	own := map[string]sentences{}
	if dir == "" {
		return own, nil
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name, ok := strings.CutSuffix(entry.Name(), ".json")
		if !ok {
			continue
		}
		tag, err := language.Parse(name)
		if err != nil {
			return nil, fmt.Errorf("%s: name the file after its language, such as nl.json or pt-BR.json", entry.Name())
		}
		if own[tag.String()], err = readOperatorFile(filepath.Join(dir, entry.Name()), english); err != nil {
			return nil, fmt.Errorf("%s: %w", entry.Name(), err)
		}
	}
	return own, nil
}

func readOperatorFile(path string, english sentences) (sentences, error) {
	data, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	var own sentences
	if err := json.Unmarshal(data, &own); err != nil {
		return nil, fmt.Errorf(`expected one JSON object of "key": "sentence": %w`, err)
	}
	for _, key := range slices.Sorted(maps.Keys(own)) {
		if err := checkSentence(key, own[key], english); err != nil {
			return nil, err
		}
	}
	return own, nil
}

var placeholder = regexp.MustCompile(`\{[^{}]*\}`)

// Placeholders returns the distinct {names} in a sentence, sorted.
func Placeholders(sentence string) []string {
	found := placeholder.FindAllString(sentence, -1)
	slices.Sort(found)
	return slices.Compact(found)
}

// checkSentence holds a translation to its original's placeholders. A plural
// form may spell its number out, as Arabic does for one and two.
func checkSentence(key, sentence string, english sentences) error {
	stem, form := splitForm(key)
	original, ok := english[stem]
	if !ok {
		if original, ok = english[stem+".other"]; !ok {
			return fmt.Errorf("%q is not a message key", key)
		}
	}
	got, want := Placeholders(sentence), Placeholders(original)
	if form != "" && form != "other" && !slices.Contains(got, "{count}") {
		want = slices.DeleteFunc(want, func(name string) bool { return name == "{count}" })
	}
	if strings.TrimSpace(sentence) == "" || !slices.Equal(got, want) {
		return fmt.Errorf("%q needs a sentence with the placeholders %v, and has %v", key, want, got)
	}
	return nil
}

func splitForm(key string) (stem, form string) {
	for _, name := range formNames {
		if stem, ok := strings.CutSuffix(key, "."+name); ok {
			return stem, name
		}
	}
	return key, ""
}
