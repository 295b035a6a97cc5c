package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/demo"
	"github.com/relatch/relatch/internal/node"
)

type serveCommand struct {
	Listen        string `env:"RELATCH_LISTEN" default:"127.0.0.1:8080" help:"Address to listen on."`
	MetricsListen string `env:"RELATCH_METRICS_LISTEN" help:"Address for Prometheus metrics. By default there are none."`

	relatch.Config `embed:""`
}

func (c *serveCommand) Run(ctx context.Context) error {
	listener, err := net.Listen("tcp", c.Listen)
	if err != nil {
		return fmt.Errorf("RELATCH_LISTEN: %w", err)
	}
	defer listener.Close()
	address := listener.Addr().(*net.TCPAddr)
	if c.Demo && !address.IP.IsLoopback() {
		return errors.New("RELATCH_LISTEN: the demo shows all mail to anyone, so it listens on loopback only")
	}
	if c.BaseURL == "" {
		c.BaseURL = "http://localhost:" + strconv.Itoa(address.Port)
	}
	c.Logger = slog.New(slog.NewTextHandler(os.Stderr, nil))
	service, err := relatch.New(ctx, c.Config)
	if err != nil {
		return err
	}
	defer service.Close()

	n := node.Of(service.Handler())
	link, err := n.Staff.FirstAdminLink(ctx)
	if err != nil {
		return err
	}
	c.Logger.Info("serving", "url", c.BaseURL, "listen", address.String())
	if link != "" {
		fmt.Printf("\nThere is no staff admin yet. This link makes the first one, and works once:\n\n  %s\n\n", link)
	}
	if c.Demo {
		demo.Greet(os.Stdout, n)
	}

	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return service.Run(ctx) })
	group.Go(func() error { return serve(ctx, listener, service.Handler()) })
	if c.MetricsListen != "" {
		group.Go(func() error {
			listener, err := net.Listen("tcp", c.MetricsListen)
			if err != nil {
				return fmt.Errorf("RELATCH_METRICS_LISTEN: %w", err)
			}
			return serve(ctx, listener, service.MetricsHandler())
		})
	}
	return group.Wait()
}

// serve answers requests until ctx ends, then lets those under way finish.
func serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler: handler, MaxHeaderBytes: 32 << 10,
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 20 * time.Second, WriteTimeout: time.Minute, IdleTimeout: 2 * time.Minute,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	if server.Shutdown(grace) != nil {
		return server.Close()
	}
	return nil
}
