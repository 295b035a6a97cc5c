package console

import (
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/site"
)

type passwordsSection struct {
	Organization string
	// Inherited are the installation's settings, and InheritedRules the name of its policy.
	Inherited      site.OrgSettings
	InheritedRules string
}

func (e *editor) passwords() error {
	org, err := e.organization()
	if err != nil {
		return err
	}
	inherited := e.req.services.Defaults.Org
	e.view.Passwords = passwordsSection{
		Organization:   org.Name,
		Inherited:      inherited,
		InheritedRules: string(inherited.Policy.Rules(false).Preset),
	}
	own := &org.Own
	validate := func() error { return own.Validate() }
	e.view.Form = newForm(
		textField("policy", &own.Policy.Preset).validated(validate),
		numberField("minLength", &own.Policy.MinLength).validated(validate),
		numberField("history", &own.Policy.History).validated(validate),
		textField("pwnedCheck", &own.PwnedCheck),
		textField("firstPassword", &own.FirstPassword),
		textField("name", &org.Name).required(),
	)
	e.save = func() error { return e.updateOrganization(sites.OrgChange{Name: &org.Name, Settings: own}) }
	return nil
}
