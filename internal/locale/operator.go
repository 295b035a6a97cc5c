package locale

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/language"

	"github.com/relatch/relatch/internal/text/textfile"
)

// countdownKey is filled in by a script, which knows no plural rules.
const countdownKey = "code.resend_in"

// readOperatorFiles returns the sentences in dir by language tag.
func readOperatorFiles(dir string, english sentences) (map[string]sentences, error) {
	own := map[string]sentences{}
	if dir == "" {
		return own, nil
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	files := map[language.Tag]string{}
	for _, entry := range entries {
		file := entry.Name()
		// Notepad adds .txt unasked, and such a file must not be passed over in silence.
		name, ok := strings.CutSuffix(strings.ToLower(file), ".json")
		if !ok && !strings.HasSuffix(name, ".json.txt") || strings.HasPrefix(file, ".") {
			continue
		}
		tag, err := language.Parse(name)
		if err != nil || tag.IsRoot() {
			return nil, fmt.Errorf("%s: name the file after its language, such as nl.json or pt-BR.json", file)
		}
		if files[tag] != "" {
			return nil, fmt.Errorf("%s: %s is also for the language %s; keep one of them", file, files[tag], tag)
		}
		files[tag] = file
		if own[tag.String()], err = readOperatorFile(filepath.Join(dir, file), english); err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
	}
	return own, nil
}

func readOperatorFile(path string, english sentences) (sentences, error) {
	data, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	return parseSentences(data, english)
}

// parseSentences reads key by key, so that it can name an error's line, and
// notice a repeated key, of which a map would keep only the last.
func parseSentences(data []byte, english sentences) (sentences, error) {
	const shape = `expected one JSON object of "key": "sentence"`
	atLine := func(offset int64, err error) error {
		return fmt.Errorf("line %d: %w", 1+bytes.Count(data[:offset], []byte("\n")), err)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, new(json.RawMessage))); ok {
		return nil, atLine(max(syntax.Offset-1, 0), fmt.Errorf("%s: %w", shape, syntax))
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	if first, _ := decoder.Token(); first != json.Delim('{') {
		return nil, errors.New(shape)
	}
	own := sentences{}
	for decoder.More() {
		token, _ := decoder.Token() // the syntax is known to be right
		key, _ := token.(string)
		offset := decoder.InputOffset()
		var sentence string
		if decoder.Decode(&sentence) != nil {
			return nil, atLine(offset, fmt.Errorf("%q needs a sentence in double quotes", key))
		}
		if _, seen := own[key]; seen {
			return nil, atLine(offset, fmt.Errorf("%q is given twice", key))
		}
		if err := checkSentence(key, sentence, english); err != nil {
			return nil, atLine(offset, err)
		}
		own[key] = sentence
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
	switch {
	case form != "" && (!slices.Contains(want, "{count}") || stem == countdownKey):
		return fmt.Errorf("%q cannot have plural forms; use the key %q", key, stem)
	case strings.TrimSpace(sentence) == "":
		return fmt.Errorf("%q is empty; give a sentence, or leave the key out", key)
	case strings.ContainsAny(placeholder.ReplaceAllString(sentence, ""), "{}"):
		return fmt.Errorf("%q has a brace that is not part of a placeholder", key)
	}
	for _, name := range got {
		if !slices.Contains(want, name) {
			return fmt.Errorf("%q has no placeholder %s; in English it is %q", key, name, original)
		}
	}
	for _, name := range want {
		spelledOut := name == "{count}" && form != "" && form != "other"
		if !spelledOut && !slices.Contains(got, name) {
			return fmt.Errorf("%q lacks the placeholder %s; in English it is %q", key, name, original)
		}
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
