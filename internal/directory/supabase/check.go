package supabase

import (
	"context"
	"fmt"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/site"
)

// Check implements [directory.Checker]. It proves a known account by signing it in and out.
func (d *Directory) Check(ctx context.Context, proof directory.Proof) (findings []directory.Finding) {
	add := func(level directory.Level, text, fix string) {
		findings = append(findings, directory.Finding{Level: level, Text: text, Fix: fix})
	}
	if host := d.base.Hostname(); d.base.Scheme == "http" && !site.IsLoopback(host) {
		add(directory.Warning, "the key and passwords travel to "+host+" in clear text",
			"use https, unless that network is private")
	}
	if _, err := d.page(ctx, "", 1, 1); err != nil {
		add(directory.Failure, "users cannot be listed: "+err.Error(), "")
		return findings
	}
	add(directory.OK, "Supabase's admin API answers at "+d.base.String(), "")
	add(directory.Warning,
		"a reset ends sessions, but access tokens already issued pass a signature check until they expire",
		"keep the project's JWT expiry short")
	if proof.Who.Key() == "" {
		return findings
	}
	if err := d.prove(ctx, proof); err != nil {
		add(directory.Failure, "the known account was not proved: "+err.Error(), "")
	} else {
		add(directory.OK, "the known account was found, and Supabase accepts its password", "")
	}
	return findings
}

func (d *Directory) prove(ctx context.Context, proof directory.Proof) error {
	found, err := d.Find(ctx, proof.Who)
	if err != nil {
		return err
	}
	if len(found) == 0 {
		return fmt.Errorf("no user of this project has the address %s", proof.Who)
	}
	for _, a := range found {
		if right, err := d.VerifyPassword(ctx, a.ID, proof.Password); right || err != nil {
			return err
		}
	}
	return directory.ErrWrongSecret
}
