package sqltable

import (
	"context"
	"errors"
	"slices"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/password/hashes"
)

// checkHashes compares the newest hashes with the mapping's formats. It reports whether it could read them.
func (r *report) checkHashes(ctx context.Context) bool {
	if err := r.readSamples(ctx); err != nil {
		r.add(directory.Failure, "", "Cannot read the present hashes from %v", err)
		return false
	}
	r.add(directory.OK, "", "New passwords are stored as %s.", r.formats.Writer.Describe())
	unread, all := r.unread(), len(r.newest)
	fix := runInit + " With one known password, it finds the format."
	if other := r.commonestUnread(); other != "" && r.File == "" {
		fix = "Add hash=" + other + " to RELATCH_DIRECTORY_OPTIONS."
	}
	switch {
	case all == 0:
		r.add(directory.Warning, "",
			"No account with a password is visible, so the format cannot be compared with the application's.")
	case unread == all:
		r.add(directory.Failure, fix, "None of the %d newest hashes is of a known format that %s reads, so the "+
			"application might not verify what a reset writes. The server refuses to write.", all, r.Title())
	case !r.replacesUnread():
		r.add(directory.Failure, fix, "%d of the %d newest hashes are of a format that %s does not read. "+
			"The server refuses to replace those.", unread, all, r.Title())
	case unread > 0:
		r.add(directory.Warning, "", "%d of the %d newest hashes are of a format that %s does not read. "+
			"A reset replaces them.", unread, all, r.Title())
	}
	return true
}

// commonestUnread names the format that most of the hashes have that the mapping does not read, if any has a name.
func (r *report) commonestUnread() (best string) {
	counts := map[string]int{}
	for _, record := range r.newest {
		if format, err := r.formats.Recognise(record.Stored.Hash); err == nil && !r.formats.Reads(record.Stored) {
			if counts[format.Name()]++; counts[format.Name()] > counts[best] {
				best = format.Name()
			}
		}
	}
	return best
}

// checkStorage makes one hash, to see that it fits.
func (r *report) checkStorage(ctx context.Context) {
	if _, err := r.newHash(ctx, "A password to measure", hashes.Stored{}); err != nil {
		r.add(directory.Failure, "Widen the column to 255 characters in the application's own migrations.",
			"A new hash cannot be stored: %v.", err)
	}
	if r.formats.Writer.Weak() {
		r.add(directory.Warning, "Only the application can change that.",
			"That is a fast hash, so whoever copies the table can try passwords quickly.")
	}
	costly := 0
	for _, record := range r.newest {
		if _, err := r.formats.Reader(record.Stored); errors.Is(err, hashes.ErrTooCostly) {
			costly++
		}
	}
	if costly > 0 {
		r.add(directory.Warning, "", "Of the %d newest hashes, %d are too costly to compute. "+
			"Those accounts can reset, but cannot use Relatch's sign-in before they do.", len(r.newest), costly)
	}
}

const prove = "Run `relatch directory check --account EMAIL` for an account whose password you know."

// checkProof returns the account whose password has verified, or nil.
func (r *report) checkProof(ctx context.Context, proof directory.Proof) *schema.Record {
	pepper := r.directory.pepper
	if proof.Who.Key() == "" {
		if r.Preset == "devise" || pepper != "" {
			r.add(directory.Warning, prove,
				"A hash does not show its pepper. If that is wrong or missing, "+
					"a reset stores a password that never works.")
		}
		return nil
	}
	found, err := r.Search(ctx, r.db.Conn(), proof.Who)
	if err != nil {
		r.add(directory.Failure, "", "Cannot look up %s in %v", proof.Who, err)
		return nil
	}
	found = slices.DeleteFunc(found, func(record *schema.Record) bool { return !record.HasHash() })
	if len(found) == 0 {
		r.add(directory.Failure, prove, "%s is not an account with a password.", proof.Who)
		return nil
	}
	reason := "it does not match"
	fix := "Check the password. If it is right, set RELATCH_DIRECTORY_PEPPER to the application's pepper."
	for _, record := range found {
		reader, err := r.formats.Reader(record.Stored)
		if err != nil {
			reason, fix = err.Error(), runInit
			continue
		}
		verifies := func(pepper string) bool {
			ok, _ := reader.WithPepper(pepper).Verify(ctx, record.Stored, proof.Password) // the reader has read it
			return ok
		}
		if verifies(pepper) {
			r.add(directory.OK, "", "The password of %s verifies.", proof.Who)
			if len(proof.Password+pepper) >= bcryptBytes && verifies(pepper+"x") {
				r.add(directory.Warning, prove,
					"That does not prove the pepper: bcrypt reads only 72 bytes, and password and pepper fill them.")
			}
			return record
		}
		if pepper != "" && verifies("") {
			reason, fix = "it matches only without the pepper", "Unset RELATCH_DIRECTORY_PEPPER."
		}
	}
	r.add(directory.Failure, fix, "The password of %s does not verify: %s.", proof.Who, reason)
	return nil
}

const bcryptBytes = 72
