package transfer

import (
	"context"
	"io"

	"github.com/relatch/relatch/internal/admin/transfer/accountfile"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Export writes a site's built-in accounts as CSV, and returns their number.
func (s *Service) Export(
	ctx context.Context, actor audit.Actor, siteRef string, withHashes bool, to io.Writer,
) (int, error) {
	site, err := s.builtInSite(ctx, actor, siteRef)
	if err != nil {
		return 0, err
	}
	// The audit event comes first, so that an export which is cut off leaves one too.
	exported := audit.New(&site.Site, actor, audit.AccountsExported)
	if withHashes {
		exported.Detail = "with password hashes"
	}
	if err := s.store.Write(ctx, func(tx *store.Tx) error { return tx.Record(exported) }); err != nil {
		return 0, err
	}

	out := accountfile.NewWriter(to, withHashes)
	count, err := writeAccounts(out, s.store.Read(ctx), site.OrgID)
	flushErr := out.Flush()
	if err != nil {
		return count, err
	}
	return count, flushErr
}

func writeAccounts(out *accountfile.Writer, db store.Reader, org site.OrgID) (count int, err error) {
	afterID := ""
	for {
		records, err := db.AccountsOf(org, "", afterID, batchSize)
		if err != nil || len(records) == 0 {
			return count, err
		}
		for _, record := range records {
			afterID = record.ID
			if record.ExternalID != "" {
				continue
			}
			if err := out.Write(rowOf(record)); err != nil {
				return count, err
			}
			count++
		}
	}
}

func rowOf(record store.Account) accountfile.Record {
	return accountfile.Record{
		Email:        record.Email,
		Handle:       record.Handle,
		Name:         record.Name,
		Phone:        record.Phone,
		Role:         string(record.Role),
		Language:     record.Language,
		PasswordHash: record.PasswordHash,
		Disabled:     !record.Active,
	}
}
