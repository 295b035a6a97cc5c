-- Sessions are files, so the sessions table is empty; nothing ties them to the hash. Backup codes are a row of preferences. tags is shortened.
create table migrations (id int unsigned auto_increment primary key, migration varchar(255) not null, batch int not null);
create table user_groups (
  id bigint unsigned auto_increment primary key, created_at timestamp null, updated_at timestamp null, deleted_at timestamp null, title varchar(255) not null unique);
create table users (
  id int unsigned auto_increment primary key, objectguid char(36), created_at timestamp null, updated_at timestamp null, email varchar(255) not null,
  password varchar(60) not null, remember_token varchar(100), reset varchar(32), blocked tinyint unsigned not null default 0, blocked_code varchar(25),
  mfa_secret varchar(50), domain varchar(255), user_group_id bigint unsigned, foreign key (user_group_id) references user_groups (id) on delete set null);
create table password_resets (email varchar(255) not null, token varchar(255) not null, created_at timestamp null, key (email), key (token));
create table sessions (
  id varchar(255) not null unique, user_id int, ip_address varchar(45), user_agent text, payload text not null, last_activity int not null);
create table oauth_access_tokens (
  id varchar(100) primary key, user_id int, client_id int not null, name varchar(255), scopes text, revoked tinyint(1) not null,
  created_at timestamp null, updated_at timestamp null, expires_at datetime, key (user_id));
create table preferences (
  id int unsigned auto_increment primary key, created_at timestamp null, updated_at timestamp null, user_id int unsigned not null,
  name varchar(1024) not null, data text, foreign key (user_id) references users (id) on delete cascade);
create table tags (
  id int unsigned auto_increment primary key, created_at timestamp null, updated_at timestamp null, deleted_at timestamp null,
  user_id int unsigned not null, tag varchar(1024) not null, date date, description text, foreign key (user_id) references users (id) on delete cascade);

insert into user_groups (id, title) values (1, 'ana@example.com'), (2, 'ben@example.com'), (3, 'cleo@example.com');
insert into users (email, password, remember_token, blocked, blocked_code, mfa_secret, user_group_id, created_at, updated_at) values
  ('ana@example.com', '$2y$10$jHSHWOn0/tmYfG9sgytfyOjHQ9Sb5mGdViTXrTUzLweTv5TclZmPa', '3c6c48ef2cf3b230299b3198596a98dab90b4922943e7d3c388521767d2c', 0, null, 'MFXGCLLTMVRXEZLU', 1, '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('ben@example.com', '$2y$10$VQg2Q3F65aaXv1suhG54SuNbPnlAeYyUhnesaGWp.OfTZHi9qmoD2', 'dcc20bbd86c1215c89d995e5fc1528fc33aacdda8086347a17b540de18b0', 0, null, null, 2, '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('cleo@example.com', '$2y$10$t9U0qQDDsxS9KsntYlQeC.1b23jYx3Ajbyy6JbDpKJq0yBAhwXd8m', null, 1, 'expired', null, 3, '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into password_resets values ('ana@example.com', '$2y$10$T.wYi/4iFK9GUzUr8vttieQzj7R0T1cyiNyAAGFQYA4esjzmsQYO6', now()), ('ben@example.com', '$2y$10$Shi4VsIA2NbU/tnvNZbnSeKkyMJn5LwKgrLHK3g.RDBkwL2TJqr4i', now());
insert into oauth_access_tokens values
  ('780f8da823da26cd87f62d2777d1ee76c09b5c3449f246cc8d13800028b1d7eb14b2c2c9ef100a62', 1, 1, 'Importer', '[]', 0, '2026-01-05 09:00:00', '2026-01-05 09:00:00', '2099-01-01'), ('adf1659f59eefbec38c61d78855d80ff232bc24a8cd268ab5d766d4d5393043030c2ffefca2a893a', 2, 1, 'Importer', '[]', 0, '2026-01-05 09:00:00', '2026-01-05 09:00:00', '2099-01-01');
insert into preferences values (1, '2026-01-05 09:00:00', '2026-01-05 09:00:00', 1, 'mfa_recovery', '["aaaaaa-bbbbbb"]'), (2, '2026-01-05 09:00:00', '2026-01-05 09:00:00', 1, 'language', '"en_US"');
insert into tags values (1, '2026-01-05 09:00:00', '2026-01-05 09:00:00', null, 1, 'holiday', null, null);
