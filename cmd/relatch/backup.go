package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/relatch/relatch/internal/app"
)

type backupCommand struct {
	File string `arg:"" help:"The copy, which must not exist yet."`
}

func (backupCommand) Help() string {
	return "The copy does not hold the key, and cannot be used without it. " +
		`To restore, stop the server and put both in an empty data folder, as relatch.db and secret.key.

Example:

  relatch backup relatch-$(date +%F).db`
}

func (c *backupCommand) Run(ctx context.Context, given *settings) error {
	if c.File == "-" {
		return errors.New("a backup cannot go to standard output; name a file")
	}
	return given.with(ctx, func(instance *app.App) error {
		if err := backUp(ctx, instance, c.File); err != nil {
			return err
		}
		keySource := cmp.Or(instance.KeyFile, "RELATCH_SECRET_KEY")
		fmt.Printf("Copied the database to %s.\n", c.File)
		fmt.Printf("The copy cannot be used without the key in %s. Keep that too, in another place.\n", keySource)
		return nil
	})
}

func backUp(ctx context.Context, instance *app.App, name string) error {
	// SQLite would read a relative name that begins with "file:" as a URL.
	path, err := filepath.Abs(name)
	if err != nil {
		return err
	}
	// Making the file here claims the name and sets the mode. SQLite fills an empty file.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and a backup never overwrites; name a new file", name)
	}
	if err != nil {
		return err
	}
	if err := fillBackup(ctx, instance, file); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// fillBackup copies the database into an empty file, flushes the file to disk and closes it.
func fillBackup(ctx context.Context, instance *app.App, file *os.File) error {
	defer file.Close()
	if err := instance.Backup(ctx, file.Name()); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	return file.Close()
}
