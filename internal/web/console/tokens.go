package console

import (
	"time"

	"github.com/relatch/relatch/internal/admin/staff"
	"github.com/relatch/relatch/internal/site"
)

type tokensView struct {
	page
	Tokens []tokenRow
}

type tokenRow struct {
	Name, Role, Creator string
	Created, LastUsed   time.Time
	Revoked             bool
	RevokePath          string
}

func (req *request) listTokens() error {
	found, err := req.services.Tokens.List(req.ctx, req.actor, req.paging())
	if err != nil {
		return err
	}
	view := &tokensView{}
	for _, token := range found.Items {
		view.Tokens = append(view.Tokens, tokenRow{
			Name:       token.Name,
			Role:       capital(token.Role),
			Creator:    actorName(token.CreatedBy),
			Created:    token.CreatedAt,
			LastUsed:   token.UsedAt,
			Revoked:    !token.RevokedAt.IsZero(),
			RevokePath: req.path("/tokens/" + token.ID + "/revoke"),
		})
	}
	view.nextCursor = found.Next
	return req.render("tokens", view)
}

type tokenView struct {
	page
	Name string
	// Secret is known only just after the token is made.
	Secret string
}

func (req *request) newToken() error {
	var name string
	role := site.Support
	view := &page{Form: newForm(textField("name", &name).required(), textField("role", &role))}
	return req.serveForm("token-new", view, func() error {
		_, secret, err := req.services.Tokens.Create(req.ctx, req.actor, name, role)
		if err != nil {
			return err
		}
		return req.render("token-created", &tokenView{Name: name, Secret: secret})
	})
}

func (req *request) revokeToken() error {
	id := req.r.PathValue("id")
	token, err := findListed(req, req.services.Tokens.List, func(listed staff.Token) bool { return listed.ID == id })
	if err != nil {
		return err
	}
	view := &tokenView{Name: token.Name}
	view.Form = newForm()
	return req.serveForm("token-revoke", view, func() error {
		if err := req.services.Tokens.Revoke(req.ctx, req.actor, token.ID); err != nil {
			return req.redirectRefusal(req.path("/tokens"), err)
		}
		return req.done(req.path("/tokens"), "The token was revoked.")
	})
}
