package app

import (
	"context"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/admin/helpdesk"
	"github.com/relatch/relatch/internal/admin/keys"
	"github.com/relatch/relatch/internal/admin/reports"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/admin/staff"
	"github.com/relatch/relatch/internal/admin/transfer"
	"github.com/relatch/relatch/internal/admin/webhooks"
	"github.com/relatch/relatch/internal/app/demo"
	"github.com/relatch/relatch/internal/app/doctor"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/password/pwned"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/recovery/factor"
	"github.com/relatch/relatch/internal/recovery/invite"
	"github.com/relatch/relatch/internal/recovery/issue"
	"github.com/relatch/relatch/internal/recovery/ratelimit"
	"github.com/relatch/relatch/internal/recovery/reset"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/recovery/takeover"
	"github.com/relatch/relatch/internal/store/jobs"
	"github.com/relatch/relatch/internal/tenant/members"
	"github.com/relatch/relatch/internal/webhook"
)

// Wire is the second half of [New]. It makes every service, and joins them to the job queue and the routes.
func Wire(ctx context.Context, r *Resources) (*App, error) {
	shared := wireShared(r)
	app := &App{
		Recovery:   wireRecovery(r, shared),
		Admin:      wireAdmin(r, shared),
		Sites:      r.Sites,
		Backlog:    shared.backlog,
		Metrics:    r.Metrics,
		KeyFile:    r.Config.keyFile(),
		resources:  r,
		dispatcher: shared.dispatcher,
	}
	app.Doctor = doctor.New(r.Store, r.Keys, r.Sites, r.Clock, doctor.Setup{KeyFile: app.KeyFile, Proxies: r.Proxies},
		app.Admin.Keys, app.Admin.Sites, app.Admin.Organizations)

	var err error
	app.Jobs, err = wireJobs(r, shared, app.Admin.ForceResetWorker)
	if err != nil {
		return nil, err
	}
	if err := shared.dispatcher.Refresh(ctx); err != nil {
		return nil, err
	}
	app.Router = wireRoutes(r, app.Recovery, app.Admin)
	if r.Config.Demo {
		err = demo.Seed(ctx, r.Sites.Defaults, app.Admin.Sites, app.Admin.AccountCreator, app.Admin.Staff)
	}
	return app, err
}

// shared holds the services that other services are built on. No handler is given them.
type shared struct {
	members     *members.Finder
	limiter     *ratelimit.Limiter
	backlog     *outbox.Backlog
	challenges  *challenge.Service
	gates       *credential.Gates
	validator   *credential.Validator
	claims      *credential.Claims
	credentials *credential.Service
	dispatcher  *webhook.Dispatcher
}

func wireShared(r *Resources) shared {
	var s shared
	s.members = members.NewFinder(r.Store)
	s.limiter = ratelimit.New(r.Store, r.Clock, r.Log, r.Config.SignInPadding)
	s.backlog = outbox.NewBacklog(r.Store, r.Config.MaxQueuedMails)
	s.challenges = challenge.NewService(r.Store, s.members, r.Keys, r.Clock, r.Config.challengeSettings())

	breaches := pwned.New(r.Config.PwnedURL)
	english := r.Languages.Printer()
	s.claims = credential.NewClaims(r.Store, r.Keys, r.Clock)
	s.gates = credential.NewGates(r.Gate)
	s.validator = credential.NewValidator(r.Store, s.challenges, r.Hasher, breaches, s.limiter, english, r.Log)
	s.credentials = credential.New(r.Store, s.validator, s.challenges, s.claims, r.Hasher, s.gates, r.Log)

	destinations := webhook.Destinations{AllowPrivate: r.Config.WebhooksAllowPrivate}
	s.dispatcher = webhook.New(r.Store, r.Keys, r.Clock, r.Log, destinations)
	return s
}

