package factor

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/recovery/ratelimit"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

const (
	maxPasskeys          = 20
	maxPasskeyNameLength = 60
)

// Passkeys adds, removes and uses passkeys (WebAuthn).
type Passkeys struct {
	store      *store.Store
	members    *members.Finder
	passwords  *signin.Passwords
	sessions   *signin.Sessions
	challenges *challenge.Service
	limiter    *ratelimit.Limiter
}

// NewPasskeys returns the service.
func NewPasskeys(
	db *store.Store, members *members.Finder, passwords *signin.Passwords, sessions *signin.Sessions,
	challenges *challenge.Service, limiter *ratelimit.Limiter,
) *Passkeys {
	return &Passkeys{
		store:      db,
		members:    members,
		passwords:  passwords,
		sessions:   sessions,
		challenges: challenges,
		limiter:    limiter,
	}
}

// Passkey is what a member is shown of one of their passkeys.
type Passkey struct {
	ID, Name          string
	CreatedAt, UsedAt time.Time
}

func describe(row store.Passkey) Passkey {
	return Passkey{ID: row.ID, Name: row.Name, CreatedAt: row.CreatedAt, UsedAt: row.UsedAt}
}

// List returns the member's passkeys at the site, oldest first.
func (p *Passkeys) List(ctx context.Context, site *tenant.Site, current signin.Session) ([]Passkey, error) {
	rows, err := p.store.Read(ctx).Passkeys(site.ID, current.AccountID)
	if err != nil {
		return nil, err
	}
	list := make([]Passkey, len(rows))
	for i, row := range rows {
		list[i] = describe(row)
	}
	return list, nil
}

// checkMayAdd lets a session that is required to add a passkey add the account's first, and no further one.
func checkMayAdd(current signin.Session, existing int) error {
	if current.MustChange() || current.NeedsPasskey && existing > 0 {
		return current.RequiredAction()
	}
	if existing >= maxPasskeys {
		return apperr.Say(apperr.Conflict, locale.Text{Key: "error.too_many_passkeys", Count: maxPasskeys})
	}
	return nil
}

// BeginAdding asks for the password again, and starts a registration. The session may have a required action.
func (p *Passkeys) BeginAdding(
	ctx context.Context, site *tenant.Site, actor audit.Actor, current signin.Session, password string,
) (Ceremony, error) {
	party, err := relyingParty(site)
	if err != nil {
		return Ceremony{}, err
	}
	existing, err := p.store.Read(ctx).Passkeys(site.ID, current.AccountID)
	if err != nil {
		return Ceremony{}, err
	}
	if err := checkMayAdd(current, len(existing)); err != nil {
		return Ceremony{}, err
	}
	current, err = p.passwords.Confirm(ctx, site, actor, current, password)
	if err != nil {
		return Ceremony{}, err
	}
	user, err := newPasskeyUser(current.Member, existing...)
	if err != nil {
		return Ceremony{}, err
	}
	excludeExisting := webauthn.WithExclusions(webauthn.Credentials(user.credentials).CredentialDescriptors())
	creation, state, err := party.BeginRegistration(user, excludeExisting)
	if err != nil {
		return Ceremony{}, err
	}
	options, err := json.Marshal(creation.Response)
	if err != nil {
		return Ceremony{}, err
	}
	return p.startCeremony(ctx, site, actor, current.Member, options, state)
}

// Registration is the browser's answer to [Passkeys.BeginAdding].
type Registration struct {
	// Token is the ceremony's.
	Token string
	// Name is what the member calls the passkey. It may be empty.
	Name string
	// Credential is the JSON form of what navigator.credentials.create gave.
	Credential []byte
}

