package site_test

import (
	"testing"

	"github.com/relatch/relatch/internal/site"
)

func TestOnlyThisMachinesNameAndAddressesAreLoopback(t *testing.T) {
	for host, want := range map[string]bool{
		"localhost":        true,
		"LocalHost":        true,
		"127.0.0.1":        true,
		"127.8.9.10":       true,
		"::1":              true,
		"::ffff:127.0.0.1": true,

		"":                      false,
		"example.com":           false,
		"localhost.example.com": false,
		"acme.localhost":        false,
		"127.0.0.1.example.com": false,
		"localhost:8080":        false,
		"0.0.0.0":               false,
		"10.0.0.1":              false,
		"::":                    false,
	} {
		if got := site.IsLoopback(host); got != want {
			t.Errorf("IsLoopback(%q) = %t, want %t", host, got, want)
		}
	}
}
