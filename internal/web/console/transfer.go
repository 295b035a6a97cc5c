package console

import (
	"cmp"
	"errors"
	"io"
	"net/url"
	"slices"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/transfer/accountfile"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

const (
	largestImport = 2 << 30
	// mostRemarks bounds the lines that a page lists. The counts are of the whole file.
	mostRemarks = 1000
)

func (req *request) transferPage(f *form) page {
	f.Action = req.path(req.r.URL.Path)
	return page{Title: "Import and export", Intro: "Move accounts into or out of the built-in directory.", Form: f, Tabs: []link{
		{Label: "Import", Href: req.path("/import"), Current: req.r.URL.Path == "/import"},
		{Label: "Export", Href: req.path("/export"), Current: req.r.URL.Path == "/export"},
	}}
}

type importView struct {
	page
	Result *importResult
}

type importResult struct {
	Title, Text string
	Figures     []figure
	Lines       *table
	// Unlisted counts the remarks past mostRemarks.
	Unlisted int
}

func (req *request) importAccounts() error {
	options, mode := admin.ImportOptions{Site: cmp.Or(req.query("site"), string(site.Default))}, "dry"
	v := &importView{page: req.transferPage(&form{Submit: "Upload", Upload: true, Groups: fields(
		req.siteField("Site", &options.Site).needed().half(), text("encoding", "Encoding", &options.Encoding).like("Detected by itself").half(),
		choice("mode", "Mode", &mode,
			option{"dry", "Dry run", "Says what would become of each line, and changes nothing."},
			option{"import", "Import", "Adds the new accounts. One that exists is never changed, so a second run is harmless."}).as("radio"),
		check("invite", "Invite the accounts that have no password", &options.Invite).hint("Otherwise nobody is mailed."),
		// The file comes last, so that the other fields are known when it starts to arrive.
		text("file", "File", new("")).as("file").needed().
			hint("CSV or JSON Lines with email, and optionally handle, name, phone, role and password_hash; or an export of Clerk, Supabase or Auth0."),
	)})}
	if req.isPost() {
		err := req.upload(v.Form, func(file io.Reader) (err error) {
			options.DryRun = mode != "import"
			v.Result, err = req.runImport(file, options)
			return err
		})
		if err != nil {
			req.refuse(&v.page, err)
		}
	}
	return req.render("import", v)
}

// upload reads the fields that come before the file, and hands the file on while it arrives.
func (req *request) upload(f *form, use func(io.Reader) error) error {
	web.AllowBody(req.w, req.r, largestImport)
	// A browser shows no answer before it has sent everything.
	defer func() { _, _ = io.Copy(io.Discard, req.r.Body) }()
	parts, err := req.r.MultipartReader()
	sent := url.Values{}
	for i := 0; err == nil && i < len(f.all()); i++ {
		part, failure := parts.NextPart()
		if err = failure; err != nil {
			break
		}
		if part.FileName() != "" {
			if err := f.read(sent); err != nil {
				return err
			}
			return use(part)
		}
		var value []byte
		value, err = io.ReadAll(io.LimitReader(part, 1<<10))
		sent.Set(part.FormName(), string(value))
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return web.BodyRefusal(err)
	}
	return cmp.Or(f.read(sent), error(apperr.Invalid("file", "Choose a file.")))
}

// runImport returns a result even with an error, if part of the file was dealt with before it.
func (req *request) runImport(file io.Reader, options admin.ImportOptions) (*importResult, error) {
	var remarks []accountfile.LineError
	options.Remark = func(line accountfile.LineError) {
		if len(remarks) < mostRemarks {
			remarks = append(remarks, line)
		}
	}
	did, err := req.staff.Import(req.ctx, req.actor, file, options)
	if err != nil && did.Created+did.Existing+did.Skipped+did.Bad == 0 {
		return nil, err
	}
	result := &importResult{Title: "Import finished", Text: did.Description, Unlisted: did.Skipped + did.Bad - len(remarks), Figures: []figure{
		{Label: "Created", Value: count(did.Created)}, {Label: "Already there", Value: count(did.Existing)}, {Label: "Invited", Value: count(did.Invited)},
		{Label: "Skipped", Value: count(did.Skipped)}, {Label: "Need mending", Value: count(did.Bad)},
	}}
	if did.Bad > 0 {
		result.Figures[4].Tone = bad
	}
	if options.DryRun {
		result.Title, result.Figures[0].Label, result.Figures[2].Label = "Dry run: nothing was changed", "To create", "To invite"
	} else if err != nil {
		result.Title = "The import stopped part of the way"
	}
	slices.SortFunc(remarks, func(a, b accountfile.LineError) int { return a.Line - b.Line })
	result.Lines = tableOf(req, admin.Page[accountfile.LineError]{Items: remarks}, empty{Title: "No line was left out"}, func(line accountfile.LineError) []cell {
		state := badged("Needs mending", bad)
		if line.Skipped {
			state = badged("Skipped", neutral)
		}
		return []cell{{Text: "Line " + count(line.Line)}, state, {Text: line.Cause}}
	}, "Line", "Result", "Cause")
	return result, err
}

func (req *request) exportAccounts() error {
	slug, hashes := cmp.Or(req.query("site"), string(site.Default)), false
	p := req.transferPage(&form{Submit: "Download CSV", Download: true, Groups: fields(
		req.siteField("Site", &slug).needed().hint("The file holds every account of this site's organization. The export is audited."),
		check("hashes", "Include password hashes", &hashes).hint("Only for moving to another system. Whoever has the file can try to guess the passwords."),
	)})
	return req.serveForm(&p, func() error {
		file := &download{x: req, name: "accounts-" + slug}
		_, err := req.staff.Export(req.ctx, req.actor, slug, hashes, file)
		return file.end(err)
	})
}