// Add finishes a registration. The session may have a required action.
func (p *Passkeys) Add(
	ctx context.Context, site *tenant.Site, actor audit.Actor, current signin.Session, in Registration,
) (Passkey, error) {
	passkey, ceremonyID, err := p.checkRegistration(ctx, site, current, in)
	if err != nil {
		return Passkey{}, err
	}
	err = p.whileLocked(ctx, site, current, func(tx *store.Tx, owner store.Account, existing int) error {
		if err := checkMayAdd(current, existing); err != nil {
			return err
		}
		if err := challenge.Spend(tx, ceremonyID); err != nil {
			return err
		}
		passkey.ID = store.NewID(tx.Now)
		passkey.CreatedAt = tx.Now
		if err := tx.AddPasskey(passkey); err != nil {
			return err
		}
		if err := tx.SetSessionMethod(current.ID, store.ByPasskey); err != nil {
			return err
		}
		return change{step: audit.FactorAdded, notice: message.PasskeyAdded}.record(tx, site, actor, owner)
	})
	if errors.Is(err, store.ErrTaken) {
		return Passkey{}, passkeyRefused(err)
	}
	return describe(passkey), err
}

// checkRegistration returns the passkey to store, and the id of the ceremony to spend.
func (p *Passkeys) checkRegistration(
	ctx context.Context, site *tenant.Site, current signin.Session, in Registration,
) (passkey store.Passkey, ceremonyID string, err error) {
	party, err := relyingParty(site)
	if err != nil {
		return passkey, "", err
	}
	name, err := checkName(cmp.Or(strings.TrimSpace(in.Name), "Passkey"))
	if err != nil {
		return passkey, "", err
	}
	ceremonyID, state, err := p.resumeCeremony(ctx, site, in.Token, current.AccountID)
	if err != nil {
		return passkey, "", err
	}
	parsed, err := protocol.ParseCredentialCreationResponseBytes(in.Credential)
	if err != nil {
		return passkey, "", passkeyRefused(err)
	}
	created, err := party.CreateCredential(passkeyUser{member: current.Member}, state, parsed)
	if err != nil {
		return passkey, "", passkeyRefused(err)
	}
	record, err := json.Marshal(created)
	passkey = store.Passkey{
		OrgID:        site.OrgID,
		SiteID:       site.ID,
		AccountID:    current.AccountID,
		CredentialID: created.ID,
		Credential:   string(record),
		Name:         name,
	}
	return passkey, ceremonyID, err
}

// Rename renames one of the member's passkeys.
func (p *Passkeys) Rename(ctx context.Context, site *tenant.Site, current signin.Session, id, typedName string) error {
	name, err := checkName(typedName)
	if err != nil {
		return err
	}
	return p.whileLocked(ctx, site, current, func(tx *store.Tx, owner store.Account, _ int) error {
		return tx.RenamePasskey(site.ID, owner.ID, id, name)
	})
}

// Remove asks for the password again, and removes one of the member's passkeys.
func (p *Passkeys) Remove(
	ctx context.Context, site *tenant.Site, actor audit.Actor, current signin.Session, password, id string,
) error {
	if _, err := p.passwords.Confirm(ctx, site, actor, current, password); err != nil {
		return err
	}
	return p.whileLocked(ctx, site, current, func(tx *store.Tx, owner store.Account, existing int) error {
		if existing == 1 && site.PasskeyRequired {
			return apperr.New(apperr.Conflict, "error.last_passkey")
		}
		if err := tx.DeletePasskey(site.ID, owner.ID, id); err != nil {
			return err
		}
		return change{step: audit.FactorRemoved, notice: message.PasskeyRemoved}.record(tx, site, actor, owner)
	})
}

// whileLocked runs write with the member's account locked, and tells it how many passkeys the account has.
func (p *Passkeys) whileLocked(
	ctx context.Context, site *tenant.Site, current signin.Session,
	write func(tx *store.Tx, owner store.Account, existing int) error,
) error {
	err := p.store.Write(ctx, func(tx *store.Tx) error {
		owner, err := credential.LockSignedIn(tx, current.Session)
		if err != nil {
			return err
		}
		existing, err := tx.Passkeys(site.ID, owner.ID)
		if err != nil {
			return err
		}
		return write(tx, owner, len(existing))
	})
	if errors.Is(err, store.ErrNotFound) {
		return apperr.New(apperr.NotFound, "error.not_found")
	}
	return err
}

func checkName(typed string) (string, error) {
	name := strings.TrimSpace(typed)
	if name == "" || !site.IsLine(name, maxPasskeyNameLength) {
		rule := locale.Text{Key: "error.passkey_name", Count: maxPasskeyNameLength}
		return "", apperr.Say(apperr.InvalidRequest, rule).On("name")
	}
	return name, nil
}
