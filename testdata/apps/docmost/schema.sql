-- Self-hosted, so an unverified address does not bar anyone. workspaces is cut down to a few columns.
create table workspaces (id uuid primary key default gen_random_uuid(), name varchar, hostname varchar, enforce_sso boolean not null default false, enforce_mfa boolean default false, created_at timestamptz not null default now(), updated_at timestamptz not null default now(), deleted_at timestamptz);
create table users (id uuid primary key default gen_random_uuid(), name varchar, email varchar not null, email_verified_at timestamptz, password varchar, avatar_url varchar, role varchar,
  invited_by_id uuid references users, workspace_id uuid references workspaces, locale varchar, timezone varchar, settings jsonb, last_active_at timestamptz, last_login_at timestamptz,
  deactivated_at timestamptz, created_at timestamptz not null default now(), updated_at timestamptz not null default now(), deleted_at timestamptz,
  has_generated_password boolean default false, scim_external_id text, unique (email, workspace_id));
create table user_tokens (id uuid primary key default gen_random_uuid(), token varchar not null, type varchar not null, user_id uuid not null references users,
  workspace_id uuid references workspaces, expires_at timestamptz, used_at timestamptz, created_at timestamptz not null default now());
create table user_sessions (id uuid primary key default gen_random_uuid(), user_id uuid not null references users, workspace_id uuid not null references workspaces, device_name varchar, user_agent text,
  ip_address inet, geo_location varchar, metadata jsonb, last_active_at timestamptz not null default now(), expires_at timestamptz not null, revoked_at timestamptz, created_at timestamptz not null default now());
create table user_mfa (id uuid primary key default gen_random_uuid(), user_id uuid not null unique references users, method varchar not null default 'totp', secret text, is_enabled boolean default false,
  backup_codes text[], workspace_id uuid not null references workspaces, created_at timestamptz not null default now(), updated_at timestamptz not null default now());
create table api_keys (id uuid primary key default gen_random_uuid(), name text, creator_id uuid not null references users, workspace_id uuid not null references workspaces, expires_at timestamptz,
  last_used_at timestamptz, created_at timestamptz not null default now(), updated_at timestamptz not null default now(), deleted_at timestamptz);
create table workspace_invitations (id uuid primary key default gen_random_uuid(), email varchar, role varchar not null, token varchar not null, group_ids uuid[], invited_by_id uuid references users,
  workspace_id uuid not null references workspaces, created_at timestamptz not null default now(), updated_at timestamptz not null default now());
create table favorites (id uuid primary key default gen_random_uuid(), user_id uuid not null references users, page_id uuid, space_id uuid, template_id uuid, type varchar not null,
  workspace_id uuid not null references workspaces, created_at timestamptz not null default now());

insert into workspaces (id, name) values ('4138615f-cf5a-5013-b8ef-77bdce43323b', 'Harbour');
insert into users (id, name, email, password, role, workspace_id, deactivated_at, deleted_at) values
  ('4e1eefcd-1ec9-58d0-b956-fd5a9a20d017', 'Ana', 'ana@example.com', '$2b$12$MbP2VwcymyPl5eKt7xpR7.w0YnHt4QtPJ6RfF6334DiTHSKXH6/kK', 'member', '4138615f-cf5a-5013-b8ef-77bdce43323b', null, null),
  ('a77e5a83-e054-588c-9acc-ff29eaf88d9e', 'Ben', 'ben@example.com', '$2b$12$z/QDq.GiV6Bzo9iBOX4ep.b5RpsjFdGvLF8LasmYoCPRfoBJOVLMG', 'owner', '4138615f-cf5a-5013-b8ef-77bdce43323b', null, null),
  ('b7048aea-c46d-48da-90f0-4da3bac79798', 'Cleo', 'cleo@example.com', '$2b$12$vsiojvfKCWhkuifefogjxOPdvdMN86Z5DjNou1xeCKdbKK3diH9V6', 'member', '4138615f-cf5a-5013-b8ef-77bdce43323b', '2026-01-05 09:00:00', null),
  ('9bb3d6d1-c2ea-4df5-8d10-26bd3bf9dc3b', 'Dev', 'dev@example.com', '$2b$12$O2XeAiRl1PQQJW3ZWWXWC.tK9diDN6YgCahAY14JXHAuIuzYoEeYi', 'member', '4138615f-cf5a-5013-b8ef-77bdce43323b', null, '2026-01-05 09:00:00');
insert into user_tokens (token, type, user_id, workspace_id, expires_at) values ('f6c0b92495e2f0da', 'forgot-password', '4e1eefcd-1ec9-58d0-b956-fd5a9a20d017', '4138615f-cf5a-5013-b8ef-77bdce43323b', '2036-01-05 09:00:00'), ('61214f5dcc6cf28b', 'forgot-password', 'a77e5a83-e054-588c-9acc-ff29eaf88d9e', '4138615f-cf5a-5013-b8ef-77bdce43323b', '2036-01-05 09:00:00');
insert into user_sessions (user_id, workspace_id, device_name, expires_at) values ('4e1eefcd-1ec9-58d0-b956-fd5a9a20d017', '4138615f-cf5a-5013-b8ef-77bdce43323b', 'Firefox', '2036-01-05 09:00:00'), ('a77e5a83-e054-588c-9acc-ff29eaf88d9e', '4138615f-cf5a-5013-b8ef-77bdce43323b', 'Safari', '2036-01-05 09:00:00');
insert into user_mfa (user_id, secret, is_enabled, backup_codes, workspace_id) values ('4e1eefcd-1ec9-58d0-b956-fd5a9a20d017', 'd2c4ee208aa86e85e0fac3f9888332b0a517d453', true, array['55ba84d7049d537ad699b9189f03374a'], '4138615f-cf5a-5013-b8ef-77bdce43323b');
insert into api_keys (name, creator_id, workspace_id) values ('Backups', 'a77e5a83-e054-588c-9acc-ff29eaf88d9e', '4138615f-cf5a-5013-b8ef-77bdce43323b');
insert into workspace_invitations (email, role, token, invited_by_id, workspace_id) values ('eli@example.com', 'member', 'ccc14b536c0ae56c', '4e1eefcd-1ec9-58d0-b956-fd5a9a20d017', '4138615f-cf5a-5013-b8ef-77bdce43323b');
insert into favorites (user_id, page_id, type, workspace_id) values ('4e1eefcd-1ec9-58d0-b956-fd5a9a20d017', 'f5c3b059-0b01-41f5-b9bc-34edb49f1e65', 'page', '4138615f-cf5a-5013-b8ef-77bdce43323b');
