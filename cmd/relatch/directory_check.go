package main

import (
	"context"
	"errors"

	"github.com/alecthomas/kong"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/directory"
)

type checkCommand struct {
	Target  siteFlag `embed:""`
	Account string   `placeholder:"EMAIL" help:"${proofAccountHelp}"`
}

var checkHelp = kong.Vars{
	"proofAccountHelp": "Prove the hash settings with this account. " +
		"Its password is asked for, or read from standard input.",
}

func (checkCommand) Help() string {
	return `With --account it rehearses a reset, and undoes it. It changes no account.

Examples:

  relatch directory check --env-file relatch.env
  relatch directory check --account you@example.com`
}

func (checkCommand) settingsInHelp() []string {
	return []string{"directory-url", "directory-mapping", "directory-preset"}
}

func (c *checkCommand) Run(ctx context.Context, given *settings) error {
	return given.with(ctx, func(instance *app.App) error {
		proof, err := c.proof(ctx)
		if err != nil {
			return err
		}
		section, err := instance.Doctor.Directory(ctx, c.Target.Site, proof)
		if err != nil {
			return err
		}
		var findings report
		findings.print(section)
		return findings.verdict()
	})
}

// proof returns the account and password to try, which are empty without --account.
func (c *checkCommand) proof(ctx context.Context) (directory.Proof, error) {
	if c.Account == "" {
		return directory.Proof{}, nil
	}
	who, err := account.ParseStoredIdentifier(c.Account)
	if err != nil {
		return directory.Proof{}, errors.New("--account must be an email address or a handle")
	}
	password, err := readPassword(ctx, c.Account)
	if err != nil {
		return directory.Proof{}, err
	}
	return directory.Proof{Who: who, Password: password}, nil
}
