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

// fields holds what the calls take. Each sets only its own.
type fields struct {
	Email    string     `json:"email,omitzero"`
	Phone    string     `json:"phone,omitzero"`
	Password string     `json:"password,omitzero"`
	Confirm  bool       `json:"email_confirm,omitzero"`
	App      *appChange `json:"app_metadata,omitzero"`
	Profile  struct {
		FullName string `json:"full_name"`
	} `json:"user_metadata,omitzero"`
}

// appChange is merged into app_metadata, which users can read but not write.
type appChange struct {
	// ForceReset is sent as null when nil, which deletes the key.
	ForceReset *bool  `json:"force_password_reset"`
	Stamp      string `json:"password_stamp,omitzero"`
}

// loose is a metadata value. Others write those, so one of another type reads as zero.
type loose[T string | bool | []string] struct{ value T }

func (l *loose[T]) UnmarshalJSON(data []byte) error {
	_ = json.Unmarshal(data, &l.value)
	return nil
}

type factor struct {
	Status string `json:"status"`
}

type user struct {
	ID               account.ID `json:"id"`
	Email            string     `json:"email"`
	Phone            string     `json:"phone"`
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
	} `json:"app_metadata"`
	Profile struct {
		FullName loose[string] `json:"full_name"`
		Name     loose[string] `json:"name"`
	} `json:"user_metadata"`
}

// isAccount is false for the rows of auth.users that nobody can sign in to.
func (u user) isAccount() bool { return u.DeletedAt.IsZero() && !u.Anonymous }

func (u user) account() account.Account {
	providers := u.App.Providers.value
	// The API does not say, so only an account known to use other providers alone has none.
	hasPassword := len(providers) == 0 || u.App.Stamp.value != "" ||
		slices.Contains(providers, "email") || slices.Contains(providers, "phone")
	a := account.Account{
		ID:                 u.ID,
		Email:              u.Email,
		Name:               cmp.Or(u.Profile.FullName.value, u.Profile.Name.value),
		Disabled:           u.BannedUntil.After(time.Now()),
		HasPassword:        hasPassword,
		SecondFactor:       slices.Contains(u.Factors, factor{"verified"}),
		MustChangePassword: u.App.ForceReset.value,
		PasswordStamp:      cmp.Or(u.App.Stamp.value, unstamped),
	}
	if u.Phone != "" && !u.PhoneConfirmedAt.IsZero() {
		a.Phone = "+" + strings.TrimPrefix(u.Phone, "+")
	}
	return a
}
