package sqltable

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/password/hashes"
)

func anyFormat(string) bool { return true }

// sameFamily reports whether an application that verifies one format verifies the other.
func sameFamily(a, b string) bool {
	family := func(name string) string { first, _, _ := strings.Cut(name, "-"); return first }
	return family(a) == family(b)
}

func (r *report) checkHashes(ctx context.Context, s *schema) {
	if err := r.visit(ctx, s.sampleHashes); err != nil {
		r.add(directory.Failure, "", "Cannot read the present hashes from %v", err)
		return
	}
	r.add(directory.OK, "", "New passwords are stored as %s.", hashes.Describe(s.writer))
	if _, err := s.newHash(ctx, "A password to measure", ""); err != nil {
		r.add(directory.Failure, "Widen the column to 255 characters in the application's own migrations.", "A new hash cannot be stored: %v.", err)
	}
	var costly, unreadable int
	for _, hash := range s.sample {
		if _, err := s.recognise(hash); errors.Is(err, hashes.ErrTooCostly) {
			costly++
		} else if err != nil {
			unreadable++
		}
	}
	switch present := s.commonest(s.sample, anyFormat); {
	case len(s.sample) == 0:
		r.add(directory.Warning, "", "No account with a password is visible, so the format cannot be compared with the application's.")
	case present == "" && costly == 0:
		r.add(directory.Failure, "Check that the option password names the right column. The formats are "+strings.Join(hashes.Names(), ", ")+".",
			"None of the %d newest hashes is of a known format, so the application would not verify what a reset writes.", len(s.sample))
	case present != "" && !sameFamily(present, s.writer.Name()):
		r.add(directory.Failure, "Add hash="+present+" to RELATCH_DIRECTORY_OPTIONS.",
			"Most of the newest hashes are %s, so the application may not verify %s.", present, s.writer.Name())
	case costly+unreadable > 0:
		r.add(directory.Warning, "", "Of the %d newest hashes, %d are of no known format and %d are too costly to compute. "+
			"Those accounts can reset, but cannot use Relatch's sign-in before they do.", len(s.sample), unreadable, costly)
	}
}

func (r *report) checkProof(ctx context.Context, s *schema, proof directory.Proof) {
	const prove = "Run `relatch directory check --account EMAIL` for an account whose password you know."
	if proof.Who.Key() == "" {
		if s.name == "devise" || s.pepper != "" {
			r.add(directory.Warning, prove, "A hash does not show its pepper. If that is wrong or missing, a reset stores a password that never works.")
		}
		return
	}
	var found []*subject
	if err := r.visit(ctx, func(ctx context.Context, c conn) (err error) {
		found, err = s.find(ctx, c, proof.Who)
		return err
	}); err != nil {
		r.add(directory.Failure, "", "Cannot look up %s in %v", proof.Who, err)
		return
	}
	if found = slices.DeleteFunc(found, func(who *subject) bool { return !who.HasPassword }); len(found) == 0 {
		r.add(directory.Failure, prove, "%s is not an account with a password.", proof.Who)
		return
	}
	fix := "Check the password. If it is right, set RELATCH_DIRECTORY_PEPPER to the application's pepper."
	reason := "it does not match"
	for _, who := range found {
		ok, err := s.verify(ctx, who.hash, proof.Password, s.pepper)
		if err != nil {
			reason, fix = err.Error(), prove
			continue
		}
		if ok {
			r.add(directory.OK, "", "The password of %s verifies.", proof.Who)
			if same, _ := s.verify(ctx, who.hash, proof.Password, s.pepper+"x"); same {
				r.add(directory.Warning, prove, "That does not prove the pepper: bcrypt reads only 72 bytes, and password and pepper fill them.")
			}
			return
		}
		if s.pepper != "" {
			if ok, _ := s.verify(ctx, who.hash, proof.Password, ""); ok {
				reason, fix = "it matches only without the pepper", "Unset RELATCH_DIRECTORY_PEPPER."
			}
		}
	}
	r.add(directory.Failure, fix, "The password of %s does not verify: %s.", proof.Who, reason)
}
