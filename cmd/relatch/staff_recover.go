package main

import (
	"context"
	"fmt"

	"github.com/relatch/relatch/internal/app"
)

type recoverCommand struct {
	Email string `arg:"" help:"Their address."`
}

func (recoverCommand) Help() string {
	return "It reactivates the account, ends its sessions and removes its passkeys. " +
		`An address that is not yet among the staff becomes an admin.

Example:

  relatch staff recover you@example.com`
}

func (recoverCommand) settingsInHelp() []string { return []string{"base-url"} }

func (c *recoverCommand) Run(ctx context.Context, given *settings) error {
	return given.with(ctx, func(instance *app.App) error {
		link, err := instance.Admin.Staff.Recover(ctx, c.Email)
		if err != nil {
			return err
		}
		remark("This link sets the console password of %s, and works once:", c.Email)
		fmt.Println(link)
		return nil
	})
}
