// Package admin is the parent of the packages that hold what staff and API tokens can do, and has what they share:
// role checks, look-ups, paging and refusals.
//
// Every method in those packages checks its actor's role, and audits each change with that actor. So the console, the
// admin API and the command line add no rules of their own.
package admin

import (
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/tenant/members"
)

// CLI is whoever runs a command, and so already holds the key and the database.
var CLI = audit.Actor{Name: "cli", Role: site.Admin}

// Require refuses an actor who does not have the role. An admin has both roles.
func Require(actor audit.Actor, role site.Role) error {
	switch actor.Role {
	case site.Admin, role:
		return nil
	case site.Support:
		return apperr.English(apperr.Forbidden, "Only an admin can do this.")
	}
	return Unauthenticated()
}

// AsStaff returns the client as the actor that a member of staff is. Any other member gets no role, so every method
// refuses that actor.
func AsStaff(client audit.Actor, member members.Member) audit.Actor {
	if member.OrgID == site.StaffOrg {
		client.Name = "staff:" + member.EmailKey()
		client.Role = member.Role
		client.AccountID = member.ID
	}
	return client
}

// CheckRole refuses a role that the organization's accounts cannot have.
func CheckRole(org site.OrgID, role site.Role) error {
	isStaff := org == site.StaffOrg
	if isStaff && role != site.Admin && role != site.Support {
		return apperr.Invalid("role", "The role must be admin or support.")
	}
	if !isStaff && role != site.Owner && role != site.Member {
		return apperr.Invalid("role", "The role must be owner or member.")
	}
	return nil
}

// ParseEmail reads an address that staff typed.
func ParseEmail(typed string) (account.Identifier, error) {
	who, err := account.ParseIdentifier(typed)
	if err != nil || !who.IsEmail() {
		return who, apperr.New(apperr.InvalidIdentifier, "error.invalid_email").On("email")
	}
	return who, nil
}

// InstallationEvent returns an audit event about the whole installation.
func InstallationEvent(actor audit.Actor, step audit.Type, detail string) audit.Event {
	console := &site.Site{ID: site.Console, OrgID: site.StaffOrg}
	return audit.New(console, actor, step).With(audit.OK, detail)
}

// Detail builds the detail of an audit event from the parts that apply.
type Detail []string

// AddIf adds a part if it applies.
func (d *Detail) AddIf(applies bool, part string) {
	if applies {
		*d = append(*d, part)
	}
}

func (d Detail) String() string { return strings.Join(d, ", ") }
