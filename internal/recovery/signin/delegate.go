package signin

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// askDelegate has a directory that cannot be searched check the identifier and the password together.
func (v *Verifier) askDelegate(
	ctx context.Context, site *tenant.Site, who account.Identifier, password string,
) verdict {
	live, err := site.Delegate().SignIn(ctx, who, password)
	_, passwordWasRight := errors.AsType[*directory.ProvenError](err)
	refused, isRefusal := errors.AsType[*account.RefusedError](err)
	_, isOutage := errors.AsType[*directory.OutageError](err)
	switch {
	case errors.Is(err, directory.ErrWrongSecret):
		return verdict{outcome: audit.WrongPassword}
	case passwordWasRight && errors.Is(err, directory.ErrSecondFactor):
		return verdict{outcome: audit.SecondFactor, refusal: signInElsewhere()}
	case passwordWasRight && isRefusal:
		return refusedByDirectory(members.Member{}, refused)
	case passwordWasRight, isOutage:
		return unavailable(members.Member{}, err)
	case err != nil:
		// Only some accounts may meet this failure, so the person must get the usual refusal.
		return verdict{outcome: audit.DirectoryFailed, detail: err.Error()}
	}

	member, err := v.members.Sync(ctx, site, live)
	if err != nil {
		return unavailable(member, err)
	}
	if !member.Enabled() {
		return verdict{member: member, outcome: audit.Disabled}
	}
	return verdict{member: member, outcome: audit.OK}
}
