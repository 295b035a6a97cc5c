// Command embed is a reading club's site with Relatch inside it. The club keeps
// its own table of members, and Relatch serves everything under /account.
package main

import (
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"html/template"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/relatch/relatch"
)

//go:embed shelf.html
var shelfHTML string

func main() {
	listen := flag.String("listen", "127.0.0.1:8080", "the address to listen on")
	dataDir := flag.String("data-dir", "relatch-demo/embed", "the folder for the club's and Relatch's data")
	flag.Parse()
	if err := run(*listen, *dataDir); err != nil {
		log.Fatal(err)
	}
}

func run(listen, dataDir string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	listener, err := net.Listen("tcp", listen)
	if err != nil {
		return err
	}
	home := fmt.Sprintf("http://localhost:%d/", listener.Addr().(*net.TCPAddr).Port)

	if err := os.MkdirAll(dataDir, 0o700); err != nil {
		return err
	}
	club, err := openMembers(ctx, filepath.Join(dataDir, "club.db"))
	if err != nil {
		return err
	}
	defer club.db.Close()
	if err := club.add(ctx, "ana@example.com", "Ana", "Demo-Pass-2026!"); err != nil {
		return err
	}

	// With no sender set, mail goes to the log.
	service, err := relatch.New(ctx, relatch.Config{
		BaseURL: home + "account", AppURL: home, DataDir: dataDir, Directory: club,
		BrandName: "Night Owls", BrandColor: "#6d28d9",
	})
	if err != nil {
		return err
	}
	defer service.Close()

	shelf := template.Must(template.New("shelf").Parse(shelfHTML))
	mux := http.NewServeMux()
	mux.Handle("/account/", service.Handler())
	mux.Handle("GET /{$}", service.RequireSession(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		member, _ := relatch.SessionFrom(r.Context())
		if err := shelf.Execute(w, member); err != nil {
			log.Print(err)
		}
	})))
	server := &http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second}

	fmt.Println("The club is at", home)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return service.Run(ctx) })
	group.Go(func() error { return server.Serve(listener) })
	group.Go(func() error {
		<-ctx.Done()
		return server.Shutdown(context.WithoutCancel(ctx))
	})
	if err := group.Wait(); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
