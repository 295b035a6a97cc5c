package admin

import (
	"context"
	"io"
	"net/url"
	"strings"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/connstring"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

func (s *Service) applyDirectory(org *store.Organization, config directory.Config) error {
	old, _ := s.Sites.DirectoryOf(*org) // what cannot be opened cannot be kept
	// A secret is kept only for the same server, or it could be sent to another and read there.
	if config.URL == masked(old).URL && config.Preset == old.Preset {
		config.URL = old.URL
		if config.Key == providers.Mask {
			config.Key = old.Key
		}
		if config.Pepper == providers.Mask {
			config.Pepper = old.Pepper
		}
	}
	if config.Key == providers.Mask || config.Pepper == providers.Mask || strings.Contains(config.URL, ":"+urlMask+"@") || strings.Contains(config.URL, "="+urlMask) {
		return apperr.Invalid("directory", "Enter the password, key or pepper again: a saved one is kept only while the preset and URL stay the same.")
	}
	if config.IsBuiltIn() {
		if config.Key != "" || config.Pepper != "" || len(config.Options) > 0 {
			return apperr.Invalid("directory", "Give the directory's preset and URL too, or nothing at all for the built-in one.")
		}
		org.Directory = nil
		return nil
	}
	opened, err := s.Sites.OpenDirectory(config)
	if err != nil {
		return apperr.Invalid("directory", sentence(err))
	}
	if closer, ok := opened.(io.Closer); ok {
		_ = closer.Close() // it has made no call yet
	}
	org.Directory, err = s.Sites.SealDirectory(org.ID, config)
	return err
}

// urlMask is what [url.URL.Redacted] puts for a password.
const urlMask = "xxxxx"

func masked(c directory.Config) directory.Config {
	for _, secret := range []*string{&c.Key, &c.Pepper} {
		if *secret != "" {
			*secret = providers.Mask
		}
	}
	c.URL = maskedURL(c.URL)
	return c
}

// maskedURL hides all of a text that it cannot read, since a password could be anywhere in it.
func maskedURL(text string) string {
	if text == "" {
		return ""
	}
	if database, err := connstring.Parse(text); err == nil {
		return database.Redacted()
	}
	parsed, err := url.Parse(text)
	if err != nil || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return providers.Mask
	}
	query := parsed.Query()
	for name := range query {
		if strings.Contains(strings.ToLower(name), "password") {
			query.Set(name, urlMask)
			parsed.RawQuery = query.Encode()
		}
	}
	return parsed.Redacted()
}

// CheckDirectory has the site's directory examine its own set-up. It leaves every account as it was.
func (s *Service) CheckDirectory(ctx context.Context, actor audit.Actor, siteRef string, proof directory.Proof) ([]directory.Finding, error) {
	tenant, err := s.siteFor(ctx, actor, site.Admin, siteRef)
	if err != nil {
		return nil, err
	}
	if proof.Password != "" {
		e := audit.New(&tenant.Site, actor, audit.PasswordTested)
		e.Address = proof.Who.Key()
		if err := s.Store.Write(ctx, func(tx *store.Tx) error { return tx.Record(e) }); err != nil {
			return nil, err
		}
	}
	if checker, ok := tenant.Directory.(directory.Checker); ok {
		return checker.Check(ctx, proof), nil
	}
	if tenant.BuiltIn {
		return []directory.Finding{{Level: directory.OK, Text: "the accounts are in the built-in store"}}, nil
	}
	who, _ := parseEmail("nobody@example.com")
	if _, err := tenant.Directory.Find(ctx, who); err != nil {
		return []directory.Finding{{Level: directory.Failure, Text: err.Error()}}, nil
	}
	return []directory.Finding{{Level: directory.OK, Text: "the directory answers a look-up"}}, nil
}
