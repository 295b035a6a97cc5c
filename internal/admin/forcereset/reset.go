package forcereset

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// maxDirectoryTime bounds the calls for one account, or for one page of a list.
const maxDirectoryTime = 15 * time.Second

// attempt is one attempt to reset one account.
type attempt struct {
	chosen store.ForceResetAccount
	site   *tenant.Site
	// member's Live is zero until its outside directory has been read.
	member members.Member
	// revoked is set once an outside directory has taken the password away, if there was one.
	revoked bool
	// mailAt and mailTo are the site and the record that the person is mailed under.
	mailAt *tenant.Site
	mailTo store.Account
	// achieved says what was done in an outside directory.
	achieved string
	// skipped says why there was nothing to reset, if so.
	skipped skip
	// failure is what an outside directory answered.
	failure error
}

// skip is a reason to leave an account's password alone.
type skip struct {
	outcome audit.Outcome
	reason  string
}

var (
	notInDirectory = skip{audit.NoAccount, "It is no longer in the directory."}
	noPassword     = skip{audit.NoPassword, "Its directory shows no password for it."}
	notWritable    = skip{audit.DirectoryRefused, "Its directory cannot be written, so only its sessions here ended."}
)

func (w *Worker) prepare(ctx context.Context, job Job, chosen store.ForceResetAccount) (attempt, error) {
	record, err := w.store.Read(ctx).Account(chosen.AccountID)
	if err != nil {
		return attempt{}, err
	}
	site, err := w.access.SiteOf(ctx, record, string(job.SiteID))
	if err != nil {
		return attempt{}, err
	}
	try := attempt{chosen: chosen, site: site, member: members.Member{Account: record}, mailAt: site, mailTo: record}
	if !job.Notify || canBeMailed(record) {
		return try, nil
	}

	// The person may still use this password in another organization, and must hear of it there.
	all, err := w.store.Read(ctx).SamePerson(record.ID)
	if i := slices.IndexFunc(all, canBeMailed); err == nil && i >= 0 {
		try.mailTo = all[i]
		try.mailAt, err = w.access.SiteOf(ctx, try.mailTo, "")
	}
	return try, err
}

func canBeMailed(record store.Account) bool { return record.Active && !record.Withdrawn }

// resetInDirectory does the part that lies in an outside directory, and notes in the attempt how that went.
func (w *Worker) resetInDirectory(ctx context.Context, job Job, try *attempt) {
	switch {
	case !members.BelongsTo(try.site, try.member.Account):
		try.skipped = notInDirectory
	case try.site.HasDelegate():
		try.skipped = notWritable
	case !try.site.BuiltIn:
		try.failure = w.callDirectory(ctx, job, try)
		if errors.Is(try.failure, account.ErrNotFound) {
			try.skipped, try.failure = notInDirectory, nil
		}
	}
}

func (w *Worker) callDirectory(ctx context.Context, job Job, try *attempt) (err error) {
	ctx, cancel := context.WithTimeout(ctx, maxDirectoryTime)
	defer cancel()
	defer func() {
		// The directory may be an application's own, whose panic must not end the process.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the directory panicked: %v", cause)
		}
	}()
	member, err := w.members.Get(ctx, try.site, try.member.ID)
	if err != nil {
		return err
	}
	try.member = member

	if job.RevokePassword {
		// This takes no claim, so a change of password that is under way at this moment can still land after it.
		try.revoked, err = credential.RevokeInDirectory(ctx, try.site, member)
		if err != nil {
			return err
		}
	}
	var reported account.Enforcement
	if forcer, ok := try.site.Directory.(account.ChangeForcer); ok {
		reported, err = forcer.ForceChange(ctx, member.ExternalID)
		if err != nil {
			return err
		}
	}
	if member.Live.HasPassword {
		try.achieved = achievedEnforcement(try.revoked, reported)
	} else if !try.revoked {
		try.skipped = noPassword
	}
	return nil
}

