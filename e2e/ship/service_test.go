//go:build linux

package ship

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

func TestSystemdTakesTheUnitAndFindsItHardened(t *testing.T) {
	t.Parallel()
	analyze := testenv.Command(t, "systemd-analyze", "systemd")
	sh := shell{t, t.TempDir(), nil}
	unit := write(t, sh.dir, "relatch.service", deployed(t, "relatch.service", "/usr/bin/relatch", harness.Binary(t)))
	must(t, os.Chmod(unit, 0o644))
	// A misspelt directive is only a warning.
	output, err := sh.command(analyze, "verify", unit).CombinedOutput()
	if err != nil || strings.Contains(string(output), "relatch.service") {
		t.Errorf("verify: %v\n%s", err, output)
	}
	// The threshold is an exposure of 1.5 out of 10.
	sh.run(analyze, "security", "--offline=true", "--threshold=15", unit)
}

func TestDeploymentFilesNameOnlyRealSettings(t *testing.T) {
	t.Parallel()
	help := shell{t, t.TempDir(), []string{}}.run(harness.Binary(t), "settings")
	for _, file := range []string{"relatch.env", "Dockerfile", "compose.yaml", "nginx.conf", "Caddyfile"} {
		names := regexp.MustCompile(`\b(RELATCH|SMTP)_[A-Z_]+`).FindAllString(deployed(t, file), -1)
		if len(names) == 0 {
			t.Errorf("%s names no setting", file)
		}
		for _, name := range names {
			if !regexp.MustCompile(`\b` + name + `\b`).MatchString(help) {
				t.Errorf("%s names %s, which is no setting", file, name)
			}
		}
	}
}

func TestPackagingRefusesWhatItCannotBuildAndWritesNothing(t *testing.T) {
	t.Parallel()
	for setting, complaint := range map[string]string{
		"TARGETS=linux":    `TARGETS has "linux"`,
		"VERSION=next":     `not "next"`,
		"VERSION=1.0 beta": `not "1.0 beta"`,
	} {
		dist := t.TempDir()
		sh := shell{t, testenv.Root(t), append(os.Environ(), "DIST="+dist, "VERSION=1.0.0", setting)}
		output, err := sh.command("sh", "-c", deployed(t, "dist.sh"), "deploy/dist.sh").CombinedOutput()
		if made, _ := os.ReadDir(dist); err == nil || len(made) > 0 || !strings.Contains(string(output), complaint) {
			t.Errorf("with %s: %v, %d files\n%s", setting, err, len(made), output)
		}
	}
}
