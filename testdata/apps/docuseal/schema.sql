-- Devise's cookies carry part of the hash, so a new hash ends them. accounts are organizations; access_tokens are API keys.
create table schema_migrations (version varchar not null primary key);
create table ar_internal_metadata (key varchar not null primary key, value varchar, created_at datetime(6) not null, updated_at datetime(6) not null);
create table accounts (id integer primary key autoincrement, name varchar not null, timezone varchar not null, locale varchar not null,
  created_at datetime(6) not null, updated_at datetime(6) not null, uuid varchar not null unique, archived_at datetime(6));
create table users (id integer primary key autoincrement, first_name varchar, last_name varchar, email varchar not null unique, role varchar not null,
  encrypted_password varchar not null, account_id bigint not null references accounts (id), reset_password_token varchar unique, reset_password_sent_at datetime(6),
  remember_created_at datetime(6), sign_in_count integer not null default 0, current_sign_in_at datetime(6), last_sign_in_at datetime(6), current_sign_in_ip varchar,
  last_sign_in_ip varchar, failed_attempts integer not null default 0, unlock_token varchar unique, locked_at datetime(6), archived_at datetime(6),
  created_at datetime(6) not null, updated_at datetime(6) not null, uuid text not null unique, otp_secret varchar, consumed_timestep integer,
  otp_required_for_login boolean not null default 0);
create table access_tokens (id integer primary key autoincrement, user_id bigint not null references users (id), token text not null, sha256 text not null unique,
  created_at datetime(6) not null, updated_at datetime(6) not null);
create table oauth_access_tokens (id integer primary key autoincrement, resource_owner_id bigint references users (id), application_id bigint not null, token varchar not null unique,
  refresh_token varchar unique, expires_in integer, scopes varchar, created_at datetime(6) not null, revoked_at datetime(6), previous_refresh_token varchar not null default '');
create table user_configs (id integer primary key autoincrement, user_id bigint not null references users (id), key varchar not null, value text not null,
  created_at datetime(6) not null, updated_at datetime(6) not null);
create table template_folders (id integer primary key autoincrement, name varchar not null, author_id bigint not null references users (id),
  account_id bigint not null references accounts (id), archived_at datetime(6), created_at datetime(6) not null, updated_at datetime(6) not null);

insert into accounts values (1, 'Harbour', 'UTC', 'en-US', '2026-01-05 09:00:00', '2026-01-05 09:00:00', 'afefdfc6-ee2c-4c17-b497-3ef6b3ff1550', null), (2, 'Quay', 'UTC', 'en-US', '2026-01-05 09:00:00', '2026-01-05 09:00:00', 'e5b068bb-f04a-43ad-8515-b6c0ebfbe2e8', '2026-01-05 09:00:00');
insert into users (first_name, email, role, encrypted_password, account_id, reset_password_token, reset_password_sent_at, archived_at, otp_secret, otp_required_for_login, uuid, created_at, updated_at) values
  ('Ana', 'ana@example.com', 'admin', '$2a$12$mXOg0Ky8V5wHOWyTvOcaDuE1/.1MdtcFGQBD3nxScsmwqwhY2Us3y', 1, 'd11ee9edc21369c874dda09017e92387c39541633c79b626363ae2aefbcb88fc', datetime('now'), null, '695fb7fe99330477650ebe4a65c45f15690ec0e46e52d4cf', 1, '0f22f91f-1049-4fbc-806e-91b12fbb2c85', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('Ben', 'ben@example.com', 'admin', '$2a$12$IP7QsLv2taC/gVV3xZAFA.uCz9MRPBMu1KCV.2xShHGbUoDjC57Bq', 1, '845b70df02967d58d68121621a99c2d5107a512be748f06cd659386903a5a2bd', datetime('now'), null, null, 0, '9383d529-a970-4e43-95b3-c294fa3d96e2', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('Cleo', 'cleo@example.com', 'admin', '$2a$12$ktBUpoOZ87r8zonXS0c3IuCLOfkF5ZoWAfgFtzgGoEpfvfGyr8ag.', 1, null, null, '2026-01-05 09:00:00', null, 0, '2a05c1fb-366a-4313-8dab-8094b8529e75', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('Dev', 'dev@example.com', 'admin', '$2a$12$4UNy0v4k/cZDkwkWoijR9.mI5XwBgZJd1LjpAh4DA2wfXPie3Pbsy', 2, null, null, null, null, 0, '234b7ce1-4e9a-4657-989a-8733b90b409a', '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into access_tokens values (1, 1, '7b7d3e1e825a102988583eec61cca89edc6a3e2cca58', '8e10e9a38c7d5f9cea77edaa9edb68fe32270ac1a0fe551824c036c8695cf342', '2026-01-05 09:00:00', '2026-01-05 09:00:00'), (2, 2, '0848fa1c49918b7611de53768cdf701974b9caddaf4b', 'ffee375a9ab46a54a2ee6b19e614723d58a78522e777df04ed65cb8f709353e9', '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into user_configs values (1, 1, 'receive_completed_email', 'true', '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into template_folders values (1, 'Default', 1, 1, null, '2026-01-05 09:00:00', '2026-01-05 09:00:00');