// outcome returns the account's row in the job, and its audit event, as the attempt leaves them.
func (a attempt) outcome(job Job) (store.ForceResetAccount, audit.Event) {
	settled := a.chosen
	event := a.member.Tag(audit.New(&a.site.Site, audit.Actor{Name: job.Actor}, audit.ResetForced))
	switch {
	case a.failure != nil:
		settled.Outcome, settled.Reason = store.ResetFailed, a.failure.Error()
		return settled, event.With(audit.DirectoryFailed, settled.Reason)
	case a.skipped != skip{}:
		settled.Outcome, settled.Reason = store.ResetSkipped, a.skipped.reason
		return settled, event.With(a.skipped.outcome, settled.Reason)
	default:
		settled.Outcome = store.ResetSucceeded
		return settled, event.With(audit.OK, a.achieved)
	}
}

// canChange reports whether the account can choose a new password here. An outside account without a password has none
// to change, and must not be offered one.
func (a attempt) canChange() bool {
	return a.skipped == skip{} && (a.site.BuiltIn || a.member.Live.HasPassword)
}

// settle does the part that lies in Relatch's own database, and counts the account, both or neither.
func (w *Worker) settle(ctx context.Context, job Job, try attempt) error {
	settled, event := try.outcome(job)
	err := w.store.Write(ctx, func(tx *store.Tx) error {
		others, err := tx.LockOtherRecords(try.member.Account)
		if err != nil {
			return err
		}
		record, err := tx.LockAccount(try.member.ID)
		if err != nil {
			return err
		}
		isWaiting, err := tx.IsWaitingForForceReset(settled)
		if err != nil || !isWaiting {
			return err
		}
		if err := tx.Record(event); err != nil {
			return err
		}
		for _, each := range append(others, record) {
			if err := resetRecord(tx, job, try, each); err != nil {
				return err
			}
		}
		if err := w.notify(tx, job, try); err != nil {
			return err
		}
		return count(tx, job, try, settled, others)
	})
	return store.IgnoreNotFound(err)
}

// resetRecord ends what a locked record's password opened, and demands a new one.
func resetRecord(tx *store.Tx, job Job, try attempt, record store.Account) error {
	record.MustChange = record.MustChange || try.canChange()
	if job.RevokePassword && record.PasswordHash != "" {
		// The revoked password is remembered, so that it cannot be chosen again.
		if err := tx.RememberHash(record, record.PasswordHash, try.site.Policy.History+1); err != nil {
			return err
		}
		builtin.Put(&record, "")
	}
	if err := tx.SaveAccount(record); err != nil {
		return err
	}
	return accounts.RevokeAccess(tx, record.ID)
}

// notify mails a link. An account that seems to have no password, and may yet have lost one, is told how it signs in.
func (w *Worker) notify(tx *store.Tx, job Job, try attempt) error {
	if !job.Notify || !try.canChange() && !try.revoked {
		return nil
	}
	link := w.challenges.NewFor(try.mailAt, store.ForcedReset, members.Member{Account: try.mailTo}, tx.Now)
	link.Binding = nil // the password may just have been replaced, so the link is bound to it when it is sent
	return challenge.AddAndQueue(tx, link, message.ForcedReset, store.Bulk)
}

// count settles the account in the job, and with it the same person's other records if the job has chosen them too.
// It comes last in its transaction, since it locks the job's row.
func count(tx *store.Tx, job Job, try attempt, settled store.ForceResetAccount, others []store.Account) error {
	if err := tx.SettleForceReset(settled); err != nil {
		return err
	}
	for _, other := range others {
		settled.AccountID = other.ID
		if err := tx.SettleForceReset(settled); err != nil {
			return err
		}
	}
	if strings.Contains(job.Enforcement, try.achieved) {
		return nil
	}
	return tx.AddEnforcement(job.ID, try.achieved)
}
