package main

import (
	"fmt"
)

type settingsCommand struct{}

func (settingsCommand) Run(given *settings) error {
	fmt.Println("Each setting is a variable, a line of .env and a flag. " +
		"A flag overrules a variable, and a variable the file.")
	group := ""
	for _, one := range given.all {
		if one.group != group {
			group = one.group
			fmt.Printf("\n%s\n", group)
		}
		fmt.Printf("  %s, --%s\n      %s", one.variable, one.flag.Name, one.help)
		if one.fallback != "" {
			fmt.Printf(" By default %s.", one.fallback)
		}
		fmt.Println()
	}
	return nil
}
