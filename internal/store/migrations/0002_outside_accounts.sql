-- An organization can share the default organization's outside directory.
ALTER TABLE organizations ADD COLUMN shares_directory BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX accounts_across_organizations ON accounts (external_id) WHERE external_id <> '';

ALTER TABLE accounts ADD COLUMN disabled_outside BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE invitations ADD COLUMN franchise TEXT NOT NULL DEFAULT '';

-- A forced reset first writes its accounts down, and then works through them, a part for each directory.
-- One that is under way goes on choosing after its last_account_id.
ALTER TABLE force_resets ADD COLUMN skipped BIGINT NOT NULL DEFAULT 0;
ALTER TABLE force_resets ADD COLUMN only_known BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE force_resets ADD COLUMN chosen BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE force_resets SET only_known = TRUE
    WHERE account_ids = 'null' AND role <> 'owner' AND enforcement LIKE '%Only accounts that have used this service%';

CREATE TABLE force_reset_parts (
    id           {{KEY}} PRIMARY KEY,
    job_id       {{KEY}} NOT NULL REFERENCES force_resets (id) ON DELETE CASCADE,
    directory_id {{KEY}} NOT NULL,
    listing      BOOLEAN NOT NULL,
    list_cursor  TEXT NOT NULL,
    expected     BIGINT NOT NULL,
    listed       BIGINT NOT NULL,
    due_at       BIGINT NOT NULL,
    stuck_since  BIGINT NOT NULL,
    problem      TEXT NOT NULL,
    given_up     BOOLEAN NOT NULL
);
CREATE UNIQUE INDEX force_reset_parts_by_job ON force_reset_parts (job_id, directory_id);

CREATE TABLE force_reset_accounts (
    account_id   {{KEY}} NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    job_id       {{KEY}} NOT NULL REFERENCES force_resets (id) ON DELETE CASCADE,
    directory_id {{KEY}} NOT NULL,
    outcome      {{KEY}} NOT NULL,
    tries        INTEGER NOT NULL,
    due_at       BIGINT NOT NULL,
    reason       TEXT NOT NULL,
    PRIMARY KEY (account_id, job_id)
) {{CLUSTERED}};
CREATE INDEX force_reset_accounts_waiting ON force_reset_accounts (job_id, directory_id, due_at, account_id)
    WHERE outcome = '';
CREATE INDEX force_reset_accounts_by_outcome ON force_reset_accounts (job_id, outcome, account_id);
