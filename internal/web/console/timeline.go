package console

import (
	"slices"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/audit"
)

type timelineView struct {
	page
	Address string
	// Answer is nil on a later page.
	Answer   *entry
	Entries  []entry
	Accounts []accountRow
}

// entry is an event in a timeline.
type entry struct {
	summary
	Time            time.Time
	Site, Actor, IP string
}

func (req *request) entry(event audit.Event, words summary) entry {
	return entry{summary: words, Time: event.At, Site: req.siteName(event.SiteID), Actor: event.Actor, IP: event.IP}
}

func (req *request) entries(events []audit.Event) []entry {
	entries := make([]entry, len(events))
	for i, event := range events {
		entries[i] = req.entry(event, summarize(event))
	}
	return entries
}

func (req *request) timeline() error {
	view := &timelineView{}
	view.Filter = req.newFilter(textField("address", &view.Address))
	if err := view.Filter.read(req.r.URL.Query()); err != nil {
		return req.renderRefusal("timeline", view, err)
	}
	if view.Address == "" {
		return req.render("timeline", view)
	}

	events, err := req.services.Reports.Timeline(req.ctx, req.actor, view.Address, req.paging())
	if err != nil {
		return req.renderRefusal("timeline", view, err)
	}
	view.Entries = req.entries(events.Items)
	view.nextCursor = events.Next
	if !req.r.URL.Query().Has("after") {
		view.Answer, err = req.answer(view.Address, events)
		if err != nil {
			return req.renderRefusal("timeline", view, err)
		}
	}

	query := accounts.Query{Text: view.Address}
	found, err := req.services.Accounts.Search(req.ctx, req.actor, query, admin.Paging{Limit: 10})
	if err != nil {
		return req.renderRefusal("timeline", view, err)
	}
	view.Accounts = req.accountRows(found.Items)
	return req.render("timeline", view)
}

// answer returns the latest event about mail. It looks some pages back, since many sign-ins may have followed it.
func (req *request) answer(address string, events admin.Page[audit.Event]) (*entry, error) {
	const maxPages = 5
	for range maxPages {
		if i := slices.IndexFunc(events.Items, isAboutMail); i >= 0 {
			latest := events.Items[i]
			return new(req.entry(latest, summarizeLatest(latest))), nil
		}
		if events.Next == "" {
			return &entry{summary: noMailAsked}, nil
		}
		nextPage := admin.Paging{Cursor: events.Next, Limit: 200}
		older, err := req.services.Reports.Timeline(req.ctx, req.actor, address, nextPage)
		if err != nil {
			return nil, err
		}
		events = older
	}
	return &entry{summary: noRecentMail}, nil
}
