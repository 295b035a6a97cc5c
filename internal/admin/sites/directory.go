package sites

import (
	"context"
	"net/url"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/connstring"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

func (o *Organizations) applyDirectory(org *store.Organization, entered directory.Config) error {
	saved, _ := o.registry.DirectoryOf(*org) // what cannot be decrypted cannot be kept
	config := keepSecrets(entered, saved)
	if hasMask(config) {
		return apperr.Invalid("directory",
			"Enter the password, key or pepper again: a saved one is kept only while the preset and URL stay the same.")
	}
	if config.IsBuiltIn() {
		if config.Key != "" || config.Pepper != "" || len(config.Options) > 0 {
			return apperr.Invalid("directory",
				"Give the directory's preset and URL too, or nothing at all for the built-in one.")
		}
		org.Directory = nil
		return nil
	}
	if err := o.registry.CheckDirectoryConfig(config); err != nil {
		return apperr.Invalid("directory", admin.Sentence(err))
	}
	sealed, err := o.registry.SealDirectory(org.ID, config)
	org.Directory = sealed
	org.SharesDirectory = false
	return err
}

func (o *Organizations) checkCanShare(ctx context.Context, id site.OrgID, change OrgChange) error {
	const field = "sharesDirectory"
	if id == site.DefaultOrg {
		return apperr.Invalid(field, "The default organization has all of its directory's accounts.")
	}
	if change.Directory != nil && !change.Directory.IsBuiltIn() {
		return apperr.Invalid(field, "Share the default organization's directory, or give another, but not both.")
	}
	home, err := o.registry.Home(ctx, site.DefaultOrg)
	if err != nil {
		return err
	}
	if home.BuiltIn || home.HasDelegate() {
		return admin.Conflict(admin.Sentence(tenant.ErrNotShareable)).On(field)
	}
	return nil
}

// keepSecrets puts the saved secrets back where the entered settings have masks. It does so only for the same server,
// since a secret could otherwise be sent to another server and read there.
func keepSecrets(entered, saved directory.Config) directory.Config {
	if entered.URL != maskedURL(saved.URL) || entered.Preset != saved.Preset {
		return entered
	}
	entered.URL = saved.URL
	if entered.Key == providers.Mask {
		entered.Key = saved.Key
	}
	if entered.Pepper == providers.Mask {
		entered.Pepper = saved.Pepper
	}
	return entered
}

// urlMask is what [url.URL.Redacted] puts for a password.
const urlMask = "xxxxx"

func hasMask(config directory.Config) bool {
	inURL := strings.Contains(config.URL, ":"+urlMask+"@") || strings.Contains(config.URL, "="+urlMask)
	return inURL || config.Key == providers.Mask || config.Pepper == providers.Mask
}

func masked(config directory.Config) directory.Config {
	if config.Key != "" {
		config.Key = providers.Mask
	}
	if config.Pepper != "" {
		config.Pepper = providers.Mask
	}
	config.URL = maskedURL(config.URL)
	return config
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
func (o *Organizations) CheckDirectory(
	ctx context.Context, actor audit.Actor, siteRef string, proof directory.Proof,
) ([]directory.Finding, error) {
	site, err := o.access.Site(ctx, actor, site.Admin, siteRef)
	if err != nil {
		return nil, err
	}
	if proof.Password != "" {
		tested := audit.New(&site.Site, actor, audit.PasswordTested)
		tested.Address = proof.Who.Key()
		if err := o.store.Write(ctx, func(tx *store.Tx) error { return tx.Record(tested) }); err != nil {
			return nil, err
		}
	}
	if checker, ok := site.Directory.(directory.Checker); ok {
		return checker.Check(ctx, proof), nil
	}
	if site.BuiltIn {
		return []directory.Finding{{Level: directory.OK, Text: "the accounts are in the built-in store"}}, nil
	}
	if err := site.ProbeDirectory(ctx); err != nil {
		return []directory.Finding{{Level: directory.Failure, Text: err.Error()}}, nil
	}
	return []directory.Finding{{Level: directory.OK, Text: "the directory answers a look-up"}}, nil
}
