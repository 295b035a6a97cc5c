// Package testenv finds the outside things that some tests need. When one is
// missing the test is skipped, or failed under RELATCH_TEST_ALL=1.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing ends a test that lacks something. The text says how to provide it.
func Missing(t testing.TB, howToEnable string) {
	t.Helper()
	if os.Getenv("RELATCH_TEST_ALL") == "1" {
		t.Fatal("RELATCH_TEST_ALL is set, so this test must run: " + howToEnable)
	}
	t.Skip("to run this test, " + howToEnable)
}

// Root returns the checkout's top folder.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatal("not inside the checkout")
	return ""
}

// Reference returns the path of a file of outside reference data, such as "openapi/resend.yaml".
func Reference(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(t), "..", "shared", "reference", name)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "put "+name+" in ../shared/reference")
	}
	return path
}

// Command returns the path of a program that the given Debian package installs.
func Command(t testing.TB, name, debianPackage string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "install "+name+" (Debian: "+debianPackage+")")
	}
	return path
}

// NodeModule returns the folder of a package that e2e/package.json lists.
func NodeModule(t testing.TB, name string) string {
	t.Helper()
	dir := filepath.Join(Root(t), "e2e", "node_modules", name)
	if _, err := os.Stat(dir); err != nil {
		Missing(t, "run `npm ci` in e2e/ to install "+name)
	}
	return dir
}
