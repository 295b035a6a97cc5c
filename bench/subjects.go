package main

import (
	"bufio"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	_ "github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite"
)

// subject is a system to measure.
type subject struct {
	name string
	// prepare makes a fresh installation with that many accounts, in an empty folder.
	prepare    func(dir string, accounts int) (installation, error)
	readyPath  string
	askPath    string
	sendsMail  bool
	isRelatch  bool
	askAnswers int
}

type installation struct {
	serve func(address string) *exec.Cmd
	// database is Relatch's, for adding old rows.
	database func() (*sql.DB, error)
	postgres bool
	remove   func() error
}

func known(i int) string   { return fmt.Sprintf("k%07d@example.com", i) }
func unknown(i int) string { return fmt.Sprintf("u%07d@example.com", i) }

func (b *bench) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(b.bin, name), args...)
	cmd.Env = []string{}
	return cmd
}

func (b *bench) bare() subject {
	return subject{
		name:       "bare net/http",
		readyPath:  "/",
		askPath:    "/",
		askAnswers: 200,
		prepare: func(string, int) (installation, error) {
			return installation{serve: func(address string) *exec.Cmd { return b.command("bare", address) }}, nil
		},
	}
}

func (b *bench) pocketBase() subject {
	return subject{
		name:       "PocketBase",
		readyPath:  "/api/health",
		askPath:    "/api/collections/users/request-password-reset",
		askAnswers: 204,
		sendsMail:  true,
		prepare: func(dir string, accounts int) (installation, error) {
			serve := func(address string) *exec.Cmd { return b.command("pocketbase", "-dir", dir, "-listen", address) }
			seed := b.command("pocketbase",
				"-dir", dir, "-smtp-port", strconv.Itoa(b.sink.port()), "-accounts", strconv.Itoa(accounts))
			return installation{serve: serve}, runQuietly(seed)
		},
	}
}

// relatch runs with its default durability and audit. Its limits are raised, so they are counted and never reached.
func (b *bench) relatch(name, postgresURL string) subject {
	return subject{
		name:       name,
		readyPath:  "/readyz",
		askPath:    "/api/auth/forgot-password",
		askAnswers: 200,
		sendsMail:  true,
		isRelatch:  true,
		prepare: func(dir string, accounts int) (in installation, err error) {
			env := []string{
				"RELATCH_DATA_DIR=" + dir,
				"RELATCH_SECRET_KEY=" + strings.Repeat("5a", 32),
				"RELATCH_TRUSTED_PROXIES=127.0.0.1",
				"SMTP_HOST=127.0.0.1",
				"SMTP_PORT=" + strconv.Itoa(b.sink.port()),
				"RELATCH_LIMIT_PER_IDENTIFIER=1000",
				"RELATCH_LIMIT_PER_IP=1000",
			}
			in.database = func() (*sql.DB, error) { return sql.Open("sqlite", filepath.Join(dir, "relatch.db")) }
			in.postgres = postgresURL != ""
			if in.postgres {
				var own string
				if own, in.remove, err = newDatabase(postgresURL); err != nil {
					return in, err
				}
				env = append(env, "RELATCH_DATABASE_URL="+own)
				in.database = func() (*sql.DB, error) { return sql.Open("pgx", own) }
			}
			command := func(args ...string) *exec.Cmd {
				cmd := b.command("relatch", args...)
				cmd.Dir, cmd.Env = dir, env
				return cmd
			}
			in.serve = func(address string) *exec.Cmd { return command("serve", "--listen", address) }
			importing := command("accounts", "import", "-")
			importing.Stdin = accountsFile(accounts)
			return in, runQuietly(importing)
		},
	}
}

// accountsFile gives every account the same hash, at the default cost. Nobody knows its password.
func accountsFile(accounts int) io.Reader {
	const hash = "$argon2id$v=19$m=19456,t=2,p=1$c2FsdHNhbHRzYWx0c2FsdA$aGFzaGhhc2hoYXNoaGFzaGhhc2hoYXNoaGFzaGhhc2g"
	reader, writer := io.Pipe()
	go func() {
		out := bufio.NewWriter(writer)
		fmt.Fprintln(out, "email,password_hash")
		for i := range accounts {
			fmt.Fprintf(out, "%s,%q\n", known(i), hash)
		}
		writer.CloseWithError(out.Flush())
	}()
	return reader
}

