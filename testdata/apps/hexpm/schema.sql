-- organizations is shortened; packages, OAuth clients and the former `sessions` table are left out. users also holds one row for each organization.
create extension citext;
create table schema_migrations (version bigint primary key, inserted_at timestamp(0));
create table organizations (id serial primary key, name varchar(255) not null unique);
create table users (
  id serial primary key, username citext not null unique, password text, inserted_at timestamp not null, updated_at timestamp not null, full_name text,
  handles jsonb default jsonb_build_object('id', gen_random_uuid()::text), service boolean default false,
  organization_id bigint unique references organizations, deactivated_at timestamp(0), tfa jsonb, role varchar(255) default 'basic', optional_emails jsonb);
create table emails (
  id serial primary key, email varchar(255) not null, verified boolean not null, "primary" boolean not null, public boolean not null,
  verification_key varchar(255), user_id integer not null references users on delete cascade, inserted_at timestamp not null,
  updated_at timestamp not null, gravatar boolean not null default false, verification_expiry timestamp, unique (email, user_id));
create unique index emails_email_key on emails (email) where verified;
create table password_resets (
  id bigserial primary key, key varchar(255) not null, primary_email varchar(255) not null, user_id bigint references users, inserted_at timestamp not null);
create table account_deletion_requests (
  id bigserial primary key, user_id bigint not null references users on delete cascade, key varchar(255) not null,
  primary_email varchar(255) not null, inserted_at timestamp not null);
create table user_sessions (
  id bigserial primary key, user_id bigint references users on delete cascade, type varchar(255) not null, name varchar(255), revoked_at timestamp,
  last_use jsonb, session_token bytea, client_id uuid, inserted_at timestamp not null, updated_at timestamp not null, expires_at timestamp,
  organization_id bigint references organizations, check (user_id is not null or organization_id is not null));
create table oauth_tokens (
  id bigserial primary key, jti text not null unique, refresh_jti text, token_type varchar(255) not null default 'bearer',
  refresh_token_expires_at timestamp(0), scopes varchar(255)[] not null default '{}', expires_at timestamp(0) not null, revoked_at timestamp(0),
  user_id bigint references users on delete cascade, client_id uuid not null, grant_type varchar(255) not null, grant_reference text,
  inserted_at timestamp not null, updated_at timestamp not null, user_session_id bigint references user_sessions on delete set null,
  refresh_token_hash text, organization_id bigint references organizations, granted_scopes varchar(255)[] not null default '{}',
  check (user_id is not null or organization_id is not null));
create table keys (
  id serial primary key, user_id integer references users, name text, inserted_at timestamp not null, updated_at timestamp not null,
  secret_first text not null unique, secret_second text not null, permissions jsonb[] not null, last_use jsonb,
  organization_id bigint references organizations, public boolean not null default true, revoke_at timestamp);
create table user_providers (
  id bigserial primary key, user_id bigint not null references users on delete cascade, provider varchar(255) not null,
  provider_uid varchar(255) not null, provider_email varchar(255), provider_data jsonb default '{}', inserted_at timestamp not null,
  updated_at timestamp not null);
create table package_owners (
  id serial primary key, package_id integer not null, user_id integer not null references users, level varchar(255) not null default 'full',
  inserted_at timestamp, updated_at timestamp);

insert into schema_migrations values (20260814120300, '2026-01-05');
insert into organizations values (1, 'harbour');
insert into users (id, username, organization_id, deactivated_at, password, inserted_at, updated_at)
select *, timestamp '2026-01-05', timestamp '2026-01-05' from (values
  (1, 'ana', null, null, '$2b$12$1MgF2PIRowJMm8XVV/bUHeWnsw7lABubqYQ7pR/xa3W6JyNQGh8Hi'),
  (2, 'ben', null, null, '$2b$12$fixlEuF5Pai2PT3XDNIfcOK3h.CbfHLaxhVxPy3DQGs0gD5RcdC.C'),
  (3, 'cleo', null, timestamp '2026-03-01', '$2b$12$eT5es/6DX.d7HPxKrXh0NuYwIDM8MSdBsL4ORX02xketWzxWdjuJS'),
  (4, 'dev', null, null, '$2b$12$QknuhZNhQsFanpOBk3oNM.tLFayCK2IcBJgcYTrW6on/QQTuq77gm'),
  (5, 'harbour', 1, null, null)) v;
update users set tfa = '{"secret":"MFXGCLLTMVRXEZLU","recovery_codes":[{"code":"1234-5678-9abc-def0","used_at":null}]}' where id = 1;
insert into emails (user_id, email, verified, "primary", public, verification_key, inserted_at, updated_at)
select id, username || '@example.com', id <> 4, true, true, case id when 4 then md5('verify') end, inserted_at, updated_at from users order by id;
insert into emails (user_id, email, verified, "primary", public, inserted_at, updated_at) values (1, 'ana.alder@example.com', true, false, false, '2026-01-06', '2026-01-06');
insert into password_resets (key, primary_email, user_id, inserted_at) values (md5('ra'), 'ana@example.com', 1, now()), (md5('rb'), 'ben@example.com', 2, now());
insert into user_sessions (id, user_id, type, name, session_token, client_id, inserted_at, updated_at, expires_at) values
  (1, 1, 'browser', 'Firefox', sha256('a'), null, now(), now(), now() + interval '30 days'),
  (2, 1, 'oauth', 'Laptop', null, '00000000-0000-4000-8000-000000000001', now(), now(), now() + interval '30 days'),
  (3, 2, 'oauth', 'Laptop', null, '00000000-0000-4000-8000-000000000001', now(), now(), now() + interval '30 days');
insert into oauth_tokens (jti, refresh_jti, scopes, expires_at, refresh_token_expires_at, user_id, client_id, grant_type, inserted_at, updated_at, user_session_id)
select md5('j' || id), md5('r' || id), '{api}', now() + interval '30 minutes', expires_at, user_id, client_id, 'authorization_code', now(), now(), id
from user_sessions where type = 'oauth';
-- Revoking API keys is a choice on Hex's own reset form, so no rule asks either way about hers.
insert into keys (user_id, organization_id, name, secret_first, secret_second, permissions, inserted_at, updated_at)
select person, owner, 'ci', md5(seed), md5(seed || '2'), array['{"domain":"api"}'::jsonb], '2026-02-01', '2026-02-01'
from (values (1, null, 'a'), (2, null, 'b'), (null, 1, 'h')) v (person, owner, seed);
insert into user_providers values (1, 1, 'github', '1001', 'ana@example.com', '{}', '2026-01-05', '2026-01-05');
insert into package_owners values (1, 7, 1, 'full', '2026-01-05', '2026-01-05');
