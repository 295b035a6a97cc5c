package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/secret"
)

type rotateCommand struct{}

func (rotateCommand) Help() string {
	return "Open links, sessions, API tokens and recovery codes go on working. " +
		"If the key comes from RELATCH_SECRET_KEY, it changes nothing, and prints a new key and the steps to take."
}

const stepsWithFile = `The new key is first in %s, above the earlier ones. Next:

  1. Restart the server, which has only the keys that it started with.
  2. Run "relatch key reseal".
  3. Back the key file up again.
`

const stepsWithVariable = `The key comes from RELATCH_SECRET_KEY, so nothing was changed. Here is a new one:

  %x

With one node:

  1. Add the old key to RELATCH_PREVIOUS_SECRET_KEYS, set RELATCH_SECRET_KEY to the new one, and restart.
  2. Run "relatch key reseal" with those settings.

With several, each must be able to read the new key before any writes with it. So first add the new key to
RELATCH_PREVIOUS_SECRET_KEYS and restart every node. Then take step 1 on every node, and step 2 once.
`

func (rotateCommand) Run(ctx context.Context, given *settings) error {
	return given.with(ctx, func(instance *app.App) error {
		if instance.KeyFile == "" {
			fmt.Printf(stepsWithVariable, secret.NewKey())
			return nil
		}
		addKey := func() error { return prependKey(instance.KeyFile) }
		if err := instance.Admin.Keys.Rotate(ctx, addKey); err != nil {
			return err
		}
		fmt.Printf(stepsWithFile, instance.KeyFile)
		return nil
	})
}

func prependKey(name string) error {
	path, err := filepath.EvalSymlinks(name)
	if err != nil {
		return err
	}
	before, err := os.Stat(path)
	if err != nil {
		return err
	}
	keys, err := secret.ReadKeyFile(path)
	if err != nil {
		return err
	}
	keys = append([]secret.Key{secret.NewKey()}, keys...)
	if err := secret.WriteKeyFile(path, keys); err != nil {
		return err
	}
	return settle(path, before)
}
