// Package account is the contract between Relatch and the place where an
// application keeps its accounts. Implement [Directory] to reset passwords in
// a store of your own, and check it with package accounttest.
package account

// ID names one account within its directory, for as long as the account exists.
type ID string

// Account is what a directory knows of one person.
type Account struct {
	ID ID
	// Email is spelled as the directory stores it. Mail goes nowhere else.
	Email string
	// Handle is the user name, without a leading @. It may be empty.
	Handle string
	Name   string
	// Phone is a verified number in E.164 form, or empty.
	Phone string
	// Language is a BCP 47 tag, or empty.
	Language string
	// Disabled is set for a ban or deactivation, not for an automatic lock
	// after wrong passwords. A disabled account gets no reset and no sign-in.
	Disabled bool
	// HasPassword is false for an account that signs in only some other way.
	HasPassword bool
	// SignsInElsewhere is set for an account whose password another system keeps,
	// such as LDAP. It is never given one here, whatever the organization allows.
	SignsInElsewhere bool
	// SecondFactor is set when the application asks for more than a password.
	// Relatch resets such an account's password but never signs it in.
	SecondFactor bool
	// MustChangePassword is the directory's own forced-change flag, if it has one.
	MustChangePassword bool
	// PasswordStamp is any text that changes whenever the password does, such
	// as its hash. Relatch stores only a keyed digest of it, and uses that to
	// void links mailed before the change. It is empty if there is none.
	PasswordStamp string
}
