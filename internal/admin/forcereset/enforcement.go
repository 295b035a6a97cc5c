package forcereset

import (
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/tenant"
)

const listCutShort = "A directory's list broke off, so the number of failed accounts is an estimate, " +
	"and not all of them can be named."

// expectedEnforcement says, before the job starts, what it will achieve.
func expectedEnforcement(site *tenant.Site, in Request) string {
	text := "Sessions end, and the next sign-in must choose a new password."
	if in.RevokePassword {
		text = "Sessions end, and the old password stops working at once."
	}
	switch {
	case site.BuiltIn && in.Site != "":
		return text
	case site.BuiltIn:
		return text + " For an account in an outside directory, that holds on these pages; " +
			"the application's own sign-in is bound only if the password is revoked."
	case site.HasDelegate():
		return "This directory cannot be written, so only sessions opened here end. " +
			"The application's own sign-in is not affected."
	case in.RevokePassword:
		return "Sessions here end, and the old password stops working at once, at the application's own sign-in too."
	default:
		return "On these pages, sessions end and the next sign-in must choose a new password. " +
			"The application's own sign-in may go on taking the old password: revoke it to be sure."
	}
}

// onlyKnownAccounts warns that the directories of these sites' organizations cannot be listed.
func onlyKnownAccounts(unlistable []*tenant.Site) string {
	const maxNamed = 5
	var names []string
	for _, holder := range unlistable[:min(len(unlistable), maxNamed)] {
		names = append(names, "the site "+holder.Slug)
	}
	if len(unlistable) > maxNamed {
		names = append(names, "others")
	}
	return "The directory of " + strings.Join(names, " and of ") + " cannot list its accounts, " +
		"so this is not everyone: only the accounts that Relatch has met are chosen."
}

// achievedEnforcement says what the job did achieve for one account in an outside directory.
func achievedEnforcement(revoked bool, reported account.Enforcement) string {
	sessions := "The application's sessions were not ended"
	if reported.SessionsEnded || revoked {
		sessions = "The application's sessions were ended as far as its directory allows"
	}
	switch {
	case reported.FlagEnforced:
		return sessions + ", and its own sign-in now demands a new password."
	case reported.Flagged:
		return sessions + ", and a flag was set that the application has to check."
	case reported.Shortfall != "":
		return sessions + ". " + reported.Shortfall
	default:
		return sessions + ", and there is no flag to demand a new password."
	}
}
