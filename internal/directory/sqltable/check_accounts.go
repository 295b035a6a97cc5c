package sqltable

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/text/words"
)

// obstacle is one reason why accounts cannot reset, with how many it holds for.
type obstacle struct {
	reason   string
	accounts int
}

const noPassword = "without a password, so they are mailed how they sign in"

// checkAccounts counts who can reset, and who cannot and why.
func (r *report) checkAccounts(ctx context.Context) {
	sample, err := r.Sample(ctx, r.db.Conn())
	if scan, ok := errors.AsType[*schema.ScanError](err); ok {
		r.add(directory.Warning, scan.Column.CreateIndex(), "The accounts were not counted, since %v.", scan)
		return
	}
	size, sizeErr := r.AccountsTable().Size(ctx, r.db.Conn())
	addresses, addressesErr := r.Column(r.Accounts.Email).Table.Size(ctx, r.db.Conn())
	if err = cmp.Or(err, sizeErr, addressesErr); err != nil {
		r.add(directory.Failure, "", "Cannot count the accounts in %v", err)
		return
	}
	obstacles, able := r.count(sample.Records, r.missed(sample.Records, addresses))
	seen := words.Count(len(sample.Records), "account")
	switch {
	case size.Big:
		seen = fmt.Sprintf("a sample of %s out of about %s", seen, words.Number(size.Rows))
	case !sample.Whole:
		seen = fmt.Sprintf("a sample of %s out of %s", seen, words.Number(size.Rows))
	}
	text := fmt.Sprintf("Of %s, %s can reset.", seen, words.Number(int64(able)))
	if len(obstacles) > 0 {
		text += " The others cannot:"
	}
	for _, o := range obstacles {
		text += fmt.Sprintf("\n- %s: %s", o.reason, words.Number(int64(o.accounts)))
	}
	switch {
	case able > 0 || len(sample.Records) == 0:
		r.add(directory.OK, "", "%s", text)
	case slices.ContainsFunc(obstacles, func(o obstacle) bool { return o.reason == noPassword }):
		r.add(directory.Warning, "Check the rules, and whether RELATCH_ALLOW_FIRST_PASSWORD should be on.",
			"Nobody can reset. %s", text)
	default:
		r.add(directory.Failure, "Compare those rules with the values in the table."+r.valuesSeen(sample.Records),
			"Nobody can reset. %s", text)
	}
}

// missed picks the accounts that their own address may not find. One with unlisted blanks is found
// only in a table that is not big, and only if no other account has that address in a listed spelling.
func (r *report) missed(records []*schema.Record, addresses sqldb.Size) map[*schema.Record]bool {
	listed := map[string]bool{}
	for _, record := range records {
		if r.HasListedSpelling(record) {
			listed[strings.ToLower(record.Email)] = true
		}
	}
	missed := map[*schema.Record]bool{}
	for _, record := range records {
		missed[record] = !r.HasListedSpelling(record) && (addresses.Big || listed[strings.ToLower(record.Email)])
	}
	return missed
}

func (r *report) count(records []*schema.Record, missed map[*schema.Record]bool) (obstacles []obstacle, able int) {
	for _, record := range records {
		reason := r.obstacleOf(record)
		if reason == "" && missed[record] {
			reason = "with stray blanks in " + r.Accounts.Email.String() + ", for which a look-up may miss them"
		}
		switch i := slices.IndexFunc(obstacles, func(o obstacle) bool { return o.reason == reason }); {
		case reason == "":
			able++
		case i < 0:
			obstacles = append(obstacles, obstacle{reason, 1})
		default:
			obstacles[i].accounts++
		}
	}
	slices.SortFunc(obstacles, func(a, b obstacle) int {
		return cmp.Or(b.accounts-a.accounts, cmp.Compare(a.reason, b.reason))
	})
	return obstacles, able
}

// obstacleOf is empty for an account that can reset.
func (r *report) obstacleOf(record *schema.Record) string {
	for _, table := range r.AccountTables() {
		if record.RowsIn(table) > 1 {
			return "with several rows in " + table.Name + ", where the join must find one"
		}
	}
	switch {
	case record.BarredBy != nil:
		return r.describeRule(*record.BarredBy, "barred")
	case record.ElsewhereBy != nil:
		return r.describeRule(*record.ElsewhereBy, "signed in elsewhere")
	case !record.HasAddress():
		return "without an address in " + r.Accounts.Email.String()
	case !record.HasPassword:
		return noPassword
	case r.checkWritable(record) != nil:
		return "with a hash that " + r.Title() + " does not read"
	}
	return ""
}

func (r *report) describeRule(rule mapping.Rule, fallback string) string {
	test := mapping.Describe(rule.When, r.Accounts.Table.Name)
	switch {
	case rule.SQL.Text != "":
		test = "by the mapping's SQL"
	case test == "":
		test = "a row in " + rule.Table.Name
	}
	return cmp.Or(rule.Because, fallback) + " (" + test + ")"
}

// valuesSeen shows what the columns hold by which the first account is barred.
func (r *report) valuesSeen(records []*schema.Record) string {
	rule := cmp.Or(records[0].BarredBy, records[0].ElsewhereBy)
	if rule == nil || rule.Table.Name != "" {
		return ""
	}
	var seen strings.Builder
	for _, column := range r.ColumnsOf(rule.When...) {
		fmt.Fprintf(&seen, " %s holds %s.", column, schema.Tally(records, column))
	}
	return seen.String()
}
