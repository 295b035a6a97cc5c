package admin

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// tokenPrefix lets secret scanners recognise a leaked token.
const tokenPrefix = "rlt_"

// provisioningName is what the audit log calls the token from the settings.
const provisioningName = "RELATCH_ADMIN_TOKEN"

// AsToken returns the client as the actor that a bearer token makes it.
func (s *Service) AsToken(ctx context.Context, client audit.Actor, bearer string) (audit.Actor, error) {
	digest := s.Keys.Digest(secret.APIToken, bearer)
	if s.ProvisioningToken != "" && s.Keys.Matches(digest, secret.APIToken, s.ProvisioningToken) {
		client.Name, client.Role = "token:"+provisioningName, site.Admin
		return client, nil
	}
	t, err := s.Store.Read(ctx).TokenByDigest(s.Keys.Digests(secret.APIToken, bearer))
	if errors.Is(err, store.ErrNotFound) {
		return client, Unauthenticated()
	}
	if err != nil {
		return client, err
	}
	if s.Clock.Now().Sub(t.UsedAt) > time.Minute {
		err = s.Store.Write(ctx, func(tx *store.Tx) error { return tx.UseToken(t.ID, digest) })
	}
	client.Name, client.Role = "token:"+t.Name, t.Role
	return client, err
}

// CreateToken returns a new API token and, this once, its secret.
func (s *Service) CreateToken(ctx context.Context, actor audit.Actor, name string, role site.Role) (store.Token, string, error) {
	t := store.Token{Name: strings.TrimSpace(name), Role: role, CreatedBy: actor.Name}
	if err := Require(actor, site.Admin); err != nil {
		return t, "", err
	}
	if t.Name == "" || !site.IsLine(t.Name, 80) {
		return t, "", apperr.Invalid("name", "Give the token a name of up to 80 characters.")
	}
	if t.Name == provisioningName {
		return t, "", apperr.Invalid("name", "This name is reserved for the token in the server's settings.")
	}
	if err := checkRole(site.StaffOrg, role); err != nil {
		return t, "", err
	}
	plain := tokenPrefix + secret.Token(32)
	t.Digest = s.Keys.Digest(secret.APIToken, plain)
	err := s.Store.Write(ctx, func(tx *store.Tx) error {
		// The log names a token's actions by its name alone.
		if taken, err := tx.HasToken(t.Name); taken || err != nil {
			return cmp.Or(err, error(apperr.English(apperr.Conflict, "A token in use already has this name.").On("name")))
		}
		t.ID, t.CreatedAt = store.NewID(tx.Now), tx.Now
		if err := tx.AddToken(t); err != nil {
			return err
		}
		return tx.Record(installationEvent(actor, audit.TokenCreated, t.Name+" ("+string(role)+")"))
	})
	return t, plain, err
}

// Tokens lists the API tokens.
func (s *Service) Tokens(ctx context.Context, actor audit.Actor, p Paging) (Page[store.Token], error) {
	if err := Require(actor, site.Admin); err != nil {
		return Page[store.Token]{}, err
	}
	rows, err := s.Store.Read(ctx).Tokens(p.Cursor, p.Size()+1)
	return pageOf(p, rows, func(t store.Token) string { return t.ID }), err
}

// RevokeToken ends an API token at once, on every node.
func (s *Service) RevokeToken(ctx context.Context, actor audit.Actor, id string) error {
	if err := Require(actor, site.Admin); err != nil {
		return err
	}
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		name, err := tx.RevokeToken(id)
		if err != nil {
			return missing(err, "token in use")
		}
		return tx.Record(installationEvent(actor, audit.TokenRevoked, name))
	})
}
