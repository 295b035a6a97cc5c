package directory

import (
	"context"

	"github.com/relatch/relatch/account"
)

// MailboxConfirmer is a directory that keeps out accounts whose address is unconfirmed.
type MailboxConfirmer interface {
	// SetPasswordAndConfirm is SetPassword for someone who has just proved to hold the account's mailbox. It also
	// marks the address as confirmed.
	SetPasswordAndConfirm(ctx context.Context, id account.ID, password string) error
}

// Owner is what an application may want to know of a franchise's owner.
type Owner struct {
	FirstName, LastName string
	// City is the franchise's name, as it was typed.
	City string
}

// OwnerKeeper is an [account.Creator] that has a place for a franchise owner's details.
type OwnerKeeper interface {
	// CreateOwner is like Create. It also stores the details, and sets the forced-change flag.
	CreateOwner(ctx context.Context, a account.Account, owner Owner) (account.Account, error)

	// DescribeOwner stores those of the details that an existing account lacks, and changes nothing else.
	DescribeOwner(ctx context.Context, id account.ID, owner Owner) error
}

// CreationChecker is an [account.Creator] whose set-up decides whether it can make accounts.
type CreationChecker interface {
	// CanCreate reports whether Create can work for an account that has only an address and a name. It makes nothing.
	CanCreate(ctx context.Context) (bool, error)
}

type bulkKey struct{}

// InBulk returns a context for work on many accounts. A directory with a rate limit keeps part of that limit from such
// work, so that people's own resets and sign-ins still get through.
func InBulk(ctx context.Context) context.Context { return context.WithValue(ctx, bulkKey{}, true) }

// IsBulk reports whether the context came from [InBulk].
func IsBulk(ctx context.Context) bool { return ctx.Value(bulkKey{}) != nil }
