package adminapi

import (
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

// allowUpload lets an admin send a file of up to limit bytes as the body.
func allowUpload(w http.ResponseWriter, r *http.Request, limit int64) error {
	if err := admin.Require(web.VisitOf(r).Actor, site.Admin); err != nil {
		return err
	}
	if strings.HasPrefix(r.Header.Get("Content-Type"), "multipart/") {
		return apperr.English(apperr.InvalidRequest, "Send the file itself as the body, not as part of a form.")
	}
	web.AllowBody(w, r, limit)
	return nil
}

// download answers with the CSV file that write makes.
func download(w http.ResponseWriter, r *http.Request, name string, write func(io.Writer) error) {
	web.AllowTime(w, time.Hour)
	file := &attachment{w: w, name: name}
	err := write(file)
	if err != nil && file.begun {
		// The status has been sent, so the error is only logged. A broken connection says that the file is not whole.
		_ = web.Refusal(w, r, err)
		panic(http.ErrAbortHandler)
	}
	if err != nil {
		web.WriteError(w, r, err)
	}
}

// attachment sets its headers at the first write, so that a refusal can come in its place.
type attachment struct {
	w     http.ResponseWriter
	name  string
	begun bool
}

func (a *attachment) Write(p []byte) (int, error) {
	if !a.begun {
		a.w.Header().Set("Content-Type", "text/csv; charset=utf-8")
		a.w.Header().Set("Content-Disposition", `attachment; filename="`+a.name+`"`)
		a.begun = true
	}
	return a.w.Write(p)
}
