package mapping

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// A framework's tables are found in many applications, each of which adds its own. An application's are its alone.
//
//go:embed presets/frameworks/*.yaml presets/applications/*.yaml
var shipped embed.FS

// Frameworks lists the presets for the tables that a framework makes.
func Frameworks() []string { return presetsIn("frameworks") }

// Applications lists the presets for whole applications.
func Applications() []string { return presetsIn("applications") }

// Presets lists the names that [Preset] takes.
func Presets() []string { return slices.Concat(Frameworks(), Applications()) }

func presetsIn(folder string) (names []string) {
	files, _ := fs.Glob(shipped, "presets/"+folder+"/*.yaml") // the pattern is sound
	for _, file := range files {
		names = append(names, strings.TrimSuffix(path.Base(file), ".yaml"))
	}
	return names
}

// Preset returns a mapping that Relatch ships. Each call gives a new one.
func Preset(name string) (*Mapping, error) {
	folder := "applications"
	switch {
	case slices.Contains(Frameworks(), name):
		folder = "frameworks"
	case !slices.Contains(Applications(), name):
		return nil, fmt.Errorf("%q is not an SQL preset; choose one of %s", name, strings.Join(Presets(), ", "))
	}
	file := "presets/" + folder + "/" + name + ".yaml"
	text, err := shipped.ReadFile(file)
	if err != nil {
		return nil, err
	}
	m, err := Parse(file, text)
	if err != nil {
		return nil, err
	}
	m.Preset = name
	return m, nil
}
