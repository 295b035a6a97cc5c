package adminapi

import (
	"errors"
	"io"
	"net/http"
	"slices"

	"github.com/relatch/relatch/internal/admin/transfer"
	"github.com/relatch/relatch/internal/admin/transfer/accountfile"
	"github.com/relatch/relatch/internal/web"
)

const (
	// maxImportSize leaves room for the most rows that an import may have.
	maxImportSize = 4 << 30
	// maxRemarks is how many remarks on single lines an import's result lists.
	maxRemarks = 1000
)

func (s server) ImportAccounts(w http.ResponseWriter, r *http.Request, params ImportAccountsParams) {
	err := allowUpload(w, r, maxImportSize)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	var remarks []ImportRemark
	addRemark := func(line accountfile.LineError) {
		if len(remarks) < maxRemarks {
			remarks = append(remarks, ImportRemark{Line: line.Line, Cause: line.Cause, Skipped: line.Skipped})
		}
	}
	result, err := s.services.Transfer.Import(r.Context(), actorOf(r), r.Body, transfer.ImportOptions{
		Site:     params.Site,
		Encoding: params.Encoding,
		DryRun:   params.DryRun,
		Invite:   params.Invite,
		Remark:   addRemark,
	})
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		web.WriteError(w, r, web.BodyRefusal(tooLarge))
		return
	}
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	slices.SortStableFunc(remarks, func(a, b ImportRemark) int { return a.Line - b.Line })
	web.WriteJSON(w, http.StatusOK, ImportResult{
		DryRun:      params.DryRun,
		Created:     result.Created,
		Existing:    result.Existing,
		Invited:     result.Invited,
		Skipped:     result.Skipped,
		Bad:         result.Bad,
		Description: result.Description,
		Remarks:     remarks,
	})
}

func (s server) ExportAccounts(w http.ResponseWriter, r *http.Request, params ExportAccountsParams) {
	download(w, r, "accounts.csv", func(file io.Writer) error {
		_, err := s.services.Transfer.Export(r.Context(), actorOf(r), params.Site, false, file)
		return err
	})
}
