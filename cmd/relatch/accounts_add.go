package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/alecthomas/kong"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
)

// siteFlag is shared by the commands that work in one site's organization.
type siteFlag struct {
	Site string `placeholder:"SLUG" help:"The site whose organization is meant, if not the default one."`
}

type addCommand struct {
	Email string `arg:"" help:"Its address."`

	Target        siteFlag `embed:""`
	Handle        string   `help:"A user name to sign in with." placeholder:"HANDLE"`
	Name          string   `help:"The person's name." placeholder:"NAME"`
	Role          string   `help:"member, which is the default, or owner." placeholder:"ROLE"`
	Invite        bool     `help:"Mail an invitation."`
	Password      *string  `xor:"password" placeholder:"PASSWORD" help:"${passwordHelp}"`
	PasswordStdin bool     `xor:"password" help:"Ask for the password, or read it from standard input."`
}

var addHelp = kong.Vars{
	"passwordHelp": "Its password. Other users of this machine can see a flag.",
}

func (addCommand) Help() string {
	return `Examples:

  relatch accounts add ana@example.com --invite
  relatch accounts add bo@example.com --role owner --password-stdin < password.txt`
}

func (c *addCommand) Run(ctx context.Context, given *settings) error {
	return given.with(ctx, func(instance *app.App) error {
		password, err := c.password(ctx)
		if err != nil {
			return err
		}
		wanted := accounts.NewAccount{
			Site:     c.Target.Site,
			Email:    c.Email,
			Handle:   c.Handle,
			Name:     c.Name,
			Role:     site.Role(c.Role),
			Password: password,
			Invite:   c.Invite,
		}
		made, err := instance.Admin.AccountCreator.Create(ctx, admin.CLI, wanted)
		if err != nil {
			return err
		}
		fmt.Printf("Added %s as %s, with the id %s.\n", made.Email, made.Role, made.ID)
		if c.Invite {
			fmt.Println(mailIsQueued)
		} else if !made.HasPassword {
			fmt.Println("It has no password yet. One can be set at", made.Site.URL.Link(sitepath.Forgot))
		}
		return nil
	})
}

// password returns the password that the flags give, or nothing for an account without one.
func (c *addCommand) password(ctx context.Context) (string, error) {
	switch {
	case c.PasswordStdin:
		return readPassword(ctx, c.Email)
	case c.Password == nil:
		return "", nil
	case *c.Password == "":
		return "", errors.New("--password is empty; leave it out for an account without one")
	}
	return *c.Password, nil
}
