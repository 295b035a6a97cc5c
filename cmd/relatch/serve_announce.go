package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/app/demo"
	"github.com/relatch/relatch/internal/app/doctor"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/tenant"
)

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
		line := listener.Addr().String() + "\n"
		if err := os.WriteFile(s.addressFile(), []byte(line), 0o600); err != nil {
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
	database := instance.DatabaseEngine()
	if s.DatabaseURL == "" {
		database += " in " + app.DataDir(s.Config)
	}
	directory, err := s.directoryName(ctx, instance, home)
	if err != nil {
		return err
	}
	mail := doctor.SenderNames(home, sender.Email)
	texts := []string{"off"}
	if s.SMS || s.TwilioAccountSID != "" {
		texts = doctor.SenderNames(home, sender.SMS)
	}
	s.Logger.Info("starting",
		"version", versionNumber(),
		"database", database,
		"directory", directory,
		"mail", strings.Join(mail, ","),
		"sms", strings.Join(texts, ","),
	)
	return s.checkShowingSenders(ctx, slices.Concat(mail, texts))
}

// directoryName says where a site's accounts are kept. It refuses a directory URL that has no mapping.
func (s *settings) directoryName(ctx context.Context, instance *app.App, home *tenant.Site) (string, error) {
	if home.BuiltIn {
		return "built-in", nil
	}
	org, err := instance.Admin.Organizations.Get(ctx, admin.CLI, home.OrgID)
	if err != nil {
		return "", err
	}
	if org.HasOwnDirectory {
		return "as set in the console", nil
	}
	name := cmp.Or(s.DirectoryPreset, s.DirectoryMapping)
	if name == "" {
		return "", errors.New(`RELATCH_DIRECTORY_MAPPING or RELATCH_DIRECTORY_PRESET is missing, ` +
			`though RELATCH_DIRECTORY_URL is set; "relatch init" writes a mapping`)
	}
	return name, nil
}

// checkShowingSenders warns of a sender that shows messages in place of sending them.
// It refuses the log sender if the log level would hide its messages.
func (s *settings) checkShowingSenders(ctx context.Context, names []string) error {
	switch {
	case slices.Contains(names, "inbox"):
		s.Logger.Warn("the inbox page shows all mail, links and codes included, to anyone who opens it")
	case slices.Contains(names, "log") && !s.Logger.Enabled(ctx, slog.LevelWarn):
		return errors.New("RELATCH_LOG_LEVEL: error would hide the messages that the log sender writes; " +
			"use warn, or set up a sender")
	case slices.Contains(names, "log"):
		s.Logger.Warn("the log sender sends nothing: it shows mail in this log, links and codes included; " +
			"set SMTP_HOST or another sender")
	}
	return nil
}
