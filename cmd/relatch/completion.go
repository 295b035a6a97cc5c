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

func (c *completionCommand) Run(k *kong.Context) error {
	scripts, err := template.New("").Parse(completionScripts)
	if err != nil {
		return err
	}
	all := places(k.Model.Node, "")
	return scripts.ExecuteTemplate(os.Stdout, c.Shell, struct {
		Root     place
		Commands []place
	}{all[0], all[1:]})
}

// places returns the node's own, then those below it.
func places(n *kong.Node, path string) []place {
	var words, flags []string
	var below []place
	for _, child := range n.Children {
		words, below = append(words, child.Name), append(below, places(child, path+"/"+child.Name)...)
	}
	for _, argument := range n.Positional {
		if argument.Enum != "" {
			words = append(words, argument.EnumSlice()...)
		}
	}
	for _, flag := range n.Flags {
		flags = append(flags, "--"+flag.Name)
	}
	return append([]place{{path, strings.Join(words, " "), strings.Join(flags, " ")}}, below...)
}
