// Package doctor examines an installation, and says what is wrong and how to mend it.
package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/keys"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/web/forwarded"
)

// Doctor examines one installation.
type Doctor struct {
	store         *store.Store
	ring          *secret.Ring
	registry      *tenant.Registry
	clock         clock.Clock
	setup         Setup
	keys          *keys.Service
	sites         *sites.Service
	organizations *sites.Organizations
}

// Setup is what the doctor is told of the settings.
type Setup struct {
	// KeyFile is empty if the key came from the settings.
	KeyFile string
	Proxies forwarded.Proxies
}

// New returns a doctor.
func New(
	db *store.Store, ring *secret.Ring, registry *tenant.Registry, clock clock.Clock, setup Setup,
	keys *keys.Service, sites *sites.Service, organizations *sites.Organizations,
) *Doctor {
	return &Doctor{
		store:         db,
		ring:          ring,
		registry:      registry,
		clock:         clock,
		setup:         setup,
		keys:          keys,
		sites:         sites,
		organizations: organizations,
	}
}

// Section is what was found about one part.
type Section struct {
	Title    string
	Findings []directory.Finding
}

func (s *Section) add(level directory.Level, text, fix string) {
	s.Findings = append(s.Findings, directory.Finding{Level: level, Text: text, Fix: fix})
}

func (s *Section) ok(text string)        { s.add(directory.OK, text, "") }
func (s *Section) warn(text, fix string) { s.add(directory.Warning, text, fix) }
func (s *Section) fail(text, fix string) { s.add(directory.Failure, text, fix) }

// Options say what to examine.
type Options struct {
	// Site, if set, is the only site whose directory and senders are examined.
	Site string
	// SendTo gets a test mail through each mail sender of Site, or of the default site.
	SendTo string
	// Warnings are those that came of reading the settings.
	Warnings []string
}

// NoStart is the whole report on a service that cannot be built. Each line of the cause is one failure.
func NoStart(cause string, warnings []string) Section {
	section := Section{Title: "Settings, key and database"}
	for _, text := range warnings {
		section.warn(text, "")
	}
	for line := range strings.SplitSeq(cause, "\n") {
		last := len(section.Findings) - 1
		// An indented line continues the one before it.
		if strings.HasPrefix(line, "\t") && last >= 0 {
			section.Findings[last].Text += "\n" + line[1:]
		} else {
			section.fail(line, "")
		}
	}
	return section
}

// Examine reports each section in turn. What sites inherit is examined once.
// An error means that the examination itself could not go on.
func (d *Doctor) Examine(ctx context.Context, options Options, report func(Section)) error {
	if options.SendTo != "" {
		who, err := account.ParseIdentifier(options.SendTo)
		if err != nil || !who.IsEmail() {
			return errors.New("the test mail needs an email address to go to")
		}
		options.SendTo = who.String()
	}
	first, err := d.findSite(ctx, options.Site)
	if err != nil {
		return err
	}
	checks := []check{
		func() (Section, error) { return d.settings(ctx, first, options.Warnings) },
		func() (Section, error) { return d.key(ctx) },
		func() (Section, error) { return d.database(ctx) },
		func() (Section, error) { return d.queue(ctx) },
		func() (Section, error) { return d.Directory(ctx, options.Site, directory.Proof{}) },
		func() (Section, error) { return d.siteSenders(ctx, first, options.SendTo) },
	}
	if options.Site == "" {
		others, err := d.otherChecks(ctx, first)
		if err != nil {
			return err
		}
		checks = append(checks, others...)
	}
	return run(ctx, checks, report)
}

type check func() (Section, error)

// otherChecks covers the directories and senders that the default site does not use.
func (d *Doctor) otherChecks(ctx context.Context, first *tenant.Site) (checks []check, err error) {
	db := d.store.Read(ctx)
	organizations, err := db.OrganizationsWithDirectory()
	if err != nil {
		return nil, err
	}
	for _, org := range organizations {
		if org.ID != first.OrgID {
			checks = append(checks, func() (Section, error) { return d.ownDirectory(ctx, org.ID) })
		}
	}
	rows, err := tenant.WithOwnSenders(db)
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		if row.ID == first.ID {
			// The default site has been examined, but with its own senders in place of the inherited ones.
			checks = append(checks, func() (Section, error) { return d.inheritedSenders(ctx), nil })
		} else {
			checks = append(checks, func() (Section, error) { return d.ownSenders(ctx, row.ID) })
		}
	}
	return checks, nil
}

func (d *Doctor) ownDirectory(ctx context.Context, org site.OrgID) (Section, error) {
	home, err := d.registry.Home(ctx, org)
	if err != nil {
		return Section{}, err
	}
	return d.Directory(ctx, string(home.ID), directory.Proof{})
}

// run makes several checks at a time, since each may wait on a dead server, and reports them in order.
func run(ctx context.Context, checks []check, report func(Section)) error {
	const batchSize = 16
	for batch := range slices.Chunk(checks, batchSize) {
		if err := runBatch(ctx, batch, report); err != nil {
			return err
		}
	}
	return nil
}

// runBatch stops reporting at the first error, but returns only when every check has ended.
func runBatch(ctx context.Context, batch []check, report func(Section)) error {
	type result struct {
		section Section
		err     error
	}
	var running sync.WaitGroup
	defer running.Wait()
	results := make([]chan result, len(batch))
	for i, check := range batch {
		results[i] = make(chan result, 1)
		running.Go(func() {
			section, err := check()
			results[i] <- result{section, err}
		})
	}
	for _, pending := range results {
		done := <-pending
		if done.err != nil {
			return done.err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		report(done.section)
	}
	return nil
}

func (d *Doctor) findSite(ctx context.Context, ref string) (*tenant.Site, error) {
	tenant, err := d.registry.Site(ctx, cmp.Or(ref, string(site.Default)))
	if errors.Is(err, store.ErrNotFound) {
		return nil, fmt.Errorf("there is no site %q", ref)
	}
	return tenant, err
}

// Directory has a site's directory examine its own set-up. The proof may be zero.
func (d *Doctor) Directory(ctx context.Context, siteRef string, proof directory.Proof) (Section, error) {
	site, err := d.findSite(ctx, siteRef)
	if err != nil {
		return Section{}, err
	}
	section := Section{Title: "Directory of " + site.Slug}
	section.Findings, err = d.organizations.CheckDirectory(ctx, admin.CLI, siteRef, proof)
	if err != nil {
		return Section{}, err
	}
	if site.BuiltIn && proof.Password != "" {
		section.warn("The password was not tried, since only an outside directory has hash settings to prove.",
			"Set RELATCH_DIRECTORY_URL, or choose another site.")
	}
	return section, nil
}
