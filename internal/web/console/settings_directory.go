package console

import (
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/site"
)

// sharedPreset is the form's value for sharing the default organization's directory.
const sharedPreset = "shared"

type directorySection struct {
	Organization string
	// FromEnvironment is set if choosing no directory means the one in the environment, not the built-in one.
	FromEnvironment bool
	// CanShare is set if the default organization's directory is on offer.
	CanShare bool
	// Applications are those whose tables are known.
	Applications []option
	SavedPreset  string
}

type finding struct {
	Level     badge
	Text, Fix string
}

func (e *editor) directory() error {
	org, err := e.organization()
	if err != nil {
		return err
	}
	home, err := e.req.services.FindSite(e.req.ctx, string(site.Default))
	if err != nil {
		return err
	}
	isShareable := org.ID != site.DefaultOrg && !home.BuiltIn && !home.HasDelegate()
	config := org.Directory
	e.view.Directory = directorySection{
		Organization:    org.Name,
		FromEnvironment: org.ID == site.DefaultOrg && e.req.services.Defaults.HasDirectory,
		CanShare:        isShareable || org.SharesDirectory,
		Applications:    applicationOptions(),
		SavedPreset:     config.Preset,
	}
	preset := textField("preset", &config.Preset)
	if config.Preset == "" && config.URL != "" {
		preset.Values = []string{"generic"}
	}
	if org.SharesDirectory {
		preset.Values = []string{sharedPreset}
	}
	e.view.Form = newForm(
		preset,
		textField("directory", &config.URL),
		secretField("key", &config.Key),
		secretField("pepper", &config.Pepper),
		linesField("options", &config.Options),
	)
	wasBuiltIn := config.IsBuiltIn()
	e.save = func() error {
		if config.Preset == "" && wasBuiltIn && config.URL+config.Key != "" {
			return apperr.Invalid("preset", "Choose what kind of directory this is.")
		}
		shares := config.Preset == sharedPreset
		if config.Preset == "" || shares {
			config = directory.Config{}
		}
		return e.updateOrganization(sites.OrgChange{Directory: &config, SharesDirectory: &shares})
	}
	return nil
}

func applicationOptions() []option {
	var options []option
	for _, name := range mapping.Presets() {
		preset, err := mapping.Preset(name)
		if err == nil && preset.Application != "" {
			options = append(options, option{Value: name, Label: preset.Application})
		}
	}
	return options
}

// checkDirectory shows what was found even if the check then failed.
func (e *editor) checkDirectory() error {
	found, err := e.req.services.Organizations.CheckDirectory(e.req.ctx, e.req.actor, e.saved.Slug, directory.Proof{})
	for _, item := range found {
		shown := finding{Level: findingBadge(item.Level), Text: item.Text, Fix: item.Fix}
		e.view.Findings = append(e.view.Findings, shown)
	}
	return err
}
