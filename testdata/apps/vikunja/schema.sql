-- Vikunja declares no foreign keys.
create table migration (id varchar(255), description varchar(255));
create table users (
  id bigint auto_increment primary key, name text, username varchar(250) not null unique, password varchar(250), email varchar(250),
  pending_email varchar(250), status int default 0, is_admin tinyint(1) not null default 0, avatar_provider varchar(255), avatar_file_id bigint,
  issuer text, subject text, email_reminders_enabled tinyint(1) default 1, discoverable_by_name tinyint(1) default 0,
  discoverable_by_email tinyint(1) default 0, overdue_tasks_reminders_enabled tinyint(1) default 1,
  overdue_tasks_reminders_time varchar(5) not null default '09:00', default_project_id bigint, bot_owner_id bigint, week_start int,
  language varchar(50), timezone varchar(255), deletion_scheduled_at datetime, deletion_last_reminder_sent datetime, frontend_settings text,
  extra_settings_links text, export_file_id bigint, created datetime not null, updated datetime not null);
create table sessions (
  id varchar(36) primary key, user_id bigint not null, token_hash varchar(64) not null unique, device_info text, ip_address varchar(100),
  is_long_session tinyint(1) not null default 0, oidcid_token text, oidc_provider_key varchar(250), last_active datetime not null,
  created datetime not null, key (user_id));
create table user_tokens (
  id bigint auto_increment primary key, user_id bigint not null, token varchar(450) not null, kind int not null, created datetime not null, key (token));
create table api_tokens (
  id bigint auto_increment primary key, title varchar(255) not null, token_salt varchar(255) not null, token_hash varchar(255) not null unique,
  token_last_eight varchar(8) not null, permissions text not null, expires_at datetime not null, created datetime not null, owner_id bigint not null);
create table totp (id bigint auto_increment primary key, user_id bigint not null, secret text not null, enabled tinyint(1), url text);
create table favorites (entity_id bigint not null, user_id bigint not null, kind int not null, primary key (entity_id, user_id, kind));

insert into migration values ('SCHEMA_INIT', '');
-- status: 0 active, 1 address not confirmed, 2 disabled, 3 locked. Fay and Gus are not barred: Vikunja's own reset makes 1 and 3 active.
insert into users (id, username, email, status, issuer, subject, bot_owner_id, password, created, updated) values
  (1, 'ana', 'ana@example.com', 0, 'local', '', 0, '$2a$11$Mih.Hr7NXrf/uulhD.GaJOsYj67BNW4wwG9FLpjb8FJtYffY3toge', '2026-01-05', '2026-01-05'),
  (2, 'ben', 'ben@example.com', 0, 'local', '', 0, '$2a$11$RJ2t0PAE.bbMB/abUkX7mO3Vo2RAhV54TrBSuElYIM0WFs3JtGpwu', '2026-01-05', '2026-01-05'),
  (3, 'cleo', 'cleo@example.com', 2, 'local', '', 0, '$2a$11$FQbSj6Zio1.qLvJCSjC.W.mL/LrO.3CG9j1AfrcszvV2sToKcAeYW', '2026-01-05', '2026-01-05'),
  (4, 'dev', 'dev@example.com', 0, 'https://sso.example.com', '1004', 0, '', '2026-01-05', '2026-01-05'),
  (5, 'eli', 'eli@example.com', 0, 'ldap', 'eli', 0, '', '2026-01-05', '2026-01-05'),
  (6, 'fay', 'fay@example.com', 1, 'local', '', 0, '$2a$11$9/mglDZnWZvcMf1r7SjYKOCJSLdcpeQAQlJZhvNMSEAjGZH/xvg8G', '2026-01-05', '2026-01-05'),
  (7, 'gus', 'gus@example.com', 3, 'local', '', 0, '$2a$11$ryCnZ4nDYYbtkrnB0matBulg1eIo7GssM7CljnAVZki/zdaflAWf6', '2026-01-05', '2026-01-05'),
  (8, 'bot-tides', '', 0, 'local', '', 2, '', '2026-01-05', '2026-01-05');
-- A session is a refresh token. The JWTs it hands out last ten minutes.
insert into sessions values
  (uuid(), 1, sha2('a1', 256), 'Firefox', '192.0.2.1', 0, '', '', now(), now()), (uuid(), 1, sha2('a2', 256), 'Phone', '192.0.2.3', 1, '', '', now(), now()),
  (uuid(), 2, sha2('b1', 256), 'Safari', '192.0.2.2', 0, '', '', now(), now());
-- kind: 1 reset, 2 address confirmation, 3 account deletion, 4 CalDAV, which is kept as bcrypt.
insert into user_tokens values
  (1, 1, sha2('t1', 256), 1, now()), (2, 1, '$2a$11$rrhjj0QaAKnic0kQueKO4eV2e.zsxeR4rkTgs.u2hdbc4La2Kwjn.', 4, now()),
  (3, 2, sha2('t3', 256), 1, now()), (4, 6, sha2('t4', 256), 2, now());
insert into api_tokens values
  (1, 'Script', 'saltsalt01', left(sha2('k1', 512), 100), '0a1b2c3d', '{"tasks":["read_all"]}', '2036-01-01', '2026-02-01', 1),
  (2, 'Script', 'saltsalt02', left(sha2('k2', 512), 100), '4e5f6a7b', '{"tasks":["read_all"]}', '2036-01-01', '2026-02-01', 2);
insert into totp values (1, 1, 'MFXGCLLTMVRXEZLU', 1, 'otpauth://totp/Vikunja:ana?secret=MFXGCLLTMVRXEZLU');
insert into favorites values (12, 1, 1);
