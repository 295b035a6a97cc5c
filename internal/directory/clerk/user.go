package clerk

import (
	"slices"
	"strconv"
	"strings"

	"github.com/relatch/relatch/account"
)

// user is the part of a user object that both APIs share.
type user struct {
	ID                string    `json:"id"`
	Username          string    `json:"username"`
	FirstName         string    `json:"first_name"`
	LastName          string    `json:"last_name"`
	Locale            string    `json:"locale"`
	PrimaryEmailID    string    `json:"primary_email_address_id"`
	PrimaryPhoneID    string    `json:"primary_phone_number_id"`
	Emails            []contact `json:"email_addresses"`
	Phones            []contact `json:"phone_numbers"`
	PasswordEnabled   bool      `json:"password_enabled"`
	PasswordUpdatedAt int64     `json:"password_last_updated_at"`
	CreatedAt         int64     `json:"created_at"`
	TwoFactorEnabled  bool      `json:"two_factor_enabled"`
	Banned            bool      `json:"banned"`
	Deprovisioned     bool      `json:"deprovisioned"`
	Locked            bool      `json:"locked"`
	// RequiresReset is nil when Clerk does not say; its schema omits the field.
	RequiresReset *bool `json:"requires_password_reset"`
}

type contact struct {
	ID           string `json:"id"`
	Email        string `json:"email_address"`
	Phone        string `json:"phone_number"`
	Verification struct {
		Status string `json:"status"`
	} `json:"verification"`
}

func (c contact) verified() bool { return c.Verification.Status == "verified" }

// reachable returns the primary contact if it is verified, or else the first that is.
func reachable(contacts []contact, primaryID string) (best contact) {
	for _, c := range contacts {
		if c.verified() && (c.ID == primaryID || best.ID == "") {
			best = c
		}
	}
	return best
}

// account gives the same address however the user was found, since a link is
// bound to it and checked again by id.
func (u user) account() account.Account {
	return account.Account{
		ID:                 account.ID(u.ID),
		Email:              reachable(u.Emails, u.PrimaryEmailID).Email,
		Handle:             u.Username,
		Name:               strings.TrimSpace(u.FirstName + " " + u.LastName),
		Phone:              reachable(u.Phones, u.PrimaryPhoneID).Phone,
		Language:           u.Locale,
		Disabled:           u.Banned || u.Deprovisioned,
		HasPassword:        u.PasswordEnabled,
		SecondFactor:       u.TwoFactorEnabled,
		MustChangePassword: u.isMarked(),
		PasswordStamp:      strconv.FormatInt(u.PasswordUpdatedAt, 10),
	}
}

// isMarked reports whether Clerk says that the user must choose a new password.
func (u user) isMarked() bool { return u.RequiresReset != nil && *u.RequiresReset }

// isUnmarked reports whether Clerk says that the user need not. If it says nothing, the user is neither.
func (u user) isUnmarked() bool { return u.RequiresReset != nil && !*u.RequiresReset }

// answersTo reports whether who is the username or any verified address.
func (u user) answersTo(who account.Identifier) bool {
	return who.Matches(u.account()) || slices.ContainsFunc(u.Emails, func(c contact) bool {
		return c.verified() && who.Matches(account.Account{Email: c.Email})
	})
}
