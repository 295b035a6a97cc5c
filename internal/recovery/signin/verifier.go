package signin

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// maxCandidates bounds the hashes that one sign-in to a shared address can cost.
const maxCandidates = 3

// Verifier compares a typed password with an account's temporary passwords, and with its directory. It counts nothing.
type Verifier struct {
	members    *members.Finder
	challenges *challenge.Service
	hasher     *builtin.Hasher
}

// NewVerifier returns a verifier.
func NewVerifier(members *members.Finder, challenges *challenge.Service, hasher *builtin.Hasher) *Verifier {
	return &Verifier{members: members, challenges: challenges, hasher: hasher}
}

// verdict is how a password check went.
type verdict struct {
	member  members.Member
	outcome audit.Outcome
	detail  string
	// temporaryID is the challenge of the temporary password that matched, if one did.
	temporaryID string
	// refusal replaces the usual one. It is only for someone who gave the right password, or for a failure that is the
	// same for every identifier.
	refusal *apperr.Error
}

// identify finds the member whose identifier and password these are.
func (v *Verifier) identify(ctx context.Context, site *tenant.Site, who account.Identifier, password string) verdict {
	if site.HasDelegate() {
		return v.askDelegate(ctx, site, who, password)
	}
	found, err := v.members.Find(ctx, site, who)
	if err != nil {
		return unavailable(members.Member{}, err)
	}
	enabled := members.OnlyEnabled(found)
	if len(enabled) == 0 {
		return v.verifyDecoy(ctx, site, found, password)
	}

	var result verdict
	for _, member := range enabled[:min(len(enabled), maxCandidates)] {
		result = v.verify(ctx, site, member, password)
		if result.outcome == audit.OK || result.refusal != nil {
			break
		}
	}
	return result
}

// verifyDecoy does the work of a check for an identifier that names only disabled members, or nobody.
func (v *Verifier) verifyDecoy(
	ctx context.Context, site *tenant.Site, disabled []members.Member, password string,
) verdict {
	result := verdict{outcome: audit.NoAccount}
	if len(disabled) > 0 {
		result = verdict{member: disabled[0], outcome: audit.Disabled}
	}
	if decoy, ok := site.Directory.(directory.DecoyVerifier); ok {
		if err := decoy.VerifyDecoy(ctx, password); err != nil {
			return unavailable(result.member, err)
		}
	}
	// Under load a check takes longer than its padding, so the work must be alike too.
	v.hasher.Waste(ctx, password)
	return result
}

// verify checks a password against a member's temporary passwords, and then against the real one.
func (v *Verifier) verify(ctx context.Context, site *tenant.Site, member members.Member, password string) verdict {
	temporaryID, err := v.challenges.CheckTemporaryPassword(ctx, site, member, password)
	if apperr.Is(err, apperr.InvalidCredentials) {
		return verdict{member: member, outcome: audit.Expired, refusal: apperr.From(err)}
	}
	if err != nil {
		return verdict{member: member, outcome: audit.DirectoryFailed, detail: err.Error()}
	}
	if temporaryID != "" {
		return verdict{member: member, outcome: audit.OK, temporaryID: temporaryID}
	}

	verifier, ok := site.Directory.(account.Verifier)
	if !ok {
		return verdict{member: member, outcome: audit.WrongPassword}
	}
	isRight, err := verifier.VerifyPassword(ctx, member.Live.ID, password)
	if refused, ok := errors.AsType[*account.RefusedError](err); ok {
		return refusedByDirectory(member, refused)
	}
	if err != nil && failsForEveryone(site, err) {
		return unavailable(member, err)
	}
	if err != nil {
		// Only a known account gets this far, so the person must get the usual refusal.
		return verdict{member: member, outcome: audit.DirectoryFailed, detail: err.Error()}
	}
	if !isRight {
		return verdict{member: member, outcome: audit.WrongPassword}
	}
	return verdict{member: member, outcome: audit.OK}
}

// failsForEveryone reports whether an unknown identifier would have met the same failure of a password check.
func failsForEveryone(site *tenant.Site, err error) bool {
	_, hasDecoy := site.Directory.(directory.DecoyVerifier)
	return hasDecoy && !errors.Is(err, directory.ErrThisAccountOnly) && !errors.Is(err, account.ErrNotFound)
}

// unavailable is the verdict for a directory's failure that is the same for every identifier.
func unavailable(member members.Member, err error) verdict {
	refusal := credential.TryLater(err)
	return verdict{member: member, outcome: audit.DirectoryFailed, detail: err.Error(), refusal: refusal}
}

// refusedByDirectory gives the directory's reason, since a directory refuses only after the password has proved right.
func refusedByDirectory(member members.Member, refused *account.RefusedError) verdict {
	return verdict{
		member:  member,
		outcome: audit.DirectoryRefused,
		detail:  refused.Message,
		refusal: apperr.Say(apperr.InvalidCredentials, credential.RefusalText(refused)),
	}
}
