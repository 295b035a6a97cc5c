-- stories is shortened. There is no session table: the cookie holds users.session_token. The `token` columns are permanent identifiers.
create table schema_migrations (version varchar not null primary key);
create table ar_internal_metadata (key varchar not null primary key, value varchar, created_at datetime(6) not null, updated_at datetime(6) not null);
create table users (
  id integer primary key autoincrement not null, username varchar(50) collate nocase, email varchar(100), password_digest varchar(75),
  created_at datetime, is_admin boolean not null default 0, password_reset_token varchar(75), session_token varchar(75) not null default '',
  about text, invited_by_user_id bigint references users (id), is_moderator boolean not null default 0,
  pushover_mentions boolean not null default 0, rss_token varchar(75), mailing_list_token varchar(75), mailing_list_mode integer default 0,
  karma integer not null default 0, banned_at datetime, banned_by_user_id bigint references users (id), banned_reason varchar(256),
  deleted_at datetime, disabled_invite_at datetime, disabled_invite_by_user_id bigint references users (id),
  disabled_invite_reason varchar(200), settings text, show_email boolean not null default 0, last_read_newest_story datetime(6),
  last_read_newest_comment datetime(6), token varchar not null);
create unique index index_users_on_email on users (email);
create unique index index_users_on_token on users (token);
create unique index mailing_list_token on users (mailing_list_token);
create unique index password_reset_token on users (password_reset_token);
create unique index rss_token on users (rss_token);
create unique index session_hash on users (session_token);
create unique index username on users (username);
create table invitations (
  id integer primary key autoincrement not null, user_id bigint not null references users (id), email varchar, code varchar,
  created_at datetime not null, updated_at datetime not null, memo text, used_at datetime, new_user_id bigint references users (id),
  token varchar not null unique);
create table hats (
  id integer primary key autoincrement not null, created_at datetime, updated_at datetime, user_id bigint not null references users (id),
  granted_by_user_id bigint not null references users (id), hat varchar not null, link varchar, modlog_use boolean not null default 0,
  doffed_at datetime, short_id varchar(10) not null, token varchar not null unique);
create table stories (id integer primary key autoincrement not null, created_at datetime, user_id bigint not null references users (id), title varchar(150) not null default '');
create table saved_stories (
  id integer primary key autoincrement not null, created_at datetime not null, updated_at datetime not null,
  user_id bigint not null references users (id), story_id bigint not null references stories (id), token varchar not null unique,
  unique (user_id, story_id));

insert into schema_migrations values ('20260613004304');
-- Dev closed his own account and is not barred: a reset is how Lobsters reopens one. Fay only may not invite.
-- Eli was wiped for privacy, which took away his hash and his address.
with people (id, name, digest) as (values
  (1, 'ana', '$2a$12$OQr67umz74XysRpRJz4TO./UYrBn.Gl4jleEaHfYQ7VCdAXiEKt76'), (2, 'ben', '$2a$12$28QcHzHfSHIl7Wm8FQfuOu9E5XL7IitX.pMymJkeUzRH0f5EjC6hG'),
  (3, 'cleo', '$2a$12$wecrPawGedH75STK6gssK.p8/lhRlRlXN0jgn5tNtO2xbsNp4T0Xa'), (4, 'dev', '$2a$12$rnjvHDcH7anhbxYLtDriaeLgQnVRloTQ8yscqoqwm6ifaHQSgwaDa'),
  (5, 'eli', '*'), (6, 'fay', '$2a$12$YONal3H69DDUL8bcfZpw6eMvJdsFvtB2y/3BvWYJBl5GS5rxrRsWO'))
insert into users (id, username, email, password_digest, created_at, session_token, rss_token, mailing_list_token, token)
select id, name, name || '@example.com', digest, '2026-01-05 09:00:00', hex(randomblob(30)), hex(randomblob(30)), hex(randomblob(5)),
  'user_01j' || lower(substr(hex(randomblob(12)), 2)) from people;
update users set password_reset_token = strftime('%s', 'now') || '-' || hex(randomblob(15)) where id in (1, 2);
update users set karma = 42, settings = '---' || char(10) || 'totp_secret: MFXGCLLTMVRXEZLU' || char(10) where id = 1;
update users set email = 'eli@lobsters.example' where id = 5;
update users set is_moderator = 1 where id = 2;
update users set banned_at = '2026-03-01 10:00:00', banned_by_user_id = 2, banned_reason = 'Spam' where id = 3;
update users set deleted_at = '2026-03-01 10:00:00' where id in (3, 4, 5);
update users set disabled_invite_at = '2026-03-01 10:00:00', disabled_invite_by_user_id = 2, disabled_invite_reason = 'Too many' where id = 6;
insert into invitations values (1, 1, 'gus@example.com', 'k3Jd8sPq0aLm2Zx', '2026-02-01 09:00:00', '2026-02-01 09:00:00', 'Join us', null, null, 'invitation_01j00000000000000000000001');
insert into hats values (1, '2026-02-01 09:00:00', '2026-02-01 09:00:00', 1, 2, 'Harbour pilot', null, 0, null, 'hp01ab', 'hat_01j00000000000000000000001');
insert into stories values (1, '2026-02-01 09:00:00', 2, 'Tide tables');
insert into saved_stories values (1, '2026-02-02 09:00:00', '2026-02-02 09:00:00', 1, 1, 'savedstory_01j00000000000000000000001');