func newDatabase(serverURL string) (own string, remove func() error, err error) {
	parsed, err := url.Parse(serverURL)
	if err != nil {
		return "", nil, err
	}
	server, err := sql.Open("pgx", serverURL)
	if err != nil {
		return "", nil, err
	}
	name := "relatch_bench_" + strings.ToLower(rand.Text())
	if _, err := server.Exec("CREATE DATABASE " + name); err != nil {
		return "", nil, err
	}
	parsed.Path = "/" + name
	return parsed.String(), func() error {
		_, err := server.Exec("DROP DATABASE " + name + " WITH (FORCE)")
		return errors.Join(err, server.Close())
	}, nil
}

// enlarge brings the usual installation up to so many accounts, and adds old challenges and audit
// rows that are not yet due to be cleared, with keys as scattered as real ones.
// SQL does it many times faster than an import.
func enlarge(in installation, accounts, rows int) error {
	db, err := in.database()
	if err != nil {
		return err
	}
	defer db.Close()
	digest := "randomblob(32)"
	address := "printf('k%07d@example.com', abs(random()) % 2000000)"
	if in.postgres {
		digest = "sha256(i::text::bytea)"
		address = "'k' || lpad(floor(random() * 2000000)::text, 7, '0') || '@example.com'"
	}
	// The ids carry the time of the oldest account, and sort just before it.
	numbers := fmt.Sprintf(`WITH RECURSIVE
		n (i) AS (SELECT 1000000 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < 1000000 + %d),
		old (id, at) AS (SELECT substr(id, 1, 8) || '00', created_at FROM accounts ORDER BY id LIMIT 1) `, rows)
	nth := "'k' || substr(CAST(10000000 + i AS TEXT), 2) || '@example.com'"
	if !in.postgres {
		db.SetMaxOpenConns(1)
		if _, err := db.Exec("PRAGMA cache_size=-2000000; PRAGMA synchronous=OFF"); err != nil {
			return err
		}
	}
	for _, statement := range []string{
		fmt.Sprintf(`WITH RECURSIVE n (i) AS (SELECT %d UNION ALL SELECT i + 1 FROM n WHERE i + 1 < %d),
			model AS (SELECT * FROM accounts ORDER BY id DESC LIMIT 1)
			INSERT INTO accounts SELECT substr(id, 1, 18) || (10000000 + i), org_id, '', %s, %[3]s,
			'', NULL, '', '', 0, '', role, active, must_change, withdrawn,
			password_hash, hash_imported, password_stamp, 0, created_at, disabled_outside
			FROM n, model`, usualAccounts, accounts, nth),
		numbers + `INSERT INTO challenges SELECT old.id || i || '000000000',
			'default', 'default', 'reset', 'email', 'both', ` + address + `, 'k0****@example.com',
			old.id || (i * 7919 % 2000000), ` + digest + `, ` + digest + `, ` + digest + `,
			NULL, FALSE, 0, at, at, at, at, at + 86400000, at + 86400000 FROM n, old`,
		numbers + `INSERT INTO audit_events SELECT old.id || i || '000000000',
			at, 'default', 'default', 'reset.requested', 'ok', '', '10.0.0.1', ` + address + `,
			'', '', old.id || i, 'email', 0 FROM n, old`,
		"ANALYZE",
	} {
		if in.postgres {
			statement = strings.Replace(statement, "i * 7919", "i::bigint * 7919", 1)
		} else if statement == "ANALYZE" {
			continue
		}
		if _, err := db.Exec(statement); err != nil {
			return err
		}
	}
	// Otherwise the server's first checkpoint would wait for all of this to reach the disk.
	if in.postgres {
		_, err = db.Exec("CHECKPOINT")
	}
	defer syscall.Sync()
	return errors.Join(err, db.Close())
}

// with prepares an installation, lets use work on it, and removes it.
func (s subject) with(accounts int, use func(installation) error) (err error) {
	dir, err := os.MkdirTemp("", "relatch-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	in, err := s.prepare(dir, accounts)
	if in.remove != nil {
		defer func() { err = errors.Join(err, in.remove()) }()
	}
	if err == nil {
		err = use(in)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", s.name, err)
	}
	return nil
}

// serving starts the installation's server, lets use work on it, and stops it.
func (s subject) serving(in installation, use func(*process) error) error {
	p, err := start(in.serve, s.readyPath)
	if err != nil {
		return err
	}
	defer p.stop()
	return use(p)
}

// fresh is with and serving together, on the usual number of accounts.
func (s subject) fresh(use func(*process) error) error {
	return s.with(usualAccounts, func(in installation) error { return s.serving(in, use) })
}
