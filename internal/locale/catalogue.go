// Package locale holds every sentence that a person reads, in each language.
//
// A language is flat JSON from key to sentence. Placeholders are written
// {name} and are replaced as plain text, so a catalogue can run no code. A
// sentence with a {count} may have one key per CLDR plural form: "key.one",
// "key.other" and so on.
package locale

import (
	"cmp"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/language"
)

//go:embed messages/*/*.json
var builtIn embed.FS

// English is the language that every other falls back to.
const English = "en"

type sentences map[string]string

// correct lays others over s. A sentence without plural forms replaces all the
// forms that s has, which would otherwise be preferred to it.
func (s sentences) correct(others sentences) {
	for key := range others {
		for _, form := range formNames {
			delete(s, key+"."+form)
		}
	}
	maps.Copy(s, others)
}

// Catalogue is the set of languages on offer.
type Catalogue struct {
	names    []string // English first
	tags     []language.Tag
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
	english.correct(own[English])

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
	for _, name := range c.names {
		tag := language.MustParse(name)
		c.tags = append(c.tags, tag)
		// Read on first use: most installations speak one or two languages.
		c.printers = append(c.printers, sync.OnceValue(func() *Printer {
			if name == English {
				return &Printer{tag: tag, own: english, english: english}
			}
			base, _ := tag.Base()
			all, _ := readBuiltIn(base.String()) // the tests parse every built-in file
			all.correct(own[base.String()])
			all.correct(own[name])
			return &Printer{tag: tag, own: all, english: english}
		}))
	}
	c.matcher = language.NewMatcher(c.tags)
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
	for _, tag := range preferences(wish) {
		// The matcher also offers what it takes for a second language, often
		// English. The next wish, or the site's language, is a better guess.
		_, i, confidence := c.matcher.Match(tag)
		wanted, _, _ := tag.Raw()
		if offered, _ := c.tags[i].Base(); offered == wanted || confidence == language.Exact {
			return i
		}
	}
	return -1
}

// preferences returns the tags of an Accept-Language header, best first. An
// entry that cannot be read does not spoil the others.
func preferences(header string) []language.Tag {
	const maxEntries, maxEntryLength = 16, 64
	var tags []language.Tag
	weights := map[language.Tag]float32{}
	entries := strings.SplitN(header, ",", maxEntries+1)
	for _, entry := range entries[:min(len(entries), maxEntries)] {
		if len(entry) > maxEntryLength {
			continue
		}
		if tag, weight, err := language.ParseAcceptLanguage(entry); err == nil && len(tag) == 1 {
			tags, weights[tag[0]] = append(tags, tag[0]), max(weight[0], weights[tag[0]])
		}
	}
	slices.SortStableFunc(tags, func(a, b language.Tag) int { return cmp.Compare(weights[b], weights[a]) })
	return tags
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
