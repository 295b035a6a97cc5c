package supabase

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/account"
)

// unstamped is the stamp of an account whose password was never set from here.
const unstamped = "unstamped"

// loose is a metadata value. Others write those, so one of another type reads as zero.
type loose[T string | bool | []string] struct {
	value T
	// isSet is false only for a value that is absent, null or "".
	isSet bool
}

func (l *loose[T]) UnmarshalJSON(data []byte) error {
	_ = json.Unmarshal(data, &l.value)
	l.isSet = string(data) != "null" && string(data) != `""`
	return nil
}

type factor struct {
	Status string `json:"status"`
}

type user struct {
	ID               account.ID `json:"id"`
	Email            string     `json:"email"`
	Phone            string     `json:"phone"`
	EmailConfirmedAt time.Time  `json:"email_confirmed_at"`
	PhoneConfirmedAt time.Time  `json:"phone_confirmed_at"`
	BannedUntil      time.Time  `json:"banned_until"`
	CreatedAt        time.Time  `json:"created_at"`
	DeletedAt        time.Time  `json:"deleted_at"`
	Anonymous        bool       `json:"is_anonymous"`
	Factors          []factor   `json:"factors"`
	App              struct {
		Providers  loose[[]string] `json:"providers"`
		ForceReset loose[bool]     `json:"force_password_reset"`
		Stamp      loose[string]   `json:"password_stamp"`
		// RevokedStamp is written, in place of Stamp, with a random password for a user who seemed to have none.
		RevokedStamp loose[string] `json:"revoked_stamp"`
	} `json:"app_metadata"`
	Profile profile `json:"user_metadata"`
}

// profile is user_metadata. Users can write it, so its copy of the forced-change flag is never read.
type profile struct {
	FullName  loose[string] `json:"full_name"`
	Name      loose[string] `json:"name"`
	FirstName loose[string] `json:"first_name"`
	LastName  loose[string] `json:"last_name"`
	City      loose[string] `json:"city"`
	Role      loose[string] `json:"role"`
}

func (p profile) name() string {
	return cmp.Or(p.FullName.value, p.Name.value, strings.TrimSpace(p.FirstName.value+" "+p.LastName.value))
}

// isAccount is false for the rows of auth.users that nobody can sign in to.
func (u user) isAccount() bool { return u.DeletedAt.IsZero() && !u.Anonymous }

// hasPassword is a guess, since the API does not say. Only a user known to use other providers alone has none.
func (u user) hasPassword() bool {
	if u.App.Stamp.value != "" {
		return true
	}
	if u.App.RevokedStamp.value != "" {
		// Supabase may have added the email provider because of that random password.
		return false
	}
	providers := u.App.Providers.value
	return len(providers) == 0 || slices.Contains(providers, "email") || slices.Contains(providers, "phone")
}

func (u user) account() account.Account {
	a := account.Account{
		ID:                 u.ID,
		Email:              u.Email,
		Name:               u.Profile.name(),
		Disabled:           u.BannedUntil.After(time.Now()),
		HasPassword:        u.hasPassword(),
		SecondFactor:       slices.Contains(u.Factors, factor{"verified"}),
		MustChangePassword: u.App.ForceReset.value,
		PasswordStamp:      cmp.Or(u.App.RevokedStamp.value, u.App.Stamp.value, unstamped),
	}
	if u.Phone != "" && !u.PhoneConfirmedAt.IsZero() {
		a.Phone = "+" + strings.TrimPrefix(u.Phone, "+")
	}
	return a
}
