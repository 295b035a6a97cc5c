// Package webhook tells applications of audit events, signed as Standard Webhooks.
package webhook

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
)

// MaxWebhooks bounds the calls that one event can cause.
const MaxWebhooks = 1000

const (
	callTimeout = 15 * time.Second
	giveUpAfter = 3 * 24 * time.Hour
)

// Dispatcher calls webhooks.
type Dispatcher struct {
	store        *store.Store
	keys         *secret.Ring
	clock        clock.Clock
	log          *slog.Logger
	destinations Destinations
	client       *http.Client
	known        atomic.Pointer[[]store.Webhook]
}

// New returns a dispatcher that knows no webhook until [Dispatcher.Refresh].
func New(db *store.Store, keys *secret.Ring, c clock.Clock, log *slog.Logger, to Destinations) *Dispatcher {
	d := &Dispatcher{store: db, keys: keys, clock: c, log: log, destinations: to, client: to.client()}
	d.known.Store(&[]store.Webhook{})
	return d
}

// NewSecret returns a signing secret in the standard's form.
func NewSecret() string {
	key := make([]byte, 32)
	rand.Read(key)
	return "whsec_" + base64.StdEncoding.EncodeToString(key)
}

// CheckURL says why an address cannot be a webhook's, if it cannot.
func (d *Dispatcher) CheckURL(address string) error { return d.destinations.CheckURL(address) }

// Refresh reads the list of webhooks. Call it after a change, and every few seconds for other nodes' changes.
func (d *Dispatcher) Refresh(ctx context.Context) error {
	all, err := d.store.Read(ctx).Webhooks("", MaxWebhooks)
	if err == nil {
		d.known.Store(&all)
	}
	return err
}

// Fanout returns a task for each event and each webhook that wants it.
func (d *Dispatcher) Fanout(events []audit.Event) (tasks []store.Task) {
	for _, w := range *d.known.Load() {
		for _, e := range events {
			if subscribes(w, e) {
				tasks = append(tasks, store.Task{Kind: store.CallWebhook, Ref: w.ID + "/" + e.ID})
			}
		}
	}
	return tasks
}

func subscribes(w store.Webhook, e audit.Event) bool {
	if w.Disabled || w.OrgID != "" && w.OrgID != e.OrgID {
		return false
	}
	return len(w.Types) == 0 || slices.Contains(w.Types, e.Type)
}

type payload struct {
	Type      audit.Type `json:"type"`
	Timestamp time.Time  `json:"timestamp"`
	Data      eventData  `json:"data"`
}

type eventData struct {
	ID           string        `json:"id"`
	Outcome      audit.Outcome `json:"outcome"`
	Organization string        `json:"organizationId"`
	Site         string        `json:"siteId"`
	Account      string        `json:"accountId,omitzero"`
	External     string        `json:"externalId,omitzero"`
	Address      string        `json:"address,omitzero"`
	Actor        string        `json:"actor,omitzero"`
	IP           string        `json:"ip,omitzero"`
	Detail       string        `json:"detail,omitzero"`
}

// Call makes one attempt at a task from [Dispatcher.Fanout], and returns how
// long to wait before the next, or zero when there is no more to do.
func (d *Dispatcher) Call(ctx context.Context, ref string) (time.Duration, error) {
	webhookID, eventID, _ := strings.Cut(ref, "/")
	db := d.store.Read(ctx)
	w, err := db.Webhook(webhookID)
	var e audit.Event
	if err == nil {
		e, err = db.Event(eventID)
	}
	if errors.Is(err, store.ErrNotFound) || w.Disabled {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	status, err := d.post(ctx, w, e)
	answer := strconv.Itoa(status) + " " + http.StatusText(status)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		// The URL itself may hold a credential.
		answer = failure.Err.Error()
	} else if err != nil {
		answer = err.Error()
	}
	now := d.clock.Now()
	gone := status == http.StatusGone
	if answer != w.LastAnswer || now.Sub(w.LastCallAt) > time.Minute {
		err := d.store.Write(ctx, func(tx *store.Tx) error { return tx.NoteWebhookCall(w.ID, answer, gone) })
		if err != nil {
			return 0, err
		}
	}
	age := now.Sub(e.At)
	switch {
	case status/100 == 2:
		return 0, nil
	case gone || age >= giveUpAfter:
		d.log.WarnContext(ctx, "a webhook call was given up", "webhook", w.ID, "event", e.ID, "answer", answer)
		return 0, nil
	}
	// Waiting as long again as the event is old doubles the gaps.
	return min(max(age, 5*time.Second), 10*time.Hour), nil
}

func (d *Dispatcher) post(ctx context.Context, w store.Webhook, e audit.Event) (status int, err error) {
	body, err := json.Marshal(payload{e.Type, e.At, eventData{
		ID: e.ID, Outcome: e.Outcome, Organization: string(e.OrgID), Site: string(e.SiteID),
		Account: e.AccountID, External: e.ExternalID, Address: e.Address, Actor: e.Actor, IP: e.IP, Detail: e.Detail,
	}})
	if err != nil {
		return 0, err
	}
	key, err := d.keys.Open(secret.Webhook, w.ID, w.Secret)
	if err != nil {
		return 0, err
	}
	signer, err := standardwebhooks.NewWebhook(string(key))
	if err != nil {
		return 0, err
	}
	id, now := "msg_"+e.ID, d.clock.Now()
	signature, err := signer.Sign(id, now, body)
	if err != nil {
		return 0, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, w.URL, bytes.NewReader(body))
	if err != nil {
		return 0, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Webhook-Id", id)
	request.Header.Set("Webhook-Timestamp", strconv.FormatInt(now.Unix(), 10))
	request.Header.Set("Webhook-Signature", signature)
	response, err := d.client.Do(request)
	if err != nil {
		return 0, err
	}
	// Reading a little lets the connection be used again.
	_, _ = io.CopyN(io.Discard, response.Body, 4<<10)
	_ = response.Body.Close()
	return response.StatusCode, nil
}
