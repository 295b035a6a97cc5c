package main

import (
	"context"
	"fmt"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/text/words"
)

type eraseCommand struct {
	Email string `arg:"" help:"The person's address."`

	Target siteFlag `embed:""`
	Yes    bool     `short:"y" help:"Do not ask first."`
}

func (eraseCommand) Help() string {
	return "It removes the account with its sessions, links, mail records and audit events, from one organization. " +
		`An outside directory's own record is not touched.

Example:

  relatch accounts erase ana@example.com`
}

func (c *eraseCommand) Run(ctx context.Context, given *settings) error {
	return given.with(ctx, func(instance *app.App) error {
		if !c.Yes {
			if err := confirm(ctx, "Erase "+c.Email+" for good?"); err != nil {
				return err
			}
		}
		erased, err := instance.Admin.Accounts.EraseAddress(ctx, admin.CLI, c.Target.Site, c.Email)
		if err != nil {
			return err
		}
		if erased == 0 {
			fmt.Println("No account in this organization has that address. Any record of requests for it was erased.")
		} else {
			fmt.Printf("Erased %s, with all records.\n", words.Count(erased, "account"))
		}
		return nil
	})
}
