package staff

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

const (
	// tokenPrefix lets secret scanners recognise a leaked token.
	tokenPrefix        = "rlt_"
	tokenBytes         = 32
	maxTokenNameLength = 80
	// provisioningName is what the audit log calls the token from the settings.
	provisioningName = "RELATCH_ADMIN_TOKEN"
)

// Tokens makes, checks and revokes API tokens.
type Tokens struct {
	store *store.Store
	keys  *secret.Ring
	clock clock.Clock
	// provisioning is the admin token from the settings, or empty.
	provisioning string
}

// NewTokens returns the service.
func NewTokens(db *store.Store, keys *secret.Ring, clock clock.Clock, provisioning string) *Tokens {
	return &Tokens{store: db, keys: keys, clock: clock, provisioning: provisioning}
}

// Token is an API token as staff see it. It has no Digest.
type Token store.Token

func describeToken(row store.Token) Token {
	row.Digest = nil
	return Token(row)
}

// Authenticate returns the client as the actor that a bearer token makes it.
func (t *Tokens) Authenticate(ctx context.Context, client audit.Actor, bearer string) (audit.Actor, error) {
	digest := t.keys.Digest(secret.APIToken, bearer)
	if t.provisioning != "" && t.keys.Matches(digest, secret.APIToken, t.provisioning) {
		client.Name = "token:" + provisioningName
		client.Role = site.Admin
		return client, nil
	}
	row, err := t.store.Read(ctx).TokenByDigest(t.keys.Digests(secret.APIToken, bearer))
	if errors.Is(err, store.ErrNotFound) {
		return client, admin.Unauthenticated()
	}
	if err != nil {
		return client, err
	}
	if t.clock.Now().Sub(row.UsedAt) > time.Minute {
		err = t.store.Write(ctx, func(tx *store.Tx) error { return tx.UseToken(row.ID, digest) })
	}
	client.Name = "token:" + row.Name
	client.Role = row.Role
	return client, err
}

// Create returns a new API token and, this once, its secret.
func (t *Tokens) Create(ctx context.Context, actor audit.Actor, name string, role site.Role) (Token, string, error) {
	if err := admin.Require(actor, site.Admin); err != nil {
		return Token{}, "", err
	}
	name = strings.TrimSpace(name)
	if name == "" || !site.IsLine(name, maxTokenNameLength) {
		return Token{}, "", apperr.Invalid("name", "Give the token a name of up to 80 characters.")
	}
	if name == provisioningName {
		return Token{}, "", apperr.Invalid("name", "This name is reserved for the token in the server's settings.")
	}
	if err := admin.CheckRole(site.StaffOrg, role); err != nil {
		return Token{}, "", err
	}

	bearer := tokenPrefix + secret.Token(tokenBytes)
	row := store.Token{Name: name, Role: role, Digest: t.keys.Digest(secret.APIToken, bearer), CreatedBy: actor.Name}
	err := t.store.Write(ctx, func(tx *store.Tx) error {
		// The audit log names a token by its name alone.
		isTaken, err := tx.HasToken(name)
		if err != nil {
			return err
		}
		if isTaken {
			return admin.Conflict("A token in use already has this name.").On("name")
		}
		row.ID = store.NewID(tx.Now)
		row.CreatedAt = tx.Now
		if err := tx.AddToken(row); err != nil {
			return err
		}
		return tx.Record(admin.InstallationEvent(actor, audit.TokenCreated, name+" ("+string(role)+")"))
	})
	return describeToken(row), bearer, err
}

// List returns a page of API tokens, revoked ones included.
func (t *Tokens) List(ctx context.Context, actor audit.Actor, paging admin.Paging) (admin.Page[Token], error) {
	if err := admin.Require(actor, site.Admin); err != nil {
		return admin.Page[Token]{}, err
	}
	rows, err := t.store.Read(ctx).Tokens(paging.Cursor, paging.Rows())
	if err != nil {
		return admin.Page[Token]{}, err
	}
	tokens := make([]Token, len(rows))
	for i, row := range rows {
		tokens[i] = describeToken(row)
	}
	return admin.PageOf(paging, tokens, func(token Token) string { return token.ID }), nil
}

// Revoke ends an API token at once, on every node.
func (t *Tokens) Revoke(ctx context.Context, actor audit.Actor, id string) error {
	if err := admin.Require(actor, site.Admin); err != nil {
		return err
	}
	return t.store.Write(ctx, func(tx *store.Tx) error {
		name, err := tx.RevokeToken(id)
		if err != nil {
			return admin.OrNotFound(err, "token in use")
		}
		return tx.Record(admin.InstallationEvent(actor, audit.TokenRevoked, name))
	})
}
