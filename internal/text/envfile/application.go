package envfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/relatch/relatch/internal/text/textfile"
)

// Variables are an application's own settings. The zero value has none.
type Variables struct {
	all          []variable
	environments []Variables
}

type variable struct{ name, value, file string }

// environmentFiles lists each environment's files. The second overrules the first.
var environmentFiles = [][]string{
	{".env", ".env.local"},
	{".env.production", ".env.production.local"},
	{".env.prod", ".env.prod.local"},
	{".env.development", ".env.development.local"},
	{".env.dev", ".env.dev.local"},
}

// Application reads the variables of the application in folder. If file is
// given, it reads that alone; a relative one starts at folder. Otherwise it reads
// .env under .env.local, and then .env.production, .env.development and the like
// for names that are still unset.
//
// A file that does not exist is no error, and a line that cannot be read is skipped.
func Application(folder, file string) (Variables, error) {
	groups := environmentFiles
	if file != "" {
		groups = [][]string{{file}}
	}
	var merged Variables
	for _, files := range groups {
		definitions, err := readDefinitions(folder, files)
		if err != nil {
			return Variables{}, err
		}
		if len(definitions) > 0 {
			merged.add(Variables{all: expandAll(definitions, merged)})
		}
	}
	return merged, nil
}

func readDefinitions(folder string, files []string) ([]definition, error) {
	var definitions []definition
	for _, file := range files {
		path := file
		if !filepath.IsAbs(path) {
			path = filepath.Join(folder, file)
		}
		// A folder named .env is someone's Python environment.
		if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || err == nil && info.IsDir() {
			continue
		}
		text, err := textfile.ReadUnchecked(path)
		if err != nil {
			return nil, fmt.Errorf("reading the application's settings: %w", err)
		}
		definitions = append(definitions, parseDotenv(file, string(text))...)
	}
	return definitions, nil
}

var databaseName = regexp.MustCompile(
	`(?i)(^|[_.-])(db|pg[a-z]+)([_.-]|$)|database|datasource|postgres|mysql|mariadb|sqlite|connectionstring`)

func (v variable) isForDatabase() bool { return databaseName.MatchString(v.name) }

// add takes an environment's names that are still unset. One environment's
// database settings never complete another's, which are for another database.
func (v *Variables) add(environment Variables) {
	v.environments = append(v.environments, environment)
	hasDatabase := slices.ContainsFunc(v.all, variable.isForDatabase)
	for _, one := range environment.all {
		_, isSet := v.lookUp(one.name)
		if isSet || hasDatabase && one.isForDatabase() {
			continue
		}
		v.all = append(v.all, one)
	}
}

func (v Variables) lookUp(name string) (variable, bool) {
	for _, one := range v.all {
		if one.name == name {
			return one, true
		}
	}
	return variable{}, false
}

// Get returns a variable's value, or "" if it is unset.
func (v Variables) Get(name string) string {
	one, _ := v.lookUp(name)
	return one.value
}

// Place returns the file that set a variable, such as ".env", or "" if it is unset.
func (v Variables) Place(name string) string {
	one, _ := v.lookUp(name)
	return one.file
}

// Names lists the variables in the order of the files.
func (v Variables) Names() []string {
	var names []string
	for _, one := range v.all {
		names = append(names, one.name)
	}
	return names
}

// Environments returns the variables of each environment apart: first those of
// .env and .env.local, then those of .env.production and its .local, and so on.
func (v Variables) Environments() []Variables { return v.environments }
