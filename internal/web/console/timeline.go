package console

import (
	"slices"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
)

type timelineView struct {
	page
	Address string
	// Answer is nil on a later page.
	Answer   *entry
	Entries  []entry
	Accounts []cell
	Pager    pager
	Start    empty
}

// entry is an event in a timeline.
type entry struct {
	story
	At        time.Time
	Site      cell
	Actor, IP string
}

func (req *request) eventSite(id site.ID) cell {
	site, err := req.staff.Sites.Site(req.ctx, string(id))
	if err != nil {
		return cell{Text: string(id)}
	}
	return req.siteCell(&site.Site)
}

func (req *request) entries(events []audit.Event) []entry {
	entries := make([]entry, len(events))
	for i, e := range events {
		entries[i] = entry{tell(e), e.At, req.eventSite(e.SiteID), e.Actor, e.IP}
	}
	return entries
}

func (req *request) timeline() error {
	v := &timelineView{
		page:  page{Title: "Mail timeline", Intro: "“Why did I get no mail?” Everything that happened to one address, at every site."},
		Start: empty{Title: "Enter an address to begin", Text: "Use it as the person typed it. A request is on record even if no account has that address."},
	}
	req.filter(&v.page, "Look up", func() error {
		if v.Address == "" {
			return nil
		}
		events, err := req.staff.Timeline(req.ctx, req.actor, v.Address, req.paging())
		if err != nil {
			return err
		}
		v.Entries, v.Pager = req.entries(events.Items), req.pager(events.Next)
		if v.Pager.First == "" {
			if v.Answer, err = req.answer(v.Address, events); err != nil {
				return err
			}
		}
		found, err := req.staff.Accounts(req.ctx, req.actor, admin.AccountQuery{Text: v.Address}, admin.Paging{Limit: 10})
		for _, a := range found.Items {
			v.Accounts = append(v.Accounts, cell{Text: nameOf(a), Href: req.accountPath(a, ""), Note: capital(a.Role) + " at " + a.Site.Title() + " · " + standing(a).Text})
		}
		return err
	}, text("address", "Email or handle", &v.Address).as("search"))
	return req.render("timeline", v)
}

// answer returns the latest event about mail. It looks some pages back, since many sign-ins may have followed it.
func (req *request) answer(address string, events admin.Page[audit.Event]) (_ *entry, err error) {
	const mostPages = 5
	for range mostPages {
		if i := slices.IndexFunc(events.Items, isAboutMail); i >= 0 {
			latest := req.entries(events.Items[i : i+1])[0]
			latest.story = verdict(events.Items[i])
			return &latest, nil
		}
		if events.Next == "" {
			return &entry{story: story{Tone: neutral, Text: "No mail was asked for this address.",
				Advice: "No request is on record. The person may have typed another address or made a typing error, or asked on a page that is not served here."}}, nil
		}
		if events, err = req.staff.Timeline(req.ctx, req.actor, address, admin.Paging{Cursor: events.Next, Limit: 200}); err != nil {
			return nil, err
		}
	}
	return &entry{story: story{Tone: neutral, Text: "None of the latest events is about mail.", Advice: "Have the person ask again, or send a reset from their account's page."}}, nil
}
