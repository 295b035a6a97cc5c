package main

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"

	"golang.org/x/sync/errgroup"
)

type serveCommand struct{}

func (serveCommand) Help() string {
	return `It needs no settings: SQLite and a generated key in the data folder, and mail to the log.

Examples:

  relatch serve --demo
  relatch serve --env-file relatch.env
  relatch serve --directory-url sqlite:db.sqlite3 --directory-preset django`
}

func (serveCommand) settingsInHelp() []string {
	return []string{
		"demo", "listen", "base-url", "database-url", "directory-url", "directory-mapping", "directory-preset",
	}
}

func (serveCommand) Run(ctx context.Context, given *settings) error {
	if err := given.load(); err != nil {
		return err
	}
	given.logWarnings()
	listener, err := given.listen("RELATCH_LISTEN", given.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	var metrics net.Listener
	if given.MetricsListen != "" {
		metrics, err = given.listen("RELATCH_METRICS_LISTEN", given.MetricsListen)
		if err != nil {
			return err
		}
		defer metrics.Close()
	}
	address := listener.Addr().(*net.TCPAddr)
	if given.BaseURL == "" {
		given.BaseURL = localURL(address.Port)
		if !address.IP.IsLoopback() {
			given.Logger.Warn("RELATCH_BASE_URL is not set, " +
				"so only requests for localhost are answered, and links lead there")
		}
	}
	instance, err := given.newApp(ctx)
	given.logWarnings()
	if err != nil {
		return err
	}
	defer instance.Close()
	if err := given.announce(ctx, instance, listener, metrics); err != nil {
		return err
	}

	group, running := errgroup.WithContext(ctx)
	go tendMemory(running)
	group.Go(func() error { return instance.Run(running) })
	group.Go(func() error { return given.serve(running, listener, instance.Router) })
	if metrics != nil {
		group.Go(func() error { return given.serve(running, metrics, instance.Metrics.Handler()) })
	}
	// A signal during the start is a stop like any other.
	if err := group.Wait(); err != nil && !errors.Is(err, context.Canceled) {
		return err
	}
	given.Logger.Info("stopped")
	return nil
}

// serve answers requests until ctx ends, then lets those under way finish.
func (s *settings) serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler:           handler,
		MaxHeaderBytes:    32 << 10,
		ErrorLog:          slog.NewLogLogger(s.Logger.Handler(), slog.LevelWarn),
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       20 * time.Second,
		WriteTimeout:      time.Minute,
		IdleTimeout:       2 * time.Minute,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	if err := server.Shutdown(grace); err != nil {
		return server.Close()
	}
	return nil
}
