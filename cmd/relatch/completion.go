package main

import (
	_ "embed"
	"os"
	"strings"
	"text/template"

	"github.com/alecthomas/kong"
)

//go:embed completion.tmpl
var completionScripts string

type completionCommand struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"bash, zsh or fish."`
}

func (completionCommand) Help() string {
	return `Examples:

  source <(relatch completion bash)
  source <(relatch completion zsh)
  relatch completion fish | source`
}

// place is a point in the tree of commands, with what may be typed there.
type place struct {
	// Path is each word that leads there, after a slash.
	Path         string
	Words, Flags string
}

func (c *completionCommand) Run(parsed *kong.Context) error {
	scripts, err := template.New("").Parse(completionScripts)
	if err != nil {
		return err
	}
	all := places(parsed.Model.Node, "")
	data := struct {
		Root     place
		Commands []place
	}{Root: all[0], Commands: all[1:]}
	return scripts.ExecuteTemplate(os.Stdout, c.Shell, data)
}

// places returns the command's own place, then those of its subcommands.
func places(command *kong.Node, path string) []place {
	var words, flags []string
	var below []place
	for _, child := range command.Children {
		words = append(words, child.Name)
		below = append(below, places(child, path+"/"+child.Name)...)
	}
	for _, argument := range command.Positional {
		if argument.Enum != "" {
			words = append(words, argument.EnumSlice()...)
		}
	}
	for _, flag := range command.Flags {
		flags = append(flags, "--"+flag.Name)
	}
	own := place{Path: path, Words: strings.Join(words, " "), Flags: strings.Join(flags, " ")}
	return append([]place{own}, below...)
}
