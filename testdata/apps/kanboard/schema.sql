-- projects is shortened. Times are seconds since 1970. Addresses are optional and not unique.
pragma user_version = 128;
create table users (
  id integer primary key, username text not null, password text, is_admin integer default 0, is_ldap_user integer default 0, name text,
  email text, google_id text, github_id text, notifications_enabled integer default '0', timezone text, language text,
  disable_login_form integer default 0, twofactor_activated integer default 0, twofactor_secret text, token text default '',
  notifications_filter integer default 4, nb_failed_login integer default 0, lock_expiration_date integer default 0,
  is_project_admin integer default 0, gitlab_id integer, role text not null default 'app-user', is_active integer default 1, avatar_path text,
  api_access_token varchar(255) default null, filter text, theme text not null default 'light');
create unique index users_username_idx on users (username);
create table sessions (id text primary key, expire_at integer not null, data text default '');
create table remember_me (
  id integer primary key, user_id integer not null references users (id) on delete cascade, ip text, user_agent text, token text,
  sequence text, expiration integer, date_creation integer);
create table password_reset (
  token text primary key, user_id integer not null references users (id) on delete cascade, date_expiration integer not null,
  date_creation integer not null, ip text not null, user_agent text not null, is_active integer not null);
create table last_logins (
  id integer primary key, auth_type text, user_id integer not null references users (id) on delete cascade, ip text, user_agent text,
  date_creation integer);
create table invites (email text not null, project_id integer not null, token text not null, primary key (email, token));
create table user_has_metadata (
  user_id integer not null references users (id) on delete cascade, name text not null, value text default '',
  changed_by integer not null default 0, changed_on integer not null default 0, unique (user_id, name));
create table projects (id integer primary key, name text not null, is_active integer default 1, token text, owner_id integer default 0, email text);
create table project_has_users (
  project_id integer not null references projects (id) on delete cascade, user_id integer not null references users (id) on delete cascade,
  role text not null default 'project-viewer', unique (project_id, user_id));

insert into users (id, username, name, email, role, is_active, is_ldap_user, disable_login_form, password) values
  (1, 'admin', null, null, 'app-admin', 1, 0, 0, '$2y$10$3gRe0O/MTbR3IBSQ5lnQzuFwAmGKV21KtSX/7zlv3EAgcerpE4cy.'),
  (2, 'ana', 'Ana Alder', 'ana@example.com', 'app-user', 1, 0, 0, '$2y$10$sDasB1lyKDw7Qq07/TFGzexMiTOGehImDMN5oMgPE1qC56D9n./ZG'),
  (3, 'ben', 'Ben Birch', 'ben@example.com', 'app-manager', 1, 0, 0, '$2y$10$Nx8CINb02j.qTaE6Jxs.J.fgGR/ivZX4UnYcNAErYe/xpjJmDO8H2'),
  (4, 'cleo', 'Cleo Cedar', 'cleo@example.com', 'app-user', 0, 0, 0, '$2y$10$JIvjX413CnOlraHiEOrQ1.GAJo/BO8kiQ.OV.Kfuq0uAwGkHvWx2.'),
  (5, 'dev', 'Dev Damson', 'dev@example.com', 'app-user', 1, 1, 0, null),
  (6, 'eli', 'Eli Elm', 'eli@example.com', 'app-user', 1, 0, 1, '$2y$10$cMwov/FAzsYqsH1jYndPY.460mvolFQYJuRn4FrgLsAHEysQQ83Oq');
-- token opens her public feeds. Kanboard's own reset leaves it, her sessions and her remember-me tokens alone, so no rule asks either way.
update users set twofactor_activated = 1, twofactor_secret = 'MFXGCLLTMVRXEZLU', token = lower(hex(randomblob(30))),
  api_access_token = lower(hex(randomblob(30))) where id = 2;
insert into sessions values
  ('ana0000000000000000000000a', 2082758400, 'user|a:2:{s:2:"id";i:2;s:8:"username";s:3:"ana";}'),
  ('ben0000000000000000000000b', 2082758400, 'user|a:2:{s:2:"id";i:3;s:8:"username";s:3:"ben";}');
insert into remember_me select id, id, '192.0.2.1', 'Firefox', lower(hex(randomblob(32))), lower(hex(randomblob(30))), 2082758400, 1767603600
from users where id in (2, 3);
insert into password_reset select lower(hex(randomblob(30))), id, strftime('%s', 'now') + 1800, strftime('%s', 'now'), '192.0.2.1', 'Firefox', 1
from users where id in (2, 3);
insert into last_logins values (1, 'Database', 2, '192.0.2.1', 'Firefox', 1767603600);
insert into invites values ('fay@example.com', 1, lower(hex(randomblob(30))));
insert into user_has_metadata values (2, 'board.collapsed.1', '1', 2, 1767603600);
insert into projects values (1, 'Harbour', 1, '', 2, null);
insert into project_has_users values (1, 2, 'project-manager');
