package main

import (
	"context"
	"os"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/text/words"
)

type exportCommand struct {
	Target siteFlag `embed:""`
	Hashes bool     `help:"Include the password hashes."`
}

func (exportCommand) Help() string {
	return `Example:

  relatch accounts export > accounts.csv`
}

func (c *exportCommand) Run(ctx context.Context, given *settings) error {
	return given.with(ctx, func(instance *app.App) error {
		written, err := instance.Admin.Transfer.Export(ctx, admin.CLI, c.Target.Site, c.Hashes, os.Stdout)
		if err != nil {
			return err
		}
		remark("Exported %s.", words.Count(written, "account"))
		return nil
	})
}
