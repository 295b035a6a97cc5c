package console

import (
	"cmp"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/courier"
	"github.com/relatch/relatch/internal/fault"
)

// day is a field for a UTC day. It sets the start of the day that comes so many days later.
func day(name, label string, to *time.Time, later int) *field {
	return bound("date", name, label, "", func(typed string) error {
		date, err := time.Parse(time.DateOnly, typed)
		if err == nil {
			*to = date.AddDate(0, 0, later)
		} else if typed != "" {
			return fault.Invalid(name, "Write the day as 2030-12-31.")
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

func (x *exchange) eventFilter(q *admin.EventQuery) []*field {
	outcome := choice("outcome", "Outcome", &q.Outcome, option{Label: "Any outcome"})
	for _, o := range []audit.Outcome{
		audit.OK, audit.Outcome(courier.Delivered), audit.Outcome(courier.Bounced), audit.Outcome(courier.Complained), audit.Limited, audit.NoAccount, audit.Disabled,
		audit.WrongPassword, audit.WrongCode, audit.WrongPasskey, audit.CodesOff, audit.Expired, audit.DeadLink, audit.WeakPassword, audit.Mismatch,
		audit.DirectoryFailed, audit.DirectoryRefused, audit.SenderFailed, audit.RecipientRefused, audit.GivenUp, audit.NoPassword, audit.NoAddress,
		audit.Withdrawn, audit.SeveralAccounts, audit.Superseded, audit.SecondFactor, audit.CountryNotAllowed,
	} {
		outcome.Options = append(outcome.Options, option{Value: string(o), Label: outcomeBadge(o).Text})
	}
	// The console's own events can be asked for too, which siteField would refuse.
	at := text("site", "Site", &q.Site).like("All sites")
	if at.Options = x.siteField("", new("")).Options; x.isAdmin() {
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
	case audit.Outcome(courier.Delivered):
		return badge{capital(o), good}
	case audit.Outcome(courier.Bounced), audit.Outcome(courier.Complained), audit.DirectoryFailed, audit.SenderFailed, audit.RecipientRefused, audit.GivenUp:
		return badge{capital(o), bad}
	default:
		return badge{capital(o), warn}
	}
}

func (x *exchange) listEvents() error {
	days, err := x.staff.Retention(x.ctx, x.by)
	if err != nil {
		return err
	}
	p := &page{Title: "Audit log", Intro: "Every step with its true outcome, kept for " + plural(days, "day") + ".", Actions: append(
		x.forAdmin(button{Label: "Retention", Href: x.path("/audit/retention")}),
		button{Label: "Export CSV", Href: x.pathWith("/audit/export", x.r.URL.Query()), Post: true, Download: true},
	)}
	var q admin.EventQuery
	x.filter(p, "Filter", func() error {
		found, err := x.staff.Events(x.ctx, x.by, q, x.paging())
		p.Table = tableOf(x, found, empty{Title: "No events found", Text: "Nothing in the log matches these filters."}, func(e audit.Event) []cell {
			about := cell{Text: e.Address, Href: x.path("/timeline", "address", e.Address), Note: x.eventSite(e.SiteID).Text}
			return []cell{
				{Text: string(e.Type), Note: e.Detail}, {Badges: []badge{outcomeBadge(e.Outcome)}}, about,
				{Text: cmp.Or(strings.TrimPrefix(e.Actor, "staff:"), anonymous(e)), Note: e.IP}, {Time: e.At},
			}
		}, "Event", "Outcome", "About", "Actor", "Time")
		return err
	}, x.eventFilter(&q)...)
	return x.show(p)
}

func anonymous(e audit.Event) string {
	if e.IP == "" {
		return "System"
	}
	return "Visitor"
}

func (x *exchange) exportEvents() error {
	var q admin.EventQuery
	if err := (&form{Groups: fields(x.eventFilter(&q)...)}).read(x.r.URL.Query()); err != nil {
		return err
	}
	file := &download{x: x, name: "audit"}
	return file.end(x.staff.ExportEvents(x.ctx, x.by, q, file))
}

func (x *exchange) editRetention() error {
	days, err := x.staff.Retention(x.ctx, x.by)
	if err != nil {
		return err
	}
	log := &link{Label: "Audit log", Href: x.path("/audit")}
	return x.serveForm(&page{Title: "Retention", Parent: log, Form: &form{
		Submit: "Save retention", Cancel: log.Href, Groups: fields(number("auditRetentionDays", "Days to keep events", &days).needed().hint("From 1 to 3,650.")),
		Warning: "Older events are deleted for good within minutes. The overview and the timelines are drawn from them, so export the log first if you need it.",
	}}, func() error {
		if err := x.staff.SetRetention(x.ctx, x.by, days); err != nil {
			return err
		}
		return x.done(log.Href, "Events are now kept for "+plural(days, "day")+".")
	})
}
