package adminapi

import (
	"cmp"
	"net/http"
	"time"

	"github.com/relatch/relatch/internal/admin/reports"
	"github.com/relatch/relatch/internal/web"
)

const defaultOverviewDays = 30

func describeFigures(date string, figures reports.Figures, median time.Duration) Figures {
	return Figures{
		Date:          date,
		Asked:         figures.Asked,
		Completed:     figures.Completed,
		Refused:       figures.Refused,
		Sent:          figures.Sent,
		Undelivered:   figures.Undelivered,
		RefusedShare:  figures.RefusedShare(),
		MedianSeconds: median.Seconds(),
	}
}

func describeDay(day reports.Day) Figures {
	return describeFigures(day.Date.Format(time.DateOnly), day.Figures, day.MedianTime)
}

func (s server) GetOverview(w http.ResponseWriter, r *http.Request, params GetOverviewParams) {
	days := cmp.Or(params.Days, defaultOverviewDays)
	overview, err := s.services.Reports.Overview(r.Context(), actorOf(r), params.Site, days)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, Overview{
		Days:           mapSlice(overview.Days, describeDay),
		Total:          describeFigures("", overview.Total, overview.MedianTime),
		Queued:         overview.Backlog.Messages,
		OldestQueuedAt: overview.Backlog.Oldest,
	})
}
