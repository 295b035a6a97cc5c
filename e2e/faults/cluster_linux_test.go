package faults

import (
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// cluster is a PostgreSQL server that belongs to one test, which may stop it.
type cluster struct {
	t            *testing.T
	programs     string
	dir, address string
	owner        *syscall.Credential
	server       *exec.Cmd
}

func startCluster(t *testing.T) *cluster {
	t.Helper()
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if len(found) == 0 {
		found = []string{testenv.Command(t, "initdb", "postgresql")}
	}
	// The folders of t.TempDir are closed to another user.
	dir, err := os.MkdirTemp("", "relatch-cluster")
	must(t, err)
	c := &cluster{t: t, programs: filepath.Dir(found[len(found)-1]), dir: dir, address: harness.FreeAddress(t)}
	t.Cleanup(func() {
		c.stop(syscall.SIGQUIT)
		must(t, os.RemoveAll(dir))
	})
	// PostgreSQL does not run as root.
	if os.Geteuid() == 0 {
		nobody, err := user.Lookup("nobody")
		must(t, err)
		uid, _ := strconv.Atoi(nobody.Uid)
		gid, _ := strconv.Atoi(nobody.Gid)
		must(t, os.Chown(dir, uid, gid))
		c.owner = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	}
	initdb := c.command("initdb", "--username=postgres", "--auth=trust", "--no-sync", "--no-locale", "--encoding=UTF8")
	output, err := initdb.CombinedOutput()
	if err != nil {
		t.Fatalf("initdb: %v\n%s", err, output)
	}
	c.start()
	return c
}

func (c *cluster) url() string { return "postgres://postgres@" + c.address + "/postgres" }

func (c *cluster) command(program string, arguments ...string) *exec.Cmd {
	command := exec.Command(filepath.Join(c.programs, program), append([]string{"-D", c.dir}, arguments...)...)
	command.Dir, command.Env, command.SysProcAttr = c.dir, []string{"LC_ALL=C"}, harness.DieWithTest()
	command.SysProcAttr.Credential = c.owner
	return command
}

func (c *cluster) start() {
	c.t.Helper()
	host, port, _ := net.SplitHostPort(c.address)
	// No test cuts the power, so what has been written survives without fsync (-F).
	c.server = c.command("postgres", "-h", host, "-p", port, "-k", "", "-F", "-c", "shared_buffers=16MB")
	must(c.t, c.server.Start())
	harness.Eventually(c.t, "PostgreSQL to start", func() bool {
		conn, err := pgx.Connect(c.t.Context(), c.url())
		return err == nil && conn.Close(c.t.Context()) == nil
	})
}

// stop takes SIGINT for a fast shutdown, or SIGQUIT for one that needs crash recovery.
func (c *cluster) stop(signal syscall.Signal) {
	if c.server != nil {
		must(c.t, c.server.Process.Signal(signal))
		_ = c.server.Wait() // its status does not matter
		c.server = nil
	}
}
