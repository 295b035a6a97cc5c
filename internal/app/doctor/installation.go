package doctor

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/webhook"
)

func (d *Doctor) settings(ctx context.Context, tenant *tenant.Site, warnings []string) (Section, error) {
	s, base := Section{Title: "Settings"}, d.registry.BaseURL
	s.ok("All are valid, and the base URL is " + base.String())
	for _, text := range warnings {
		s.warn(text, "")
	}
	if site.IsLoopback(base.Host()) {
		if slices.ContainsFunc(SenderNames(tenant, sender.Email), delivers) {
			s.warn("Mail is really sent, but its links work only on this machine.", "Set RELATCH_BASE_URL to the public URL.")
		}
		return s, nil
	}
	secure := strings.HasPrefix(base.String(), "https:")
	if !secure {
		s.warn("The base URL is http, so passwords travel in clear text.", "Put a proxy with TLS in front, and set RELATCH_BASE_URL to its https address.")
	}
	const shared = " All its clients then share one allowance of requests."
	proxy, err := d.likelyProxy(ctx)
	if proxy.IsValid() {
		s.warn("The latest requests, for several people, all came from "+proxy.String()+", which is probably a proxy."+shared,
			"Add "+proxy.String()+" to RELATCH_TRUSTED_PROXIES, and have it send X-Forwarded-For.")
	} else if secure && len(d.setup.Proxies) == 0 {
		s.warn("The base URL is https, so there is a proxy in front, but none is trusted."+shared,
			"Set RELATCH_TRUSTED_PROXIES to its address, which is 127.0.0.1 if it runs on this machine.")
	}
	return s, err
}

// likelyProxy returns the private address that all the latest requests came from, if they were for several people.
func (d *Doctor) likelyProxy(ctx context.Context) (netip.Addr, error) {
	const latest, severalPeople = 20, 3
	events, err := d.store.Read(ctx).Events(store.EventFilter{Type: audit.ResetRequested}, latest)
	people := map[string]bool{}
	for _, e := range events {
		if people[e.Address] = true; e.IP != events[0].IP {
			return netip.Addr{}, nil
		}
	}
	if len(people) >= severalPeople {
		if ip, _ := netip.ParseAddr(events[0].IP); ip.IsPrivate() || ip.IsLoopback() {
			return ip, nil
		}
	}
	return netip.Addr{}, err
}

const lostKeyFix = "Put the key that sealed it back among the earlier keys, or enter it again in the console."

func (d *Doctor) key(ctx context.Context) (Section, error) {
	s := Section{Title: "Key"}
	s.ok("The key in " + cmp.Or(d.setup.KeyFile, "RELATCH_SECRET_KEY") + " fits the database.")
	if info, err := os.Stat(d.setup.KeyFile); err == nil && info.Mode().Perm()&0o007 != 0 && runtime.GOOS != "windows" {
		s.warn("Every user of this machine has rights to the key file.", "chmod 600 "+d.setup.KeyFile)
	}
	behind, err := d.keys.ServerLacksKey(ctx)
	if err != nil {
		return s, err
	}
	if behind {
		s.warn("The server last started with another key.", "Restart it.")
	}
	webhooks, err := d.store.Read(ctx).Webhooks("", webhook.MaxWebhooks)
	for _, w := range webhooks {
		if _, err := d.ring.Open(secret.Webhook, w.ID, w.Secret); err != nil {
			s.fail("No key opens the secret of the webhook to "+site.OriginOf(w.URL)+".", lostKeyFix)
		}
	}
	return s, err
}

func (d *Doctor) database(ctx context.Context) (Section, error) {
	s, db := Section{Title: "Database"}, d.store
	// This changes nothing, but a read-only file or a standby refuses it.
	err := db.Write(ctx, func(tx *store.Tx) error {
		_, err := tx.InitSetting(store.KeyCheck, "")
		return err
	})
	if err != nil {
		s.fail(db.Engine()+" cannot be written: "+err.Error(), "Check the free space and this user's rights, and that the database is no standby.")
	} else {
		s.ok(db.Engine() + " takes writes, and its schema is up to date.")
	}
	return s, nil
}

// overdue is well past a retry after a short outage, or after a crash.
const overdue = 5 * time.Minute

func (d *Doctor) queue(ctx context.Context) (Section, error) {
	s, db, now := Section{Title: "Queue"}, d.store.Read(ctx), d.clock.Now()
	waiting, err := db.Backlog()
	if err != nil || waiting.Messages == 0 {
		s.ok("No message is waiting.")
		return s, err
	}
	age := now.Sub(waiting.Oldest).Round(time.Second)
	text := fmt.Sprintf("Messages waiting: %d, the oldest for %v.", waiting.Messages, age)
	if age < overdue {
		s.ok(text)
		return s, nil
	}
	delayed, err := db.Events(store.EventFilter{Type: audit.MessageDelayed, Since: waiting.Oldest}, 1)
	if err != nil {
		return s, err
	}
	fix := `Is "relatch serve" running on this database? An application that embeds Relatch must call Run.`
	if len(delayed) > 0 {
		text, fix = text+" The latest delay: "+delayed[0].Detail, "Mend the sender or directory that this names. The messages are tried again by themselves."
	}
	sent, err := db.Events(store.EventFilter{Type: audit.MessageSent, Since: now.Add(-overdue)}, 1)
	switch {
	case len(sent) == 0:
		s.fail(text, fix)
	case len(delayed) > 0:
		s.warn(text, fix)
	default:
		s.warn(text+" Others are being sent, as after a large import.", "")
	}
	return s, err
}
