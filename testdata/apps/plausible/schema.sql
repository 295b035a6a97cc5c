-- sites is shortened. Reset links are signed tokens and have no table.
create extension if not exists citext;
create type site_membership_role as enum ('owner', 'admin', 'viewer');
create table schema_migrations (version bigint primary key, inserted_at timestamp(0));
create table users (
  id bigserial primary key, email citext not null unique, inserted_at timestamp(0) not null, updated_at timestamp(0) not null, name varchar(255),
  last_seen timestamp(0) default now(), password_hash varchar(255), trial_expiry_date date, email_verified boolean not null default false,
  theme varchar(255) default 'system', grace_period jsonb, previous_email citext, totp_secret bytea, totp_enabled boolean not null default false,
  totp_last_used_at timestamp(0), allow_next_upgrade_override boolean not null default false, totp_token varchar(255), accept_traffic_until date, notes text);
create table user_sessions (
  id bigserial primary key, user_id bigint not null references users on delete cascade, token bytea not null unique, device varchar(255) not null,
  last_used_at timestamp(0) not null, timeout_at timestamp(0) not null, inserted_at timestamp(0) not null);
create table totp_recovery_codes (
  id bigserial primary key, code_digest bytea not null, user_id bigint not null references users on delete cascade, inserted_at timestamp(0) not null);
create table sites (
  id bigserial primary key, domain varchar(255) not null unique, inserted_at timestamp(0) not null, updated_at timestamp(0) not null,
  timezone varchar(255) not null, public boolean not null default false, locked boolean not null default false);
create table site_memberships (
  id bigserial primary key, site_id bigint not null references sites on delete cascade, user_id bigint not null references users,
  inserted_at timestamp(0) not null, updated_at timestamp(0) not null, role site_membership_role not null default 'owner');
create table site_user_preferences (
  id bigserial primary key, pinned_at timestamp(0), user_id bigint not null references users on delete cascade,
  site_id bigint not null references sites on delete cascade, inserted_at timestamp(0) not null, updated_at timestamp(0) not null);
create table subscriptions (
  id bigserial primary key, paddle_subscription_id varchar(255), paddle_plan_id varchar(255) not null, user_id bigint not null references users,
  update_url text, cancel_url text, status varchar(255) not null, next_bill_amount varchar(255) not null, next_bill_date date,
  inserted_at timestamp(0) not null, updated_at timestamp(0) not null, last_bill_date date, currency_code varchar(255) not null);

-- Ana's trial is over, which does not stop her signing in. Cleo is unverified: she signs in and is then asked for a code.
insert into users (email, name, password_hash, email_verified, trial_expiry_date, inserted_at, updated_at) values
  ('ana@example.com', 'Ana', '$2b$12$vGveR3TNUWWV/aqWt6SL9.Oe1rzBn/AMmXYDnMmwZFiaX7CfOppQ2', true, '2026-02-04', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('ben@example.com', 'Ben', '$2b$12$shRxFMqbFMkGgQI2aGDutenraKqSPD/lXI3B79MNFCuYxIfgYw6Gu', true, '2126-01-05', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('cleo@example.com', 'Cleo', '$2b$12$Ti5NAOqb70PCrs0fXuEZgOERalrM5CQCHSCxY3uUMNO0HOywatnFS', false, '2126-01-05', '2026-01-05 09:00:00', '2026-01-05 09:00:00');
update users set totp_enabled = true, totp_secret = sha256('sealed'), totp_token = 'ec8fd2e1409cc2898b25cb34138a', totp_last_used_at = '2026-01-05 09:00:00' where id = 1;
insert into user_sessions values
  (1, 1, sha256('1'), 'Firefox (Linux)', now(), now() + interval '14 days', now()), (2, 2, sha256('2'), 'Safari (Mac)', now(), now() + interval '14 days', now());
insert into totp_recovery_codes values (1, '$2b$12$FsWEEH9a7F2d.TfSHQHkvODkmAn7kn3t1oBt4vg6TrgV1GuRMIyWC', 1, '2026-01-05 09:00:00');
insert into sites values (1, 'example.com', '2026-01-05 09:00:00', '2026-01-05 09:00:00', 'UTC', false, false);
insert into site_memberships values (1, 1, 1, '2026-01-05 09:00:00', '2026-01-05 09:00:00', 'owner');
insert into site_user_preferences values (1, '2026-01-05 09:00:00', 1, 1, '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into subscriptions values (1, '1001', '2002', 1, null, null, 'active', '9.00', '2099-01-01', '2026-01-05 09:00:00', '2026-01-05 09:00:00', null, 'EUR');
