//go:build linux && dist

// These tests compile everything again, without cgo and with -trimpath, which takes minutes on a cold cache.

package ship

import (
	"debug/buildinfo"
	"debug/elf"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/joho/godotenv"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

const module = "github.com/relatch/relatch"

func completeReset(server *process, c *apptest.Client, oldPassword string) {
	c.Forgot(ana).OK()
	link, token := server.loggedLink()
	c.Get(link).OK().Contains(ana)
	c.UseLink(token, apptest.NewPassword).OK()
	c.Login(ana, oldPassword).Refused(401, "INVALID_CREDENTIALS")
	c.Login(ana, apptest.NewPassword).OK()
	server.stop()
}

// resetWith runs the command in an empty folder.
func resetWith(t *testing.T, binary string, settings ...string) {
	address := harness.FreeAddress(t)
	sh := shell{t, t.TempDir(), append(settings, "RELATCH_LISTEN="+address, "RELATCH_ADMIN_TOKEN="+apptest.AdminToken)}
	server := sh.serve(address, binary, "serve")
	staff := clientOver(t, localURL(address), &http.Transport{})
	staff.Header.Set("Authorization", "Bearer "+apptest.AdminToken)
	staff.Post("/api/admin/accounts", apptest.Fields{"email": ana, "password": apptest.OldPassword}).Want(201)
	completeReset(server, clientOver(t, localURL(address), &http.Transport{}), apptest.OldPassword)
}

func TestDistDebHasItsPartsAndItsBinaryCompletesAReset(t *testing.T) {
	dpkg := testenv.Command(t, "dpkg-deb", "dpkg")
	dist, root := t.TempDir(), t.TempDir()
	buildEnv := append(os.Environ(), "DIST="+dist, "VERSION=v1.2.3-rc.1", "TARGETS=linux/"+runtime.GOARCH)
	shell{t, testenv.Root(t), buildEnv}.run("sh", "deploy/dist.sh")

	sh, deb := shell{t, dist, nil}, "relatch_1.2.3-rc.1_"+runtime.GOARCH+".deb"
	checked := sh.run("sha256sum", "--check", "SHA256SUMS")
	if !strings.Contains(checked, deb) || !strings.Contains(checked, "_linux_") {
		t.Errorf("the checksums cover only\n%s", checked)
	}
	if version := sh.run(dpkg, "--field", deb, "Version"); version != "1.2.3~rc.1" {
		t.Errorf("the package's version is %s", version)
	}
	sh.run(dpkg, "-x", deb, root)
	sh.run(dpkg, "-e", deb, root+"/DEBIAN")
	for file, part := range map[string]string{
		"DEBIAN/conffiles":                                 "/etc/relatch/relatch.env",
		"usr/lib/systemd/system/relatch.service":           "EnvironmentFile=/etc/relatch/relatch.env",
		"usr/share/bash-completion/completions/relatch":    "complete ",
		"usr/share/zsh/vendor-completions/_relatch":        "#compdef relatch",
		"usr/share/fish/vendor_completions.d/relatch.fish": "complete -c relatch",
		"usr/share/doc/relatch/copyright":                  "Dan Wheeler",
	} {
		if !strings.Contains(read(t, root, file), part) {
			t.Errorf("%s lacks %q", file, part)
		}
	}
	sh.run("sh", "-n", root+"/DEBIAN/postinst")
	sh.run("sh", "-n", root+"/DEBIAN/prerm")
	if info, err := os.Stat(root + "/etc/relatch/relatch.env"); err != nil || info.Mode().Perm() != 0o640 {
		t.Errorf("the settings hold secrets, and their file is %v, %v", info, err)
	}

	binary := root + "/usr/bin/relatch"
	program, err := elf.Open(binary)
	must(t, err)
	defer program.Close()
	if program.Section(".interp") != nil {
		t.Error("the binary is not static")
	}
	built, err := buildinfo.ReadFile(binary)
	must(t, err)
	notices := read(t, root, "usr/share/doc/relatch/copyright")
	for _, linked := range built.Deps {
		if !strings.Contains(notices, "\n"+linked.Path+"@"+linked.Version+"/") {
			t.Errorf("there is no notice for %s", linked.Path)
		}
	}
	if version := sh.run(binary, "version"); !strings.Contains(version, "1.2.3-rc.1") {
		t.Errorf("relatch version says %s", version)
	}

	packaged, err := godotenv.Read(root + "/etc/relatch/relatch.env")
	must(t, err)
	var settings []string
	for name, value := range packaged {
		settings = append(settings, name+"="+value)
	}
	resetWith(t, binary, append(settings, "RELATCH_DATA_DIR="+filepath.Join(root, packaged["RELATCH_DATA_DIR"]))...)
}

// outsider returns an environment in which the module's git URL leads to a copy
// of the last commit. It has a module cache of its own, filled from this
// machine's, and so reaches no network.
func outsider(t *testing.T) []string {
	git := testenv.Command(t, "git", "git")
	checkout, home := shell{t, testenv.Root(t), nil}, shell{t, t.TempDir(), nil}
	checkout.run("go", "list", "-deps", "./cmd/relatch")
	home.run(git, "init", "--bare", "--initial-branch=main", "relatch.git")
	home.run(git, "-C", "relatch.git", "fetch", "--update-shallow", checkout.dir, "HEAD:main")
	config := write(t, home.dir, "gitconfig", `
		[url "file://`+home.dir+`/relatch.git"]
		insteadOf = https://`+module+`
		[protocol]
		allow = never
		[protocol "file"]
		allow = always
	`)
	return append(os.Environ(), "GIT_CONFIG_GLOBAL="+config, "GOPRIVATE="+module, "GOWORK=off", "GOSUMDB=off",
		"GOPROXY=file://"+checkout.run("go", "env", "GOMODCACHE")+"/cache/download", "GOMODCACHE="+home.dir+"/modules",
		"CGO_ENABLED=0", "GOFLAGS=-modcacherw -trimpath")
}

func TestDistributedByGitURLItInstallsAndImports(t *testing.T) {
	env := outsider(t)
	t.Run("go install", func(t *testing.T) {
		bin := t.TempDir()
		shell{t, bin, append(env, "GOBIN="+bin)}.run("go", "install", module+"/cmd/relatch@main")
		resetWith(t, bin+"/relatch")
	})
	t.Run("imported by another module", func(t *testing.T) {
		sh, address := shell{t, copyOfExample(t, "embed"), env}, harness.FreeAddress(t)
		sh.run("go", "mod", "init", "example.com/club")
		sh.run("go", "get", module+"@main")
		sh.run("go", "build", "-o", "club")
		club := sh.serve(address, sh.dir+"/club", "-listen", address)
		completeReset(club, clientOver(t, localURL(address)+"/account", &http.Transport{}), firstPassword)
	})
}