func wireRecovery(r *Resources, s shared) Recovery {
	db := r.Store
	intake := challenge.NewIntake(db, s.challenges, s.backlog, r.Config.requestLimits())
	hints := reset.NewHints(s.members, r.Keys)
	sessions := signin.NewSessions(db, s.members, r.Keys, r.Clock, r.Config.sessionTimeouts())
	verifier := signin.NewVerifier(s.members, s.challenges, r.Hasher)
	passwords := signin.NewPasswords(db, verifier, sessions, s.gates, s.limiter, r.Clock, r.Config.lockout())
	return Recovery{
		Requests:        reset.NewRequests(intake, s.challenges, hints, r.Clock),
		Resets:          reset.New(db, s.challenges, s.validator, s.credentials, s.limiter, r.Clock, r.Log),
		Sessions:        sessions,
		Passwords:       passwords,
		PasswordChanges: signin.NewPasswordChanges(db, s.members, passwords, sessions, s.credentials, r.Log),
		Links:           signin.NewLinks(db, r.Sites, s.challenges, sessions, s.limiter),
		Phones:          factor.NewPhones(db, passwords, s.challenges, intake, r.Clock),
		RecoveryCodes:   factor.NewRecoveryCodes(db, passwords, s.challenges, s.validator, s.credentials, s.limiter),
		Passkeys:        factor.NewPasskeys(db, s.members, passwords, sessions, s.challenges, s.limiter),
		Takeovers:       takeover.New(db, r.Sites, s.challenges, s.credentials),
		DeliveryReports: outbox.NewReports(db, r.Sites, r.Clock),
	}
}

func wireAdmin(r *Resources, s shared) Admin {
	db := r.Store
	access := admin.NewAccess(db, r.Sites, s.members)
	invites := invite.New(s.challenges)
	accountService := accounts.New(db, access, r.Sites, s.members, r.Clock)
	creator := accounts.NewCreator(db, access, accountService, invites, r.Hasher, s.gates, r.Clock)
	siteService := sites.New(db, access, r.Sites, r.Languages, r.Clock)
	return Admin{
		Accounts:         accountService,
		AccountCreator:   creator,
		HelpDesk:         helpdesk.NewResets(db, access, accountService, s.members, s.challenges, s.backlog, r.Clock),
		Invitations:      helpdesk.NewInvitations(db, access, accountService, invites),
		Sites:            siteService,
		Organizations:    sites.NewOrganizations(db, access, r.Sites),
		Franchises:       sites.NewFranchises(db, r.Sites, siteService, creator, r.Clock),
		Staff:            staff.New(db, access, accountService, s.challenges, r.Clock),
		FirstAdmin:       staff.NewFirstAdmin(db, r.Sites, s.challenges, r.Hasher, r.Clock),
		Tokens:           staff.NewTokens(db, r.Keys, r.Clock, r.Config.AdminToken),
		Webhooks:         webhooks.New(db, access, r.Keys, s.dispatcher),
		ForceResets:      forcereset.New(db, access, r.Sites, s.members),
		ForceResetWorker: forcereset.NewWorker(db, access, r.Sites, s.members, s.challenges, s.backlog, r.Clock),
		Reports:          reports.New(db, access, r.Sites, r.Clock),
		Retention:        reports.NewRetention(db, r.Clock, r.Config.AuditRetentionDays),
		Transfer:         transfer.New(db, access, invites, s.backlog, r.Clock),
		Keys:             keys.New(db, r.Keys),
	}
}

// wireJobs says which service does each kind of background work.
func wireJobs(r *Resources, s shared, forceResets *forcereset.Worker) (*jobs.Queue, error) {
	composer := issue.New(r.Store, s.challenges, s.members, r.Languages, r.Config.LimitPerIdentifier)
	mail := outbox.New(r.Store, r.Sites, composer, r.Clock, r.Log)
	reconciler := credential.NewReconciler(r.Store, r.Sites, s.members, s.claims, s.credentials, r.Clock, r.Log)
	steps := jobs.Steps{
		Deliver:     mail.Deliver,
		DeliverBulk: mail.DeliverBulk,
		DirectoryOf: mail.DirectoryOf,
		Reconcile:   reconciler.Reconcile,
		ForceReset:  forceResets.RunBatch,
		CallWebhook: s.dispatcher.Call,
		Fanout:      s.dispatcher.Fanout,
	}
	return jobs.New(r.Store, steps, r.Log)
}
