package console

import (
	"cmp"

	"github.com/relatch/relatch/internal/site"
)

func (req *request) exportAccounts() error {
	slug := cmp.Or(req.query("site"), string(site.Default))
	var withHashes bool
	view := &page{Form: newForm(req.siteField(&slug).required(), checkboxField("hashes", &withHashes))}
	return req.serveForm("export", view, func() error {
		file := &download{req: req, name: "accounts-" + slug}
		if _, err := req.services.Transfer.Export(req.ctx, req.actor, slug, withHashes, file); err != nil {
			return file.fail(err)
		}
		return nil
	})
}
