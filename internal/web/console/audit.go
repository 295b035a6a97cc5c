package console

import (
	"strings"
	"time"

	"github.com/relatch/relatch/internal/admin/reports"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/sender"
)

type auditView struct {
	page
	RetentionDays int
	// ExportPath carries the filter along.
	ExportPath string
	Events     []eventRow
}

type eventRow struct {
	Type, Detail  string
	Outcome       badge
	Address, Site string
	Actor, IP     string
	Time          time.Time
}

func (req *request) listEvents() error {
	days, err := req.services.Retention.Days(req.ctx, req.actor)
	if err != nil {
		return err
	}
	var query reports.EventQuery
	view := &auditView{RetentionDays: days, ExportPath: req.pathWith("/audit/export", req.r.URL.Query())}
	view.Filter = req.eventFilter(&query)
	if err := view.Filter.read(req.r.URL.Query()); err != nil {
		return req.renderRefusal("audit", view, err)
	}
	found, err := req.services.Reports.Events(req.ctx, req.actor, query, req.paging())
	if err != nil {
		return req.renderRefusal("audit", view, err)
	}
	for _, event := range found.Items {
		view.Events = append(view.Events, eventRow{
			Type:    string(event.Type),
			Detail:  event.Detail,
			Outcome: outcomeBadge(event.Outcome),
			Address: event.Address,
			Site:    req.siteName(event.SiteID),
			Actor:   actorName(event.Actor),
			IP:      event.IP,
			Time:    event.At,
		})
	}
	view.nextCursor = found.Next
	return req.render("audit", view)
}

func (req *request) exportEvents() error {
	var query reports.EventQuery
	if err := req.eventFilter(&query).read(req.r.URL.Query()); err != nil {
		return err
	}
	file := &download{req: req, name: "audit"}
	if err := req.services.Reports.ExportEvents(req.ctx, req.actor, query, file); err != nil {
		return file.fail(err)
	}
	return nil
}

func (req *request) eventFilter(query *reports.EventQuery) *form {
	return req.newFilter(
		textField("address", &query.Address),
		// The console's own events can be asked for too, which siteField would refuse.
		textField("site", &query.Site).offering(req.siteOptions()),
		textField("type", &query.Type).offering(eventTypeOptions()),
		textField("outcome", &query.Outcome).offering(outcomeOptions()),
		actorField(&query.Actor),
		dayField("since", &query.Since, 0),
		dayField("until", &query.Until, 1),
	)
}

// actorField takes a bare address for a member of staff, since that is how the log shows them.
func actorField(actor *string) *field {
	input := textField("actor", actor)
	input.check = func() error {
		if strings.Contains(*actor, "@") && !strings.Contains(*actor, ":") {
			*actor = "staff:" + strings.ToLower(*actor)
		}
		return nil
	}
	return input
}

var filterOutcomes = []audit.Outcome{
	audit.OK,
	audit.Outcome(sender.Delivered), audit.Outcome(sender.Bounced), audit.Outcome(sender.Complained),
	audit.Limited, audit.NoAccount, audit.Disabled,
	audit.WrongPassword, audit.WrongCode, audit.WrongPasskey, audit.CodesOff, audit.Expired, audit.DeadLink,
	audit.WeakPassword, audit.Mismatch,
	audit.DirectoryFailed, audit.DirectoryRefused, audit.SenderFailed, audit.RecipientRefused, audit.GivenUp,
	audit.NoPassword, audit.NoAddress, audit.Withdrawn, audit.SeveralAccounts, audit.Superseded,
	audit.SecondFactor, audit.CountryNotAllowed,
}

func outcomeOptions() []option {
	var options []option
	for _, outcome := range filterOutcomes {
		options = append(options, option{Value: string(outcome), Label: outcomeBadge(outcome).Text})
	}
	return options
}

func (req *request) editRetention() error {
	days, err := req.services.Retention.Days(req.ctx, req.actor)
	if err != nil {
		return err
	}
	view := &page{Form: newForm(numberField("auditRetentionDays", &days).required())}
	return req.serveForm("retention", view, func() error {
		if err := req.services.Retention.SetDays(req.ctx, req.actor, days); err != nil {
			return err
		}
		return req.done(req.path("/audit"), "Events are now kept for "+plural(days, "day")+".")
	})
}
