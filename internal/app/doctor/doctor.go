// Package doctor examines an installation, and says what is wrong and how to mend it.
package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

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
	s := Section{Title: "Settings, key and database"}
	for _, text := range warnings {
		s.warn(text, "")
	}
	for line := range strings.SplitSeq(cause, "\n") {
		if last := len(s.Findings) - 1; strings.HasPrefix(line, "\t") && last >= 0 {
			s.Findings[last].Text += "\n" + line[1:]
		} else {
			s.fail(line, "")
		}
	}
	return s
}

// Examine reports each section in turn. What sites inherit is examined once.
// An error means that the examination itself could not go on.
func Examine(ctx context.Context, instance *app.App, o Options, report func(Section)) error {
	if o.SendTo != "" {
		who, err := account.ParseIdentifier(o.SendTo)
		if err != nil || !who.IsEmail() {
			return errors.New("the test mail needs an email address to go to")
		}
		o.SendTo = who.String()
	}
	first, err := findSite(ctx, instance, o.Site)
	if err != nil {
		return err
	}
	checks := []check{
		func() (Section, error) { return settings(ctx, instance, first, o.Warnings) },
		func() (Section, error) { return key(ctx, instance) },
		func() (Section, error) { return database(ctx, instance) },
		func() (Section, error) { return queue(ctx, instance) },
		func() (Section, error) { return Directory(ctx, instance, o.Site, directory.Proof{}) },
		func() (Section, error) { return siteSenders(ctx, instance, first, o.SendTo) },
	}
	if o.Site == "" {
		others, err := otherChecks(ctx, instance, first)
		if checks = append(checks, others...); err != nil {
			return err
		}
	}
	return run(ctx, checks, report)
}

type check func() (Section, error)

// otherChecks covers the directories and senders that the default site does not use.
func otherChecks(ctx context.Context, instance *app.App, first *tenant.Site) (checks []check, err error) {
	err = instance.Staff.WithOwnDirectory(ctx, func(org store.Organization) error {
		if org.ID != first.OrgID {
			checks = append(checks, func() (Section, error) {
				home, err := instance.Sites.Home(ctx, org.ID)
				if err != nil {
					return Section{}, err
				}
				return Directory(ctx, instance, string(home.ID), directory.Proof{})
			})
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	err = instance.Staff.WithOwnSenders(ctx, func(row store.Site) error {
		checks = append(checks, func() (Section, error) {
			// The default site has had its turn, but with its own senders in place of these.
			if row.ID == first.ID {
				return inheritedSenders(ctx, instance), nil
			}
			return ownSenders(ctx, instance, row.ID)
		})
		return nil
	})
	return checks, err
}

// run makes several checks at a time, since each may wait on a dead server, and reports them in order.
func run(ctx context.Context, checks []check, report func(Section)) error {
	const atOnce = 16
	for batch := range slices.Chunk(checks, atOnce) {
		sections, done := make([]Section, len(batch)), make([]chan error, len(batch))
		for i, check := range batch {
			done[i] = make(chan error, 1)
			go func() {
				var err error
				sections[i], err = check()
				done[i] <- err
			}()
		}
		var failure error
		for i := range batch {
			if failure = cmp.Or(failure, <-done[i], ctx.Err()); failure == nil {
				report(sections[i])
			}
		}
		if failure != nil {
			return failure
		}
	}
	return nil
}

func findSite(ctx context.Context, instance *app.App, ref string) (*tenant.Site, error) {
	tenant, err := instance.Sites.Site(ctx, cmp.Or(ref, string(site.Default)))
	if errors.Is(err, store.ErrNotFound) {
		return nil, fmt.Errorf("there is no site %q", ref)
	}
	return tenant, err
}

// Directory has a site's directory examine its own set-up. The proof may be zero.
func Directory(ctx context.Context, instance *app.App, siteRef string, proof directory.Proof) (Section, error) {
	site, err := findSite(ctx, instance, siteRef)
	if err != nil {
		return Section{}, err
	}
	s := Section{Title: "Directory of " + site.Slug}
	if s.Findings, err = instance.Staff.CheckDirectory(ctx, admin.CLI, siteRef, proof); site.BuiltIn && proof.Password != "" {
		s.warn("The password was not tried, since only an outside directory has hash settings to prove.", "Set RELATCH_DIRECTORY_URL, or choose another site.")
	}
	return s, err
}
