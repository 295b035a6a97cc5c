package console

import (
	"cmp"
	"errors"
	"io"
	"net/url"
	"slices"

	"github.com/relatch/relatch/internal/admin/transfer"
	"github.com/relatch/relatch/internal/admin/transfer/accountfile"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

const (
	maxImportSize = 2 << 30
	// maxRemarks bounds the lines that a page lists. The counts are of the whole file.
	maxRemarks = 1000
)

type importView struct {
	page
	// Result is nil until a file has been read, in whole or in part.
	Result *importResult
}

type importResult struct {
	DryRun, Stopped                          bool
	Description                              string
	Created, Existing, Invited, Skipped, Bad int
	Remarks                                  []remark
	// Unlisted counts the remarks past maxRemarks.
	Unlisted int
}

// remark says why a line was left out.
type remark struct {
	Line    int
	Cause   string
	Skipped bool
}

func (req *request) importAccounts() error {
	options := transfer.ImportOptions{Site: cmp.Or(req.query("site"), string(site.Default))}
	mode := "dry"
	view := &importView{}
	view.Form = newForm(
		req.siteField(&options.Site).required(),
		textField("encoding", &options.Encoding),
		textField("mode", &mode),
		checkboxField("invite", &options.Invite),
		fileField("file").required(),
	)
	view.Form.Action = req.path(req.r.URL.Path)
	if !req.isPost() {
		return req.render("import", view)
	}

	web.AllowBody(req.w, req.r, maxImportSize)
	file, err := req.readUpToFile(view.Form)
	if err != nil {
		req.discardBody()
		return req.renderRefusal("import", view, err)
	}
	options.DryRun = mode != "import"
	view.Result, err = req.runImport(file, options)
	req.discardBody()
	if err != nil {
		return req.renderRefusal("import", view, err)
	}
	return req.render("import", view)
}

// discardBody reads the rest of an upload, since a browser shows no answer before it has sent everything.
func (req *request) discardBody() { _, _ = io.Copy(io.Discard, req.r.Body) }

// readUpToFile reads the fields that come before the file, and returns the file while it still arrives.
func (req *request) readUpToFile(upload *form) (io.Reader, error) {
	parts, err := req.r.MultipartReader()
	if err != nil {
		return nil, web.BodyRefusal(err)
	}
	sent := url.Values{}
	var file io.Reader
	for range upload.fields {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, web.BodyRefusal(err)
		}
		if part.FileName() != "" {
			file = part
			break
		}
		value, err := io.ReadAll(io.LimitReader(part, 1<<10))
		if err != nil {
			return nil, web.BodyRefusal(err)
		}
		sent.Set(part.FormName(), string(value))
	}
	if err := upload.read(sent); err != nil {
		return nil, err
	}
	if file == nil {
		return nil, apperr.Invalid("file", "Choose a file.")
	}
	return file, nil
}

// runImport returns a result even with an error, if part of the file was dealt with before it.
func (req *request) runImport(file io.Reader, options transfer.ImportOptions) (*importResult, error) {
	var remarks []remark
	options.Remark = func(line accountfile.LineError) {
		if len(remarks) < maxRemarks {
			remarks = append(remarks, remark{Line: line.Line, Cause: line.Cause, Skipped: line.Skipped})
		}
	}
	imported, err := req.services.Transfer.Import(req.ctx, req.actor, file, options)
	if err != nil && imported.Created+imported.Existing+imported.Skipped+imported.Bad == 0 {
		return nil, err
	}
	slices.SortFunc(remarks, func(left, right remark) int { return left.Line - right.Line })
	return &importResult{
		DryRun:      options.DryRun,
		Stopped:     err != nil,
		Description: imported.Description,
		Created:     imported.Created,
		Existing:    imported.Existing,
		Invited:     imported.Invited,
		Skipped:     imported.Skipped,
		Bad:         imported.Bad,
		Remarks:     remarks,
		Unlisted:    imported.Skipped + imported.Bad - len(remarks),
	}, err
}
