-- users has no primary key; its key is the Matrix ID in `name`, and nothing here declares a foreign key to it. No pepper is configured.
create table schema_version (lock char(1) not null default 'X' unique, version integer not null, upgraded boolean not null);
create table users (
  name text unique, password_hash text, creation_ts bigint, admin smallint not null default 0, upgrade_ts bigint,
  is_guest smallint not null default 0, appservice_id text, consent_version text, consent_server_notice_sent text, user_type text,
  deactivated smallint not null default 0, shadow_banned boolean, consent_ts bigint, approved boolean, locked boolean not null default false,
  suspended boolean not null default false);
create table user_threepids (
  user_id text not null, medium text not null, address text not null, validated_at bigint not null, added_at bigint not null, unique (medium, address));
create table refresh_tokens (
  id bigint primary key, user_id text not null, device_id text not null, token text not null unique,
  next_token_id bigint references refresh_tokens on delete cascade, expiry_ts bigint, ultimate_session_expiry_ts bigint);
create table access_tokens (
  id bigint primary key, user_id text not null, device_id text, token text not null unique, valid_until_ms bigint, puppets_user_id text,
  last_validated bigint, refresh_token_id bigint references refresh_tokens on delete cascade, used boolean);
create table devices (
  user_id text not null, device_id text not null, display_name text, last_seen bigint, ip text, user_agent text, hidden boolean default false,
  unique (user_id, device_id));
create table threepid_validation_session (
  session_id text primary key, medium text not null, address text not null, client_secret text not null, last_send_attempt bigint not null,
  validated_at bigint);
create table user_external_ids (auth_provider text not null, external_id text not null, user_id text not null, unique (auth_provider, external_id));
create table profiles (user_id text not null unique, displayname text, avatar_url text, full_user_id text, fields jsonb);
create table account_data (
  user_id text not null, account_data_type text not null, stream_id bigint not null, content text not null, instance_name text,
  unique (user_id, account_data_type));

insert into schema_version values ('X', 92, true);
-- Dev is deactivated, which took away his hash and his address. Eli is suspended, and may still sign in.
insert into users (name, admin, deactivated, locked, suspended, password_hash, creation_ts, shadow_banned, approved)
select *, 1767603600, false, true from (values
  ('@ana:example.com', 0, 0, false, false, '$2b$12$T5FhX4Oo5HzJDhkMVRnkzuSf53XpJ4tSiqzgXW/emLKOcY8GGYCci'),
  ('@ben:example.com', 1, 0, false, false, '$2b$12$Lf2m0kiOqYHi3.hkcymisObSY4pEW8egjj.9vEn2CPCKk7r272rsy'),
  ('@cleo:example.com', 0, 0, true, false, '$2b$12$IBqWOxopevlfTn.NCN4Dw.jjxBtc/3U6Xdhz9jpq0Ol3yjXwHdHLm'),
  ('@dev:example.com', 0, 1, false, false, null),
  ('@eli:example.com', 0, 0, false, true, '$2b$12$EyunyCR20lmKBJL1elq/K.Y7QdjyHwvwc3W2kIveYy.CYakQc/7W2')) v;
insert into profiles (user_id, displayname, full_user_id) select substring(name from '@(.*):'), initcap(substring(name from '@(.*):')), name from users;
insert into user_threepids select name, 'email', substring(name from '@(.*):') || '@example.com', 1767603600000, 1767603600000 from users where deactivated = 0;
insert into user_threepids values ('@ana:example.com', 'msisdn', '447700900001', 1767603600000, 1767603600000);
insert into devices values
  ('@ana:example.com', 'ANALAPTOPA', 'Laptop', 1769936400000, '192.0.2.1', 'Firefox', false),
  ('@ana:example.com', 'ANAPHONEAB', 'Phone', 1769936400000, '192.0.2.3', 'Element', false),
  ('@ana:example.com', 'bWFzdGVyLWtleS1vZi1hbmE', 'master signing key', null, null, null, true),
  ('@ben:example.com', 'BENLAPTOPA', 'Laptop', 1769936400000, '192.0.2.2', 'Safari', false);
insert into refresh_tokens (id, user_id, device_id, token) values
  (1, '@ana:example.com', 'ANAPHONEAB', 'syr_YW5h_invented_1'), (2, '@ben:example.com', 'BENLAPTOPA', 'syr_YmVu_invented_2');
insert into access_tokens (id, user_id, device_id, token, refresh_token_id, used) values
  (1, '@ana:example.com', 'ANALAPTOPA', 'syt_YW5h_invented_1', null, true), (2, '@ana:example.com', 'ANAPHONEAB', 'syt_YW5h_invented_2', 1, true),
  (3, '@ben:example.com', 'BENLAPTOPA', 'syt_YmVu_invented_3', 2, true);
insert into threepid_validation_session values ('sessionOfBen', 'email', 'ben@example.com', 'client-secret', 1, null);
insert into user_external_ids values ('oidc-example', '1001', '@ana:example.com');
insert into account_data values ('@ana:example.com', 'm.direct', 2, '{}', null);
