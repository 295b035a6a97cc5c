-- There are no foreign keys, and the address is optional. A person's sessions are listed in one row of user_setting.
-- Memos has no reset by mail; an administrator sets the password.
create table system_setting (name text not null unique, value text not null, description text not null default '');
create table user (
  id integer primary key autoincrement, created_ts bigint not null default (strftime('%s', 'now')), updated_ts bigint not null default (strftime('%s', 'now')),
  row_status text not null check (row_status in ('NORMAL', 'ARCHIVED')) default 'NORMAL', username text not null unique, role text not null default 'USER',
  email text not null default '', nickname text not null default '', password_hash text not null, avatar_url text not null default '',
  description text not null default '');
create table user_setting (user_id integer not null, key text not null, value text not null, unique (user_id, key));
create table memo (
  id integer primary key autoincrement, uid text not null unique, creator_id integer not null, created_ts bigint not null default (strftime('%s', 'now')),
  updated_ts bigint not null default (strftime('%s', 'now')), row_status text not null default 'NORMAL', content text not null default '',
  visibility text not null default 'PRIVATE', pinned integer not null default 0, payload text not null default '{}');
create table inbox (
  id integer primary key autoincrement, created_ts bigint not null default (strftime('%s', 'now')), sender_id integer not null, receiver_id integer not null,
  status text not null, message text not null default '{}');

insert into user (username, role, email, row_status, password_hash) values
  ('ben', 'ADMIN', 'ben@example.com', 'NORMAL', '$2a$10$v1tceHOJF6L4n6ejF4mb9elUsg/Dza4RI.xeeNLGvldfzPnEM1yZq'),
  ('ana', 'USER', 'ana@example.com', 'NORMAL', '$2a$10$JkbRx.3AzB8kySQLWhi9QOXW1eR/.aKZ2nNpqnVeN1.7EEVNveL/.'),
  ('cleo', 'USER', 'cleo@example.com', 'ARCHIVED', '$2a$10$fcny/waN1luOvfVck05vfO.dYngKB0268KGT7Cf4duu7t9VOYplEK'),
  ('dev', 'USER', '', 'NORMAL', '$2a$10$QcRsVRIxFDgGp1azVS9iuuS7J0SlyKTRsXsvZDBomYZw9olfQp0sm'),
  ('eli', 'USER', '', 'NORMAL', '$2a$10$c3ZUxJuicjlrOaJIFMNk4eJnE8P36hBsu/SH8wxDImztLxJ/TGVo2');
insert into user_setting values
  (1, 'REFRESH_TOKENS', '{"refreshTokens":[{"tokenId":"7b1c0d52-0c55-4f0e-8a53-0d6e1f9a7c01","expiresAt":"2099-01-01T00:00:00Z"}]}'),
  (2, 'REFRESH_TOKENS', '{"refreshTokens":[{"tokenId":"e94a3f18-62d7-4c3b-9b20-5a8c4e7d1b02","expiresAt":"2099-01-01T00:00:00Z"}]}'),
  (2, 'GENERAL', '{"locale":"en","memoVisibility":"PRIVATE"}');
insert into memo (uid, creator_id, content) values ('36bcf25c4b12599837c4ea', 2, 'Buy lamp oil');
insert into inbox (sender_id, receiver_id, status) values (1, 2, 'UNREAD');
