-- Every session and remember-me cookie rests on a row of access_tokens. Flarum's own reset leaves those rows.
create table users (
  id int unsigned auto_increment primary key, username varchar(100) not null unique, email varchar(150) not null unique,
  is_email_confirmed tinyint(1) not null default 0, password varchar(100) not null, avatar_url varchar(100), preferences json, joined_at datetime,
  last_seen_at datetime, marked_all_as_read_at datetime, read_notifications_at datetime, discussion_count int unsigned not null default 0,
  comment_count int unsigned not null default 0, suspended_until datetime, suspend_reason text, suspend_message text);
create table access_tokens (
  id int unsigned auto_increment primary key, token varchar(40) not null unique, user_id int unsigned not null, last_activity_at datetime,
  created_at datetime not null, type varchar(100) not null, title varchar(150), last_ip_address varchar(45), last_user_agent varchar(255),
  foreign key (user_id) references users (id) on delete cascade);
create table password_tokens (
  token varchar(100) primary key, user_id int unsigned not null, created_at datetime, foreign key (user_id) references users (id) on delete cascade);
create table email_tokens (
  token varchar(100) primary key, email varchar(150) not null, user_id int unsigned not null, created_at datetime,
  foreign key (user_id) references users (id) on delete cascade);
create table api_keys (
  `key` varchar(100) not null unique, id int unsigned auto_increment primary key, allowed_ips varchar(255), scopes varchar(255), user_id int unsigned,
  created_at datetime not null, last_activity_at datetime, foreign key (user_id) references users (id) on delete cascade);
create table login_providers (
  id int unsigned auto_increment primary key, user_id int unsigned not null, provider varchar(100) not null, identifier varchar(100) not null,
  created_at datetime, last_login_at datetime, unique (provider, identifier), foreign key (user_id) references users (id) on delete cascade);
create table group_user (
  user_id int unsigned not null, group_id int unsigned not null, created_at timestamp null, primary key (user_id, group_id),
  foreign key (user_id) references users (id) on delete cascade);

-- Cleo (suspended) and Dev (unconfirmed) are not barred: both can reset and sign in, with a guest's rights.
insert into users (id, username, email, is_email_confirmed, password, joined_at, suspended_until) values
  (1, 'ben', 'ben@example.com', 1, '$2y$10$wDl7PLC/i9vOo/l0lEVF8O2tCpj71TObgn.4DqK00ZARjAjBDpvb2', '2026-01-05 09:00:00', null),
  (2, 'ana', 'ana@example.com', 1, '$2y$10$I5n4AIaixb4gjtVGjwnuU.p8y9Aq1hCgURApcEUXRZjq.sA2743TW', '2026-01-05 09:00:00', null),
  (3, 'cleo', 'cleo@example.com', 1, '$2y$10$y9uevuQtgcb3/38GgwjVBumghQqNzXFX4N.aCRnWJmleqkAAMIOmO', '2026-01-05 09:00:00', '2038-01-01'),
  (4, 'dev', 'dev@example.com', 0, '$2y$10$ZeV0SSnT7LJ94KPaplmDyuoWU2SWh6/KbwDjOTJai3jKa1TAuzWF.', '2026-01-05 09:00:00', null);
insert into access_tokens (token, user_id, last_activity_at, created_at, type) values
  ('34c72303287b5f135704059ff3da8cdf6f6d6693', 2, now(), now(), 'session'), ('521fa83581a3644978c977a2dfeff901d4df0d70', 2, now(), now(), 'session_remember'),
  ('dce5a045194677d8cf73ea2aaa3fdf1d9b6372bd', 2, now(), now(), 'developer'), ('ddc399297951952d9a692086ec596f1f4e6a654e', 1, now(), now(), 'session');
insert into password_tokens values ('c9d2eab31070db7a48c4f10788eeded72fc96356', 2, now()), ('1d21197fbbae1e39329d87a43204505d5d587fb3', 1, now());
insert into email_tokens values ('eb86378fe96a8514dd362c4345e7e4a10329274f', 'ana.new@example.com', 2, now()), ('41fee746debba043e43c4f78444e4aeb4a2c6bc8', 'dev@example.com', 4, now());
insert into api_keys values ('16b93c3b5fb62dae1b79a2caa87954f75cf361da', 1, null, null, null, '2026-01-05 09:00:00', null);
insert into login_providers values (1, 2, 'github', '1001', '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into group_user values (1, 1, '2026-01-05 09:00:00'), (2, 4, '2026-01-05 09:00:00');
