package main

import (
	"slices"

	"github.com/alecthomas/kong"
)

// settingsShower is a command whose help shows more settings than the two that every command's does.
type settingsShower interface {
	// settingsInHelp returns the names of their flags.
	settingsInHelp() []string
}

// printHelp prints a command's help. There are many settings, so it shows only those that matter to the command.
func printHelp(options kong.HelpOptions, ctx *kong.Context) error {
	shown := []string{"env-file", "data-dir"}
	if selected := ctx.Selected(); selected != nil {
		if command, ok := selected.Target.Addr().Interface().(settingsShower); ok {
			shown = append(shown, command.settingsInHelp()...)
		}
	}
	group := &kong.Group{Key: "settings", Title: `Settings ("relatch settings" lists them all):`}
	for _, flag := range ctx.Model.Flags {
		if slices.Contains(shown, flag.Name) {
			flag.Hidden = false
			flag.Group = group
		}
	}
	return kong.DefaultHelpPrinter(options, ctx)
}
