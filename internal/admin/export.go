package admin

import (
	"cmp"
	"context"
	"io"

	"github.com/relatch/relatch/internal/admin/transfer/accountfile"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/store"
)

// Export writes a site's built-in accounts as CSV, and returns their number.
func (s *Service) Export(ctx context.Context, actor audit.Actor, siteRef string, withHashes bool, to io.Writer) (int, error) {
	site, err := s.builtInSite(ctx, actor, siteRef)
	if err != nil {
		return 0, err
	}
	// The record comes first, so that an export that is cut off leaves one too.
	err = s.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.Record(audit.New(&site.Site, actor, audit.AccountsExported).With(audit.OK, listSet(part{"with password hashes", withHashes})))
	})
	if err != nil {
		return 0, err
	}
	out, count := accountfile.NewWriter(to, withHashes), 0
	for after := ""; ; {
		rows, err := s.Store.Read(ctx).AccountsOf(site.OrgID, "", after, transferBatch)
		if err != nil || len(rows) == 0 {
			return count, cmp.Or(err, out.Flush())
		}
		for _, a := range rows {
			if after = a.ID; a.ExternalID != "" {
				continue
			}
			record := accountfile.Record{Email: a.Email, Handle: a.Handle, Name: a.Name, Phone: a.Phone, Role: string(a.Role), Language: a.Language, PasswordHash: a.PasswordHash, Disabled: !a.Active}
			if err := out.Write(record); err != nil {
				return count, err
			}
			count++
		}
	}
}
