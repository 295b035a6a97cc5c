package console

import (
	"cmp"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/web"
)

// explain returns what staff may be told of err, and gives the page its status.
func (req *request) explain(err error) (message, fieldName string) {
	refusal := web.Refusal(req.w, req.r, err)
	req.status = web.Status(refusal.Code)
	return refusal.Message(req.services.Languages.Printer("en")), refusal.Field
}

// renderRefusal renders a page with the refusal beside its field, or on top if it has no field there.
func (req *request) renderRefusal(name string, view pageView, err error) error {
	message, fieldName := req.explain(err)
	base := view.base()
	if refused := cmp.Or(base.Form.find(fieldName), base.Filter.find(fieldName)); refused != nil {
		refused.Error = message
	} else {
		base.Problem = message
	}
	return req.render(name, view)
}

type errorView struct {
	page
	Forbidden, NotFound bool
	Message             string
}

// fail answers with the error page.
func (req *request) fail(cause error) {
	message, _ := req.explain(cause)
	view := &errorView{
		Forbidden: apperr.Is(cause, apperr.Forbidden),
		NotFound:  apperr.Is(cause, apperr.NotFound),
		Message:   message,
	}
	if err := req.render("error", view); err != nil {
		req.public.ShowError(req.w, req.r, err)
	}
}

func errNoPage() error { return apperr.English(apperr.NotFound, "There is no such page.") }
