package console

import (
	"cmp"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/sender"
)

// day is a field for a UTC day. It sets the start of the day that comes so many days later.
func day(name, label string, to *time.Time, later int) *field {
	return bound("date", name, label, "", func(typed string) error {
		date, err := time.Parse(time.DateOnly, typed)
		if err == nil {
			*to = date.AddDate(0, 0, later)
		} else if typed != "" {
			return apperr.Invalid(name, "Write the day as 2030-12-31.")
		}
		return nil
	})
}

func eventTypes() []option {
	options := make([]option, len(audit.Types))
	for i, t := range audit.Types {
		options[i] = option{Value: string(t), Label: string(t)}
	}
	return options
}

func (req *request) eventFilter(q *admin.EventQuery) []*field {
	outcome := choice("outcome", "Outcome", &q.Outcome, option{Label: "Any outcome"})
	for _, o := range []audit.Outcome{
		audit.OK, audit.Outcome(sender.Delivered), audit.Outcome(sender.Bounced), audit.Outcome(sender.Complained), audit.Limited, audit.NoAccount, audit.Disabled,
		audit.WrongPassword, audit.WrongCode, audit.WrongPasskey, audit.CodesOff, audit.Expired, audit.DeadLink, audit.WeakPassword, audit.Mismatch,
		audit.DirectoryFailed, audit.DirectoryRefused, audit.SenderFailed, audit.RecipientRefused, audit.GivenUp, audit.NoPassword, audit.NoAddress,
		audit.Withdrawn, audit.SeveralAccounts, audit.Superseded, audit.SecondFactor, audit.CountryNotAllowed,
	} {
		outcome.Options = append(outcome.Options, option{Value: string(o), Label: outcomeBadge(o).Text})
	}
	// The console's own events can be asked for too, which siteField would refuse.
	at := text("site", "Site", &q.Site).like("All sites")
	if at.Options = req.siteField("", new("")).Options; req.isAdmin() {
		at.Options = append(at.Options, option{Value: "console", Label: "Staff"})
	}
	// The log shows staff by their address alone, so that is what people type.
	actor := text("actor", "Actor", &q.Actor).like("Address, token:name or cli").checked(func() error {
		if strings.Contains(q.Actor, "@") && !strings.Contains(q.Actor, ":") {
			q.Actor = "staff:" + strings.ToLower(q.Actor)
		}
		return nil
	})
	return []*field{
		text("address", "Email or handle", &q.Address), at, choice("type", "Event", &q.Type, append([]option{{Label: "Any event"}}, eventTypes()...)...), outcome,
		actor, day("since", "From (UTC)", &q.Since, 0), day("until", "To (UTC)", &q.Until, 1),
	}
}

func outcomeBadge(o audit.Outcome) badge {
	switch o {
	case audit.OK:
		return badge{"OK", good}
	case audit.Outcome(sender.Delivered):
		return badge{capital(o), good}
	case audit.Outcome(sender.Bounced), audit.Outcome(sender.Complained), audit.DirectoryFailed, audit.SenderFailed, audit.RecipientRefused, audit.GivenUp:
		return badge{capital(o), bad}
	default:
		return badge{capital(o), warn}
	}
}

func (req *request) listEvents() error {
	days, err := req.staff.Retention(req.ctx, req.actor)
	if err != nil {
		return err
	}
	p := &page{Title: "Audit log", Intro: "Every step with its true outcome, kept for " + plural(days, "day") + ".", Actions: append(
		req.forAdmin(button{Label: "Retention", Href: req.path("/audit/retention")}),
		button{Label: "Export CSV", Href: req.pathWith("/audit/export", req.r.URL.Query()), Post: true, Download: true},
	)}
	var q admin.EventQuery
	req.filter(p, "Filter", func() error {
		found, err := req.staff.Events(req.ctx, req.actor, q, req.paging())
		p.Table = tableOf(req, found, empty{Title: "No events found", Text: "Nothing in the log matches these filters."}, func(e audit.Event) []cell {
			about := cell{Text: e.Address, Href: req.path("/timeline", "address", e.Address), Note: req.eventSite(e.SiteID).Text}
			return []cell{
				{Text: string(e.Type), Note: e.Detail}, {Badges: []badge{outcomeBadge(e.Outcome)}}, about,
				{Text: cmp.Or(strings.TrimPrefix(e.Actor, "staff:"), anonymous(e)), Note: e.IP}, {Time: e.At},
			}
		}, "Event", "Outcome", "About", "Actor", "Time")
		return err
	}, req.eventFilter(&q)...)
	return req.show(p)
}

func anonymous(e audit.Event) string {
	if e.IP == "" {
		return "System"
	}
	return "Visitor"
}

func (req *request) exportEvents() error {
	var q admin.EventQuery
	if err := (&form{Groups: fields(req.eventFilter(&q)...)}).read(req.r.URL.Query()); err != nil {
		return err
	}
	file := &download{x: req, name: "audit"}
	return file.end(req.staff.ExportEvents(req.ctx, req.actor, q, file))
}

func (req *request) editRetention() error {
	days, err := req.staff.Retention(req.ctx, req.actor)
	if err != nil {
		return err
	}
	log := &link{Label: "Audit log", Href: req.path("/audit")}
	return req.serveForm(&page{Title: "Retention", Parent: log, Form: &form{
		Submit: "Save retention", Cancel: log.Href, Groups: fields(number("auditRetentionDays", "Days to keep events", &days).needed().hint("From 1 to 3,650.")),
		Warning: "Older events are deleted for good within minutes. The overview and the timelines are drawn from them, so export the log first if you need it.",
	}}, func() error {
		if err := req.staff.SetRetention(req.ctx, req.actor, days); err != nil {
			return err
		}
		return req.done(log.Href, "Events are now kept for "+plural(days, "day")+".")
	})
}
