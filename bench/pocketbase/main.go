// Command pocketbase runs PocketBase as the peer to measure against: its
// defaults, a plain index on users(email), and SMTP to the benchmark's sink.
package main

import (
	"flag"
	"log"

	"github.com/pocketbase/dbx"
	"github.com/pocketbase/pocketbase/apis"
	"github.com/pocketbase/pocketbase/core"
	_ "github.com/pocketbase/pocketbase/migrations"
)

func main() {
	dir := flag.String("dir", "", "data folder")
	listen := flag.String("listen", "", "address to serve on; without one, only prepare the folder")
	smtpPort := flag.Int("smtp-port", 0, "port of the sink on 127.0.0.1")
	accounts := flag.Int("accounts", 0, "accounts to make")
	flag.Parse()

	app := core.NewBaseApp(core.BaseAppConfig{DataDir: *dir})
	err := app.Bootstrap()
	switch {
	case err != nil:
	case *listen == "":
		err = prepare(app, *smtpPort, *accounts)
	default:
		app.OnServe().BindFunc(func(e *core.ServeEvent) error {
			e.InstallerFunc = nil // it would open a browser
			return e.Next()
		})
		err = apis.Serve(app, apis.ServeConfig{HttpAddr: *listen})
	}
	if err != nil {
		log.Fatal(err)
	}
}

func prepare(app core.App, smtpPort, accounts int) error {
	if err := app.RunAllMigrations(); err != nil {
		return err
	}
	settings := app.Settings()
	settings.SMTP.Enabled = true
	settings.SMTP.Host = "127.0.0.1"
	settings.SMTP.Port = smtpPort
	if err := app.Save(settings); err != nil {
		return err
	}
	if _, err := app.DB().NewQuery("CREATE INDEX users_by_email ON users (email)").Execute(); err != nil {
		return err
	}
	const insert = `WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < {:count})
		INSERT INTO users (id, email, tokenKey, password, verified)
		SELECT printf('%015d', i), printf('k%07d@example.com', i), hex(randomblob(25)), 'none', TRUE FROM n`
	_, err := app.DB().NewQuery(insert).Bind(dbx.Params{"count": accounts}).Execute()
	return err
}
