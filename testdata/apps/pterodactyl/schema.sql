-- Sessions are files, and the auth.session middleware ends them when the hash changes. recovery_tokens are second-factor backup codes.
-- api_keys leaves out its per-resource permission columns.
create table migrations (id int unsigned auto_increment primary key, migration varchar(191) not null, batch int not null);
create table users (
  id int unsigned auto_increment primary key, external_id varchar(191), uuid char(36) not null unique, username varchar(191) not null unique,
  email varchar(191) not null unique, name_first varchar(191), name_last varchar(191), password text not null, remember_token varchar(191),
  language char(5) not null default 'en', root_admin tinyint unsigned not null default 0, use_totp tinyint unsigned not null, totp_secret text,
  totp_authenticated_at timestamp null, gravatar tinyint(1) not null default 1, created_at timestamp null, updated_at timestamp null);
create table password_resets (email varchar(191) not null, token varchar(191) not null, created_at timestamp not null, key (email), key (token));
create table sessions (
  id varchar(191) not null unique, user_id int, ip_address varchar(45), user_agent text, payload text not null, last_activity int not null);
create table recovery_tokens (
  id bigint unsigned auto_increment primary key, user_id int unsigned not null, token varchar(191) not null, created_at timestamp null,
  foreign key (user_id) references users (id) on delete cascade);
create table api_keys (
  id int unsigned auto_increment primary key, user_id int unsigned not null, key_type tinyint unsigned not null default 0, identifier char(16) unique,
  token text not null, allowed_ips text, memo text, last_used_at timestamp null, expires_at timestamp null, created_at timestamp null,
  updated_at timestamp null, foreign key (user_id) references users (id) on delete cascade);
create table user_ssh_keys (
  id int unsigned auto_increment primary key, user_id int unsigned not null, name varchar(191) not null, fingerprint varchar(191) not null,
  public_key text not null, created_at timestamp null, updated_at timestamp null, deleted_at timestamp null,
  foreign key (user_id) references users (id) on delete cascade);
create table subusers (
  id int unsigned auto_increment primary key, user_id int unsigned not null, server_id int unsigned not null, permissions json,
  created_at timestamp null, updated_at timestamp null, foreign key (user_id) references users (id) on delete cascade);
create table database_hosts (
  id int unsigned auto_increment primary key, name varchar(191) not null, host varchar(191) not null, port int unsigned not null,
  username varchar(191) not null, password text not null, max_databases int unsigned, node_id int unsigned, created_at timestamp null, updated_at timestamp null);

insert into migrations values (1, '2023_02_23_191004_add_expires_at_column_to_api_keys_table', 1);
insert into users (external_id, uuid, username, email, name_first, password, remember_token, root_admin, use_totp, totp_secret, created_at, updated_at) values
  ('billing-17', uuid(), 'ana', 'ana@example.com', 'Ana', '$2y$10$7Y9ddtyqSfv77bEG6xOGYeSLJynbgcBOKHPnS8HpCkgwNpWuijARe', '67903abdc99641d6ee871f29b5c57e14d6b3653e7f2e562b04ab58f8ac45', 0, 1, 'eyJpdiI6InNlYWxlZCJ9', '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  (null, uuid(), 'ben', 'ben@example.com', 'Ben', '$2y$10$HudYCZ19uHoa9PDRePtkR.a7OWqZgSHG7Wor6qFTTqoFxp7iPsC0K', 'cd33ce6ff56603dcec809f8e1be52a9957403362b47a125f335f9fa89bf0', 1, 0, null, '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into password_resets values ('ana@example.com', '$2y$10$Ctv8CssJ49TpCOaaWglJI.12JqJZPWo1ZeTdStiQkS4zJnxpt5yB2', now()), ('ben@example.com', '$2y$10$A9nflpz21Yv/u9.wTLqQvey7zYeqWyqpkayh.pLa98Lsuenk7I6bq', now());
insert into recovery_tokens values (1, 1, '$2y$10$UR8y5x7Kz3ZtFhJtHgSLju8zuNClQ.YM5/hfsP9JdvMe8G9Nrk.H6', '2026-01-05 09:00:00'), (2, 1, '$2y$10$7JKnXxVUexp/lWFNDbA6Ve9mLm2B.LSWoG4UUrEXHWM1032lhGwYK', '2026-01-05 09:00:00');
insert into api_keys (user_id, key_type, identifier, token, memo) values
  (1, 1, 'ptlc_ana00000001', 'eyJpdiI6ImEifQ==', 'Restarts'), (2, 1, 'ptlc_ben00000001', 'eyJpdiI6ImIifQ==', 'Backups');
insert into user_ssh_keys values (1, 2, 'Laptop', '053e0887e1792e75d1a09c3e82390b3be9991f2614a', 'public key', '2026-01-05 09:00:00', '2026-01-05 09:00:00', null);
insert into subusers values (1, 1, 3, '["control.console"]', '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into database_hosts values (1, 'Games', 'db.example.com', 3306, 'games', 'eyJpdiI6ImMifQ==', null, null, '2026-01-05 09:00:00', '2026-01-05 09:00:00');
