package hashes

import (
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/relatch/relatch/internal/password/hashes/spelling"
)

func manual(t *testing.T) string {
	t.Helper()
	page, err := os.ReadFile("../../../docs/hash-formats.md")
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func TestTheManualNamesEveryFormatFunctionAndField(t *testing.T) {
	words := slices.Concat(Names(), Functions())
	for field := range reflect.TypeFor[Recipe]().Fields() {
		words = append(words, strings.TrimSuffix(field.Tag.Get("yaml"), ",omitempty"))
	}
	for _, s := range slices.Concat(spelling.Encodings(), spelling.Alphabets()) {
		words = append(words, s.Name)
	}
	for _, p := range slices.Concat(textPlaceholders, numberPlaceholders) {
		words = append(words, "{"+string(p)+"}")
	}
	page := manual(t)
	for _, word := range words {
		if !strings.Contains(page, "`"+word+"`") {
			t.Errorf("%s is missing", word)
		}
	}
}

func TestTheManualsExamplesAreRecipes(t *testing.T) {
	examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(manual(t), -1)
	if len(examples) == 0 {
		t.Fatal("there are none")
	}
	for _, example := range examples {
		var mapping struct{ Password struct{ Format Recipe } }
		decoder := yaml.NewDecoder(strings.NewReader(example[1]))
		decoder.KnownFields(true)
		if err := decoder.Decode(&mapping); err != nil {
			t.Fatal(err)
		}
		scheme(t, mapping.Password.Format)
	}
}
