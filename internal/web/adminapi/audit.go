package adminapi

import (
	"io"
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/reports"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/web"
)

func describeEvent(event audit.Event) Event {
	return Event{
		ID:             event.ID,
		Timestamp:      event.At,
		Type:           string(event.Type),
		Outcome:        string(event.Outcome),
		OrganizationID: string(event.OrgID),
		SiteID:         string(event.SiteID),
		Actor:          event.Actor,
		IP:             event.IP,
		Address:        event.Address,
		AccountID:      event.AccountID,
		ExternalID:     event.ExternalID,
		SignInID:       event.ChallengeID,
		Detail:         event.Detail,
	}
}

func describeEvents(page admin.Page[audit.Event]) EventList {
	return EventList{Events: mapSlice(page.Items, describeEvent), Next: page.Next}
}

func (p ExportEventsParams) parse() reports.EventQuery {
	return reports.EventQuery{
		Address: p.Address,
		Site:    p.Site,
		Type:    audit.Type(p.Type),
		Outcome: audit.Outcome(p.Outcome),
		Actor:   p.Actor,
		Since:   p.Since,
		Until:   p.Until,
	}
}

func (s server) ListEvents(w http.ResponseWriter, r *http.Request, params ListEventsParams) {
	filter := ExportEventsParams{
		Address: params.Address,
		Site:    params.Site,
		Type:    params.Type,
		Outcome: params.Outcome,
		Actor:   params.Actor,
		Since:   params.Since,
		Until:   params.Until,
	}
	paging := admin.Paging{Cursor: params.Cursor, Limit: params.Limit}
	page, err := s.services.Reports.Events(r.Context(), actorOf(r), filter.parse(), paging)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeEvents(page))
}

func (s server) ExportEvents(w http.ResponseWriter, r *http.Request, params ExportEventsParams) {
	download(w, r, "audit.csv", func(file io.Writer) error {
		return s.services.Reports.ExportEvents(r.Context(), actorOf(r), params.parse(), file)
	})
}

func (s server) GetTimeline(w http.ResponseWriter, r *http.Request, params GetTimelineParams) {
	paging := admin.Paging{Cursor: params.Cursor, Limit: params.Limit}
	page, err := s.services.Reports.Timeline(r.Context(), actorOf(r), params.Address, paging)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeEvents(page))
}

func (s server) GetSettings(w http.ResponseWriter, r *http.Request) {
	days, err := s.services.Retention.Days(r.Context(), actorOf(r))
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, Settings{AuditRetentionDays: days})
}

func (s server) UpdateSettings(w http.ResponseWriter, r *http.Request) {
	in, err := readJSON[SettingsChange](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	if in.AuditRetentionDays == nil {
		s.GetSettings(w, r)
		return
	}
	days := *in.AuditRetentionDays
	err = s.services.Retention.SetDays(r.Context(), actorOf(r), days)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, Settings{AuditRetentionDays: days})
}
