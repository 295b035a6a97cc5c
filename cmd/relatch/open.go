package main

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"

	"github.com/relatch/relatch/internal/app"
)

// open builds the service without running it: mail that a command queues is left to a server.
func (s *settings) open(ctx context.Context) (*app.App, error) {
	if err := s.load(); err != nil {
		return nil, err
	}
	s.BaseURL = cmp.Or(s.BaseURL, s.serverURL())
	_, statErr := os.Stat(app.SQLiteFile(s.Config))
	instance, err := s.newApp(ctx)
	if err != nil {
		return nil, err
	}
	if s.DatabaseURL == "" && errors.Is(statErr, fs.ErrNotExist) {
		// In the wrong folder a command succeeds too, and this is the only sign of it.
		remark("Made a new database in %s.", app.DataDir(s.Config))
	}
	return instance, nil
}

// with runs a command's work on the open service.
func (s *settings) with(ctx context.Context, work func(*app.App) error) error {
	instance, err := s.open(ctx)
	for _, warning := range s.warnings {
		remark("warning: %s", warning)
	}
	if err != nil {
		return err
	}
	if err := warnOfServerKey(ctx, instance); err != nil {
		_ = instance.Close()
		return err
	}
	if err := work(instance); err != nil {
		_ = instance.Close()
		return err
	}
	return instance.Close()
}

func warnOfServerKey(ctx context.Context, instance *app.App) error {
	behind, err := instance.Admin.Keys.ServerLacksKey(ctx)
	if behind {
		remark("warning: the server last started with another key; " +
			"restart it, or it cannot read the links and secrets made from now on")
	}
	return err
}

const mailIsQueued = `The mail is queued: "relatch serve" sends it, now or when it next runs.`
