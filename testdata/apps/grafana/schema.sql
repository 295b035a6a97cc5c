-- Grafana declares no foreign keys. migration_log, star and data_source are shortened. Reset codes are tied to the hash and are not stored.
create table migration_log (id integer primary key autoincrement not null, migration_id text not null, success integer not null);
create table user (
  id integer primary key autoincrement not null, version integer not null, login text not null, email text not null, name text, password text,
  salt text, rands text, company text, org_id integer not null, is_admin integer not null, email_verified integer, theme text,
  created datetime not null, updated datetime not null, help_flags1 integer not null default 0, last_seen_at datetime,
  is_disabled integer not null default 0, is_service_account boolean default 0, uid text, is_provisioned integer not null default 0);
create unique index UQE_user_login on user (login);
create unique index UQE_user_email on user (email);
create unique index UQE_user_uid on user (uid);
create table user_auth_token (
  id integer primary key autoincrement not null, user_id integer not null, auth_token text not null unique, prev_auth_token text not null unique,
  user_agent text not null, client_ip text not null, auth_token_seen integer not null, seen_at integer, rotated_at integer not null,
  created_at integer not null, updated_at integer not null, revoked_at integer, external_session_id integer);
create table user_auth (
  id integer primary key autoincrement not null, user_id integer not null, auth_module text not null, auth_id text not null,
  created datetime not null, o_auth_access_token text, o_auth_refresh_token text, o_auth_token_type text, o_auth_expiry datetime,
  o_auth_id_token text, external_uid text);
create table org_user (
  id integer primary key autoincrement not null, org_id integer not null, user_id integer not null, role text not null,
  created datetime not null, updated datetime not null);
create table star (id integer primary key autoincrement not null, user_id integer not null, dashboard_id integer not null);
create table data_source (id integer primary key autoincrement not null, org_id integer not null, type text not null, name text not null, url text not null, password text, user text);

insert into migration_log values (1, 'create user table v2', 1);
with people (id, name, disabled, salt, hash) as (values
  (1, 'ben', 0, 'PAvqq17FQk', '8f14ce7ef827eb21aca5a9098e9cde43ef73972a9907826bdb6b3d2afe30c7a17ac83d26a65d428b1f7e25615c35b2fe9e41'),
  (2, 'ana', 0, '0k5H6YpZym', '20787b9fd26cb9b93550f8d78d112e2a078842e2fdb4f168df4c69dd56a94d2de67da84b24a95005c664c78f4d2c4a28ea31'),
  (3, 'cleo', 1, 'hx5bbyHxyW', 'cb6f419f1d67e0f2232278d5f112dfd4e3e0d71d5f7ce3d9154affba4dfe931b41064d941d8e7bd34c357a2f2f204bc10cca'),
  (4, 'dev', 0, 'm6iBquvFjD', ''), (5, 'sa-1-reports', 0, 'RmHW1R7lm8', ''))
insert into user (id, version, login, email, name, password, salt, rands, company, org_id, is_admin, email_verified, theme, created, updated, is_disabled, uid)
select id, 0, name, name || '@example.com', name, hash, salt, hex(randomblob(5)), '', 1, id = 1, 0, '', '2026-01-05 09:00:00', '2026-01-05 09:00:00',
  disabled, lower(hex(randomblob(7))) from people;
update user set is_service_account = 1, email = login where id = 5;
insert into user_auth_token (user_id, auth_token, prev_auth_token, user_agent, client_ip, auth_token_seen, seen_at, rotated_at, created_at, updated_at, revoked_at)
select id, lower(hex(randomblob(32))), lower(hex(randomblob(32))), 'Firefox', '192.0.2.' || id, 1, strftime('%s', 'now'), strftime('%s', 'now'),
  strftime('%s', 'now'), strftime('%s', 'now'), 0 from user where id in (1, 2, 4);
insert into user_auth (user_id, auth_module, auth_id, created) values (4, 'ldap', 'uid=dev,dc=example,dc=com', '2026-01-05 09:00:00');
insert into org_user select id, 1, id, 'Editor', created, updated from user;
insert into star values (1, 2, 7);
insert into data_source values (1, 1, 'prometheus', 'Metrics', 'https://metrics.example.com', '', '');
