package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/app/demo"
	"github.com/relatch/relatch/internal/app/doctor"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
)

type serveCommand struct{}

func (serveCommand) Help() string {
	return `It needs no settings: SQLite and a generated key in the data folder, and mail to the log.

Examples:

  relatch serve --demo
  relatch serve --env-file relatch.env
  relatch serve --directory-url sqlite:db.sqlite3 --directory-preset django`
}

func (serveCommand) Run(ctx context.Context, s *settings) error {
	if err := s.load(); err != nil {
		return err
	}
	s.logWarnings()
	listener, err := s.listen("RELATCH_LISTEN", s.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	var metrics net.Listener
	if s.MetricsListen != "" {
		if metrics, err = s.listen("RELATCH_METRICS_LISTEN", s.MetricsListen); err != nil {
			return err
		}
		defer metrics.Close()
	}
	address := listener.Addr().(*net.TCPAddr)
	if s.BaseURL == "" {
		if s.BaseURL = localURL(address.Port); !address.IP.IsLoopback() {
			s.Logger.Warn("RELATCH_BASE_URL is not set, so only requests for localhost are answered, and links lead there")
		}
	}
	instance, err := s.newApp(ctx)
	s.logWarnings()
	if err != nil {
		return err
	}
	defer instance.Close()
	if err := s.announce(ctx, instance, listener, metrics); err != nil {
		return err
	}

	group, running := errgroup.WithContext(ctx)
	go tendMemory(running)
	group.Go(func() error { return instance.Run(running) })
	group.Go(func() error { return s.serve(running, listener, instance.Router) })
	if metrics != nil {
		group.Go(func() error { return s.serve(running, metrics, instance.Metrics.Handler()) })
	}
	// A signal during the start is a stop like any other.
	if err := group.Wait(); err != nil && !errors.Is(err, context.Canceled) {
		return err
	}
	s.Logger.Info("stopped")
	return nil
}

// logWarnings logs each warning once.
func (s *settings) logWarnings() {
	for _, warning := range s.warnings {
		s.Logger.Warn(warning)
	}
	s.warnings = nil
}

// announce says what is in use, and leaves for other commands the key and address that this server has.
func (s *settings) announce(ctx context.Context, instance *app.App, listener, metrics net.Listener) error {
	if err := s.logSetUp(ctx, instance); err != nil {
		return err
	}
	if err := instance.Admin.Keys.NoteServerKey(ctx); err != nil {
		return err
	}
	if s.DatabaseURL == "" {
		if err := os.WriteFile(s.addressFile(), []byte(listener.Addr().String()+"\n"), 0o600); err != nil {
			return fmt.Errorf("RELATCH_DATA_DIR: %w", err)
		}
	}
	link, err := instance.Admin.FirstAdmin.Link(ctx)
	if err != nil {
		return err
	}
	if metrics != nil {
		s.Logger.Info("metrics", "address", metrics.Addr().String())
	}
	s.Logger.Info("serving", "url", s.BaseURL, "listen", listener.Addr().String())
	if link != "" {
		fmt.Printf("\nThere is no staff admin yet. This link makes the first one, and works once:\n\n  %s\n\n", link)
	}
	if s.Demo {
		demo.Greet(os.Stdout, instance.Sites.Defaults)
	}
	return nil
}

// logSetUp describes the default site. Others inherit its senders unless they have their own.
func (s *settings) logSetUp(ctx context.Context, instance *app.App) error {
	home, err := instance.Sites.Site(ctx, string(site.Default))
	if err != nil {
		return err
	}
	database, directory := instance.DatabaseEngine(), "built-in"
	if s.DatabaseURL == "" {
		database += " in " + app.DataDir(s.Config)
	}
	if !home.BuiltIn {
		org, err := instance.Admin.Organizations.Get(ctx, admin.CLI, home.OrgID)
		if err != nil {
			return err
		}
		if directory = cmp.Or(s.DirectoryPreset, s.DirectoryMapping); org.HasOwnDirectory {
			directory = "as set in the console"
		} else if directory == "" {
			return errors.New(`RELATCH_DIRECTORY_MAPPING or RELATCH_DIRECTORY_PRESET is missing, ` +
				`though RELATCH_DIRECTORY_URL is set; "relatch init" writes a mapping`)
		}
	}
	mail := doctor.SenderNames(home, sender.Email)
	texts := []string{"off"}
	if s.SMS || s.TwilioAccountSID != "" {
		texts = doctor.SenderNames(home, sender.SMS)
	}
	s.Logger.Info("starting", "version", versionNumber(), "database", database, "directory", directory, "mail", strings.Join(mail, ","), "sms", strings.Join(texts, ","))
	switch all := slices.Concat(mail, texts); {
	case slices.Contains(all, "inbox"):
		s.Logger.Warn("the inbox page shows all mail, links and codes included, to anyone who opens it")
	case slices.Contains(all, "log") && !s.Logger.Enabled(ctx, slog.LevelWarn):
		return errors.New("RELATCH_LOG_LEVEL: error would hide the messages that the log sender writes; use warn, or set up a sender")
	case slices.Contains(all, "log"):
		s.Logger.Warn("the log sender sends nothing: it shows mail in this log, links and codes included; set SMTP_HOST or another sender")
	}
	return nil
}

// serve answers requests until ctx ends, then lets those under way finish.
func (s *settings) serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler: handler, MaxHeaderBytes: 32 << 10, ErrorLog: slog.NewLogLogger(s.Logger.Handler(), slog.LevelWarn),
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 20 * time.Second, WriteTimeout: time.Minute, IdleTimeout: 2 * time.Minute,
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
	if server.Shutdown(grace) != nil {
		return server.Close()
	}
	return nil
}
