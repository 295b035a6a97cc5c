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
	section := Section{Title: "Settings"}
	base := d.registry.BaseURL
	section.ok("All are valid, and the base URL is " + base.String())
	for _, text := range warnings {
		section.warn(text, "")
	}
	if site.IsLoopback(base.Host()) {
		if slices.ContainsFunc(SenderNames(tenant, sender.Email), delivers) {
			section.warn("Mail is really sent, but its links work only on this machine.",
				"Set RELATCH_BASE_URL to the public URL.")
		}
		return section, nil
	}
	secure := strings.HasPrefix(base.String(), "https:")
	if !secure {
		section.warn("The base URL is http, so passwords travel in clear text.",
			"Put a proxy with TLS in front, and set RELATCH_BASE_URL to its https address.")
	}
	const shared = " All its clients then share one allowance of requests."
	proxy, err := d.likelyProxy(ctx)
	if err != nil {
		return Section{}, err
	}
	if proxy.IsValid() {
		text := "The latest requests, for several people, all came from " + proxy.String() +
			", which is probably a proxy."
		section.warn(text+shared,
			"Add "+proxy.String()+" to RELATCH_TRUSTED_PROXIES, and have it send X-Forwarded-For.")
	} else if secure && len(d.setup.Proxies) == 0 {
		section.warn("The base URL is https, so there is a proxy in front, but none is trusted."+shared,
			"Set RELATCH_TRUSTED_PROXIES to its address, which is 127.0.0.1 if it runs on this machine.")
	}
	return section, nil
}

// likelyProxy returns the private address that all the latest requests came from, if they were for several people.
func (d *Doctor) likelyProxy(ctx context.Context) (netip.Addr, error) {
	const (
		maxEvents    = 20
		minAddresses = 3
	)
	events, err := d.store.Read(ctx).Events(store.EventFilter{Type: audit.ResetRequested}, maxEvents)
	if err != nil {
		return netip.Addr{}, err
	}
	addresses := map[string]bool{}
	for _, event := range events {
		if event.IP != events[0].IP {
			return netip.Addr{}, nil
		}
		addresses[event.Address] = true
	}
	if len(addresses) < minAddresses {
		return netip.Addr{}, nil
	}
	ip, _ := netip.ParseAddr(events[0].IP) // an invalid address is neither private nor loopback
	if !ip.IsPrivate() && !ip.IsLoopback() {
		return netip.Addr{}, nil
	}
	return ip, nil
}

const lostKeyFix = "Put the key that sealed it back among the earlier keys, or enter it again in the console."

func (d *Doctor) key(ctx context.Context) (Section, error) {
	section := Section{Title: "Key"}
	section.ok("The key in " + cmp.Or(d.setup.KeyFile, "RELATCH_SECRET_KEY") + " fits the database.")
	if isOpenToAll(d.setup.KeyFile) {
		section.warn("Every user of this machine has rights to the key file.", "chmod 600 "+d.setup.KeyFile)
	}
	behind, err := d.keys.ServerLacksKey(ctx)
	if err != nil {
		return Section{}, err
	}
	if behind {
		section.warn("The server last started with another key.", "Restart it.")
	}
	webhooks, err := d.store.Read(ctx).Webhooks("", webhook.MaxWebhooks)
	if err != nil {
		return Section{}, err
	}
	for _, hook := range webhooks {
		if _, err := d.ring.Open(secret.Webhook, hook.ID, hook.Secret); err != nil {
			section.fail("No key opens the secret of the webhook to "+site.OriginOf(hook.URL)+".", lostKeyFix)
		}
	}
	return section, nil
}

// isOpenToAll reports whether every user has some right to a file. On Windows its mode does not tell.
func isOpenToAll(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().Perm()&0o007 != 0 && runtime.GOOS != "windows"
}

func (d *Doctor) database(ctx context.Context) (Section, error) {
	section := Section{Title: "Database"}
	// This changes nothing, but a read-only file or a standby refuses it.
	err := d.store.Write(ctx, func(tx *store.Tx) error {
		_, err := tx.InitSetting(store.KeyCheck, "")
		return err
	})
	if err != nil {
		section.fail(d.store.Engine()+" cannot be written: "+err.Error(),
			"Check the free space and this user's rights, and that the database is no standby.")
	} else {
		section.ok(d.store.Engine() + " takes writes, and its schema is up to date.")
	}
	return section, nil
}

// overdue is well past a retry after a short outage, or after a crash.
const overdue = 5 * time.Minute

func (d *Doctor) queue(ctx context.Context) (Section, error) {
	section := Section{Title: "Queue"}
	db := d.store.Read(ctx)
	now := d.clock.Now()
	waiting, err := db.Backlog()
	if err != nil {
		return Section{}, err
	}
	if waiting.Messages == 0 {
		section.ok("No message is waiting.")
		return section, nil
	}
	age := now.Sub(waiting.Oldest).Round(time.Second)
	text := fmt.Sprintf("Messages waiting: %d, the oldest for %v.", waiting.Messages, age)
	if age < overdue {
		section.ok(text)
		return section, nil
	}
	delayed, err := db.Events(store.EventFilter{Type: audit.MessageDelayed, Since: waiting.Oldest}, 1)
	if err != nil {
		return Section{}, err
	}
	fix := `Is "relatch serve" running on this database? An application that embeds Relatch must call Run.`
	if len(delayed) > 0 {
		text += " The latest delay: " + delayed[0].Detail
		fix = "Mend the sender or directory that this names. The messages are tried again by themselves."
	}
	sent, err := db.Events(store.EventFilter{Type: audit.MessageSent, Since: now.Add(-overdue)}, 1)
	if err != nil {
		return Section{}, err
	}
	switch {
	case len(sent) == 0:
		section.fail(text, fix)
	case len(delayed) > 0:
		section.warn(text, fix)
	default:
		section.warn(text+" Others are being sent, as after a large import.", "")
	}
	return section, nil
}
