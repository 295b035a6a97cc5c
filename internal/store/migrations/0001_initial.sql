-- One schema for both engines. KEY is text that sorts by its bytes, and
-- CLUSTERED marks a table that SQLite stores in primary-key order. Times are
-- Unix milliseconds, with 0 for none. Ids begin with their time of making.

CREATE TABLE settings (
    name  {{KEY}} PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE organizations (
    id         {{KEY}} PRIMARY KEY,
    name       TEXT NOT NULL,
    settings   TEXT NOT NULL,
    directory  BYTEA,
    created_at BIGINT NOT NULL
);

CREATE TABLE sites (
    id           {{KEY}} PRIMARY KEY,
    org_id       {{KEY}} NOT NULL REFERENCES organizations (id),
    slug         {{KEY}} NOT NULL UNIQUE,
    name         TEXT NOT NULL,
    name_key     {{KEY}} NOT NULL,
    url          TEXT NOT NULL,
    host         {{KEY}},
    prefix       {{KEY}} NOT NULL,
    settings     TEXT NOT NULL,
    senders      BYTEA,
    metadata     TEXT NOT NULL,
    logo_type    TEXT NOT NULL,
    logo_version TEXT NOT NULL,
    created_at   BIGINT NOT NULL,
    logo         BYTEA
);
CREATE UNIQUE INDEX sites_by_host ON sites (host, prefix);
CREATE INDEX sites_by_org ON sites (org_id, slug);
CREATE INDEX sites_by_name ON sites (name_key);

INSERT INTO organizations VALUES ('default', 'Default', '{}', NULL, 0), ('staff', 'Staff', '{}', NULL, 0);
INSERT INTO sites VALUES
    ('default', 'default', 'default', 'Default', 'default', '', NULL, '', '{}', NULL, '{}', '', '', 0, NULL),
    ('console', 'staff', 'console', 'Console', 'console', '', NULL, '', '{}', NULL, '{}', '', '', 0, NULL);

CREATE TABLE accounts (
    id                  {{KEY}} PRIMARY KEY,
    org_id              {{KEY}} NOT NULL REFERENCES organizations (id),
    external_id         {{KEY}} NOT NULL,
    email               TEXT NOT NULL,
    email_key           {{KEY}} NOT NULL,
    handle              TEXT NOT NULL,
    handle_key          {{KEY}},
    name                TEXT NOT NULL,
    phone               TEXT NOT NULL,
    phone_verified_at   BIGINT NOT NULL,
    language            TEXT NOT NULL,
    role                {{KEY}} NOT NULL,
    active              BOOLEAN NOT NULL,
    must_change         BOOLEAN NOT NULL,
    withdrawn           BOOLEAN NOT NULL,
    password_hash       TEXT NOT NULL,
    hash_imported       BOOLEAN NOT NULL,
    password_stamp      TEXT NOT NULL,
    password_changed_at BIGINT NOT NULL,
    created_at          BIGINT NOT NULL
);
CREATE UNIQUE INDEX accounts_by_email ON accounts (email_key, org_id, external_id);
CREATE UNIQUE INDEX accounts_by_handle ON accounts (handle_key, org_id, external_id) WHERE handle_key IS NOT NULL;
CREATE UNIQUE INDEX accounts_by_external_id ON accounts (org_id, external_id) WHERE external_id <> '';
CREATE INDEX accounts_by_org ON accounts (org_id, id);
CREATE INDEX accounts_privileged ON accounts (org_id, role, id) WHERE role <> 'member';

CREATE TABLE password_history (
    id         {{KEY}} NOT NULL,
    org_id     {{KEY}} NOT NULL,
    account_id {{KEY}} NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    hash       TEXT NOT NULL,
    PRIMARY KEY (account_id, id)
);

CREATE TABLE challenges (
    id              {{KEY}} PRIMARY KEY,
    org_id          {{KEY}} NOT NULL,
    site_id         {{KEY}} NOT NULL,
    purpose         TEXT NOT NULL,
    channel         TEXT NOT NULL,
    delivery        TEXT NOT NULL,
    identifier      TEXT NOT NULL,
    hint            TEXT NOT NULL,
    account_id      {{KEY}},
    binding         BYTEA,
    token_digest    BYTEA,
    code_digest     BYTEA,
    sealed          BYTEA,
    closed          BOOLEAN NOT NULL,
    tries           INTEGER NOT NULL,
    created_at      BIGINT NOT NULL,
    asked_at        BIGINT NOT NULL,
    link_expires_at BIGINT NOT NULL,
    code_expires_at BIGINT NOT NULL,
    sweep_at        BIGINT NOT NULL,
    delete_at       BIGINT NOT NULL
);
CREATE UNIQUE INDEX challenges_by_token ON challenges (token_digest) WHERE token_digest IS NOT NULL;
CREATE INDEX challenges_by_account ON challenges (account_id) WHERE account_id IS NOT NULL;
CREATE INDEX challenges_by_sweep ON challenges (sweep_at);

CREATE TABLE claims (
    id           {{KEY}} PRIMARY KEY,
    org_id       {{KEY}} NOT NULL,
    site_id      {{KEY}} NOT NULL,
    account_id   {{KEY}} NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    challenge_id TEXT NOT NULL,
    way          TEXT NOT NULL,
    stamp        BYTEA,
    ip           TEXT NOT NULL,
    held         BOOLEAN NOT NULL,
    created_at   BIGINT NOT NULL
);
CREATE INDEX claims_by_account ON claims (account_id);

CREATE TABLE messages (
    id           {{KEY}} PRIMARY KEY,
    org_id       {{KEY}} NOT NULL,
    site_id      {{KEY}} NOT NULL,
    kind         TEXT NOT NULL,
    channel      TEXT NOT NULL,
    requested    BOOLEAN NOT NULL,
    challenge_id TEXT NOT NULL,
    account_id   TEXT NOT NULL,
    recipient    TEXT NOT NULL,
    language     TEXT NOT NULL,
    about        TEXT NOT NULL,
    state        TEXT NOT NULL,
    problem      TEXT NOT NULL,
    sender       TEXT NOT NULL,
    provider_id  {{KEY}},
    created_at   BIGINT NOT NULL
) {{CLUSTERED}};
CREATE INDEX messages_queued ON messages (id) WHERE state = 'queued';
CREATE INDEX messages_by_provider_id ON messages (provider_id) WHERE provider_id IS NOT NULL;

CREATE TABLE counters (
    subject    BYTEA NOT NULL,
    name       {{KEY}} NOT NULL,
    hits       BIGINT NOT NULL,
    last_at    BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    PRIMARY KEY (subject, name)
) {{CLUSTERED}};
CREATE INDEX counters_by_expiry ON counters (expires_at);

CREATE TABLE sessions (
    id         {{KEY}} PRIMARY KEY,
    org_id     {{KEY}} NOT NULL,
    site_id    {{KEY}} NOT NULL,
    account_id {{KEY}} NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    digest     BYTEA NOT NULL UNIQUE,
    stamp      BYTEA NOT NULL,
    method     TEXT NOT NULL,
    ip         TEXT NOT NULL,
    user_agent TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    seen_at    BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX sessions_by_account ON sessions (account_id);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);

CREATE TABLE passkeys (
    id            {{KEY}} PRIMARY KEY,
    org_id        {{KEY}} NOT NULL,
    site_id       {{KEY}} NOT NULL,
    account_id    {{KEY}} NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    credential_id BYTEA NOT NULL,
    credential    TEXT NOT NULL,
    name          TEXT NOT NULL,
    created_at    BIGINT NOT NULL,
    used_at       BIGINT NOT NULL
);
CREATE UNIQUE INDEX passkeys_by_credential ON passkeys (site_id, credential_id);
CREATE INDEX passkeys_by_account ON passkeys (account_id);

CREATE TABLE invitations (
    account_id {{KEY}} PRIMARY KEY REFERENCES accounts (id) ON DELETE CASCADE,
    org_id     {{KEY}} NOT NULL,
    site_id    {{KEY}} NOT NULL,
    state      TEXT NOT NULL,
    message_id TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX invitations_by_org ON invitations (org_id, account_id);

CREATE TABLE force_resets (
    id              {{KEY}} PRIMARY KEY,
    org_id          {{KEY}} NOT NULL,
    site_id         {{KEY}} NOT NULL,
    role            TEXT NOT NULL,
    account_ids     TEXT NOT NULL,
    notify          BOOLEAN NOT NULL,
    revoke_password BOOLEAN NOT NULL,
    actor           TEXT NOT NULL,
    last_account_id TEXT NOT NULL,
    total           BIGINT NOT NULL,
    done            BIGINT NOT NULL,
    failed          BIGINT NOT NULL,
    problem         TEXT NOT NULL,
    enforcement     TEXT NOT NULL,
    created_at      BIGINT NOT NULL,
    finished_at     BIGINT NOT NULL
);

CREATE TABLE api_tokens (
    id         {{KEY}} PRIMARY KEY,
    name       TEXT NOT NULL,
    role       TEXT NOT NULL,
    digest     BYTEA NOT NULL UNIQUE,
    created_by TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    used_at    BIGINT NOT NULL,
    revoked_at BIGINT NOT NULL
);

CREATE TABLE webhooks (
    id           {{KEY}} PRIMARY KEY,
    org_id       {{KEY}} NOT NULL,
    url          TEXT NOT NULL,
    types        TEXT NOT NULL,
    secret       BYTEA NOT NULL,
    disabled     BOOLEAN NOT NULL,
    last_answer  TEXT NOT NULL,
    last_call_at BIGINT NOT NULL,
    created_at   BIGINT NOT NULL
);

CREATE TABLE audit_events (
    id           {{KEY}} PRIMARY KEY,
    at           BIGINT NOT NULL,
    org_id       {{KEY}} NOT NULL,
    site_id      {{KEY}} NOT NULL,
    type         {{KEY}} NOT NULL,
    outcome      TEXT NOT NULL,
    actor        TEXT NOT NULL,
    ip           TEXT NOT NULL,
    address      {{KEY}} NOT NULL,
    account_id   TEXT NOT NULL,
    external_id  TEXT NOT NULL,
    challenge_id TEXT NOT NULL,
    detail       TEXT NOT NULL,
    elapsed_ms   BIGINT NOT NULL
) {{CLUSTERED}};
CREATE INDEX audit_by_address ON audit_events (address, id);
CREATE INDEX audit_by_site ON audit_events (site_id, id);
CREATE INDEX audit_by_type ON audit_events (type, id);
