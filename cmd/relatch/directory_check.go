package main

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/directory"
)

type checkCommand struct {
	At      siteFlag `embed:""`
	Account string   `placeholder:"EMAIL" help:"Prove the hash settings with this account. Its password is asked for, or read from standard input."`
}

func (checkCommand) Help() string {
	return `With --account it rehearses a reset, and undoes it. It changes no account.

Examples:

  relatch directory check --env-file relatch.env
  relatch directory check --account you@example.com`
}

func (c *checkCommand) Run(ctx context.Context, s *settings) error {
	return s.with(ctx, func(instance *app.App) (err error) {
		var proof directory.Proof
		if c.Account != "" {
			if proof.Who, err = account.ParseStoredIdentifier(c.Account); err != nil {
				return errors.New("--account must be an email address or a handle")
			}
			if proof.Password, err = readPassword(ctx, c.Account); err != nil {
				return err
			}
		}
		section, err := instance.Doctor.Directory(ctx, c.At.Site, proof)
		if err != nil {
			return err
		}
		var r report
		r.print(section)
		return r.verdict()
	})
}
