package adminapi

import (
	"context"
	"errors"
	"io"
	"net/http"
	"slices"

	"github.com/relatch/relatch/internal/admin/transfer"
	"github.com/relatch/relatch/internal/admin/transfer/accountfile"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/web"
)

const (
	// largestImport leaves room for the most rows that an import may have.
	largestImport = 4 << 30
	mostRemarks   = 1000
)

func (s server) ImportAccounts(w http.ResponseWriter, r *http.Request, q ImportAccountsParams) {
	reply(w, r, itself, func(ctx context.Context, actor audit.Actor) (ImportResult, error) {
		if err := allowUpload(w, r, largestImport); err != nil {
			return ImportResult{}, err
		}
		var remarks []ImportRemark
		did, err := s.services.Transfer.Import(ctx, actor, r.Body, transfer.ImportOptions{
			Site: q.Site, Encoding: q.Encoding, DryRun: q.DryRun, Invite: q.Invite,
			Remark: func(line accountfile.LineError) {
				if len(remarks) < mostRemarks {
					remarks = append(remarks, ImportRemark{Line: line.Line, Cause: line.Cause, Skipped: line.Skipped})
				}
			},
		})
		slices.SortStableFunc(remarks, func(a, b ImportRemark) int { return a.Line - b.Line })
		if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
			err = web.BodyRefusal(tooLarge)
		}
		return ImportResult{
			DryRun: q.DryRun, Created: did.Created, Existing: did.Existing, Invited: did.Invited, Skipped: did.Skipped, Bad: did.Bad,
			Description: did.Description, Remarks: remarks,
		}, err
	})
}

func (s server) ExportAccounts(w http.ResponseWriter, r *http.Request, q ExportAccountsParams) {
	download(w, r, "accounts.csv", func(ctx context.Context, actor audit.Actor, to io.Writer) error {
		_, err := s.services.Transfer.Export(ctx, actor, q.Site, false, to)
		return err
	})
}
