package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/text/words"
)

type resealCommand struct {
	Force bool `help:"Go on although the server last started with another key, because it is stopped."`
}

func (resealCommand) Help() string {
	return `Run it after "relatch key rotate", once every server has been restarted. ` +
		"The settings of directories and senders, and the secrets of webhooks, then need no earlier key."
}

func (c *resealCommand) Run(ctx context.Context, given *settings) error {
	return given.with(ctx, func(instance *app.App) error {
		behind, err := instance.Admin.Keys.ServerLacksKey(ctx)
		if err != nil {
			return err
		}
		if behind && !c.Force {
			return errors.New("a server without the current key would lose its directories, senders and webhooks; " +
				"restart it first, or give --force if it is stopped")
		}
		result, err := instance.Admin.Keys.Reseal(ctx)
		if err != nil {
			return err
		}
		fmt.Printf("Sealed %s under the current key.\n", words.Count(result.Sealed, "stored secret"))
		for _, what := range result.Unreadable {
			remark("No key opens %s.", what)
		}
		if len(result.Unreadable) > 0 {
			return errors.New("bring back the key that sealed those and run this again, " +
				"or enter them again in the console")
		}
		fmt.Println("An earlier key is now needed only for what was issued under it: " +
			"links, invitations, sessions, recovery codes,")
		fmt.Println("and API tokens that have not been used since. Removing that key ends them.")
		return nil
	})
}
