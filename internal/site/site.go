// Package site describes organizations and their sites, and builds every URL
// that Relatch hands out.
package site

import (
	"errors"
	"regexp"
	"slices"

	"github.com/relatch/relatch/internal/password"
)

// OrgID names an organization.
type OrgID string

// ID names a site.
type ID string

// Two organizations always exist, each with one site. Staff are the accounts of
// the second, which keeps them apart from everyone else and gives them the same
// sign-in, reset and invitations.
const (
	DefaultOrg OrgID = "default"
	Default    ID    = "default"
	StaffOrg   OrgID = "staff"
	Console    ID    = "console"
)

// Role is what an account may do.
type Role string

// Member and Owner are roles of accounts; Support and Admin, of staff and API tokens.
const (
	Member  Role = "member"
	Owner   Role = "owner"
	Support Role = "support"
	Admin   Role = "admin"
)

// Privileged reports whether the role is held to the stronger password rules.
func (r Role) Privileged() bool { return r != Member }

// Switch is a setting that is on, off, or inherited.
type Switch string

// The positions of a [Switch].
const (
	Inherit Switch = ""
	On      Switch = "on"
	Off     Switch = "off"
)

// SwitchOf returns On or Off.
func SwitchOf(on bool) Switch {
	if on {
		return On
	}
	return Off
}

// IsOn reports whether the switch is On.
func (s Switch) IsOn() bool { return s == On }

// OrgSettings are an organization's rules for its accounts. Zero fields are inherited.
type OrgSettings struct {
	Policy password.Policy `json:"policy,omitzero"`
	// PwnedCheck refuses passwords that the Pwned Passwords service knows.
	PwnedCheck Switch `json:"pwned_check,omitzero"`
	// FirstPassword lets a reset give a password to an account of an outside directory that has none.
	FirstPassword Switch `json:"first_password,omitzero"`
}

// Site is a site with everything that it inherits filled in.
type Site struct {
	ID    ID
	OrgID OrgID
	Slug  string
	Name  string
	URL   URL
	// Logo identifies the present logo. Its Version is empty if there is none.
	Logo LogoRef
	Settings
	OrgSettings
}

// IsConsole reports whether this is the staff's site.
func (s *Site) IsConsole() bool { return s.ID == Console }

var (
	slugForm      = regexp.MustCompile(`^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$`)
	reservedSlugs = []string{
		"account", "accounts", "admin", "api", "app", "assets", "auth", "autoconfig", "autodiscover", "cdn",
		"console", "default", "ftp", "help", "hq", "hqadmin", "imap", "localhost", "login", "mail", "mta-sts",
		"mx", "ns1", "ns2", "relatch", "smtp", "sso", "staff", "static", "status", "support", "www",
	}
)

// CheckSlug says why a new site cannot have the slug, if it cannot.
func CheckSlug(slug string) error {
	switch {
	case !slugForm.MatchString(slug):
		return errors.New("use 1 to 63 lower-case letters, digits and inner hyphens")
	case len(slug) > 3 && slug[2:4] == "--":
		return errors.New("two hyphens in third and fourth place are reserved for international domain names")
	case slices.Contains(reservedSlugs, slug):
		return errors.New("this name is reserved; choose another")
	}
	return nil
}

// Title tells the site from its organization's others. The default site has no name but its brand.
func (s *Site) Title() string {
	if s.ID == Default || s.ID == Console {
		return s.Brand
	}
	return s.Name
}
