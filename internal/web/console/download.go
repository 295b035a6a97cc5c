package console

import (
	"fmt"
	"net/http"
	"time"

	"github.com/relatch/relatch/internal/web"
)

// download sets the headers of a CSV file with its first byte, so that a refusal before it is still a page.
type download struct {
	req     *request
	name    string
	started bool
}

func (d *download) Write(data []byte) (int, error) {
	w := d.req.w
	if !d.started {
		d.started = true
		today := d.req.services.Clock.Now().UTC().Format(time.DateOnly)
		web.AllowTime(w, time.Hour)
		w.Header().Set("Content-Type", "text/csv; charset=utf-8")
		w.Header().Set("Content-Disposition", fmt.Sprintf("attachment; filename=%q", d.name+"-"+today+".csv"))
	}
	return w.Write(data)
}

// fail breaks the connection of a file that failed half way, or the browser would save it as whole.
func (d *download) fail(err error) error {
	if !d.started {
		return err
	}
	d.req.explain(err) // for the log
	panic(http.ErrAbortHandler)
}
