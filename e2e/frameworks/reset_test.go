package frameworks

import (
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable"
)

func open(t *testing.T, c directory.Config) *sqltable.Directory {
	t.Helper()
	d, err := sqltable.Open(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = d.Close() })
	return d
}

func reset(t *testing.T, preset, url, identifier, password string) {
	t.Helper()
	d := open(t, directory.Config{Preset: preset, URL: url})
	who, _ := account.ParseIdentifier(identifier)
	found, err := d.Find(t.Context(), who)
	if err != nil || len(found) != 1 {
		t.Fatalf("Find = %+v, %v", found, err)
	}
	if err := d.SetPassword(t.Context(), found[0].ID, password); err != nil {
		t.Fatal(err)
	}
}
