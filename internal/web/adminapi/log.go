package adminapi

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/reports"
	"github.com/relatch/relatch/internal/audit"
)

type eventPage = admin.Page[audit.Event]

func describeEvents(p eventPage) EventList {
	return EventList{Next: p.Next, Events: each(p.Items, func(e audit.Event) Event {
		return Event{
			ID: e.ID, Timestamp: e.At, Type: string(e.Type), Outcome: string(e.Outcome), OrganizationID: string(e.OrgID), SiteID: string(e.SiteID),
			Actor: e.Actor, IP: e.IP, Address: e.Address, AccountID: e.AccountID, ExternalID: e.ExternalID, SignInID: e.ChallengeID, Detail: e.Detail,
		}
	})}
}

func (q ExportEventsParams) parse() reports.EventQuery {
	return reports.EventQuery{Address: q.Address, Site: q.Site, Type: audit.Type(q.Type), Outcome: audit.Outcome(q.Outcome), Actor: q.Actor, Since: q.Since, Until: q.Until}
}

func (s server) ListEvents(w http.ResponseWriter, r *http.Request, q ListEventsParams) {
	reply(w, r, describeEvents, func(ctx context.Context, actor audit.Actor) (eventPage, error) {
		filter := ExportEventsParams{Address: q.Address, Site: q.Site, Type: q.Type, Outcome: q.Outcome, Actor: q.Actor, Since: q.Since, Until: q.Until}
		return s.services.Reports.Events(ctx, actor, filter.parse(), admin.Paging{Cursor: q.Cursor, Limit: q.Limit})
	})
}

func (s server) ExportEvents(w http.ResponseWriter, r *http.Request, q ExportEventsParams) {
	download(w, r, "audit.csv", func(ctx context.Context, actor audit.Actor, to io.Writer) error {
		return s.services.Reports.ExportEvents(ctx, actor, q.parse(), to)
	})
}

func (s server) GetTimeline(w http.ResponseWriter, r *http.Request, q GetTimelineParams) {
	reply(w, r, describeEvents, func(ctx context.Context, actor audit.Actor) (eventPage, error) {
		return s.services.Reports.Timeline(ctx, actor, q.Address, admin.Paging{Cursor: q.Cursor, Limit: q.Limit})
	})
}

func describeFigures(date string, f reports.Figures, median time.Duration) Figures {
	return Figures{
		Date: date, Asked: f.Asked, Completed: f.Completed, Refused: f.Refused, Sent: f.Sent, Undelivered: f.Undelivered,
		RefusedShare: f.RefusedShare(), MedianSeconds: median.Seconds(),
	}
}

func describeOverview(o reports.Overview) Overview {
	return Overview{
		Days: each(o.Days, func(d reports.Day) Figures {
			return describeFigures(d.Date.Format(time.DateOnly), d.Figures, d.MedianTime)
		}),
		Total: describeFigures("", o.Total, o.MedianTime), Queued: o.Backlog.Messages, OldestQueuedAt: o.Backlog.Oldest,
	}
}

func (s server) GetOverview(w http.ResponseWriter, r *http.Request, q GetOverviewParams) {
	reply(w, r, describeOverview, func(ctx context.Context, actor audit.Actor) (reports.Overview, error) {
		return s.services.Reports.Overview(ctx, actor, q.Site, cmp.Or(q.Days, 30))
	})
}

func describeRetention(days int) Settings { return Settings{AuditRetentionDays: days} }

func (s server) GetSettings(w http.ResponseWriter, r *http.Request) {
	reply(w, r, describeRetention, s.services.Retention.Days)
}

func (s server) UpdateSettings(w http.ResponseWriter, r *http.Request) {
	call(w, r, describeRetention, func(ctx context.Context, actor audit.Actor, in SettingsChange) (int, error) {
		if in.AuditRetentionDays == nil {
			return s.services.Retention.Days(ctx, actor)
		}
		return *in.AuditRetentionDays, s.services.Retention.SetDays(ctx, actor, *in.AuditRetentionDays)
	})
}
