-- oauth_applications is shortened. Sessions and reset links are tied to the hash, so a new hash ends them. Its own reset leaves OAuth tokens alone.
create table schema_migrations (version varchar primary key);
create table ar_internal_metadata (key varchar primary key, value varchar, created_at timestamp not null, updated_at timestamp not null);
create type format_enum as enum ('html', 'markdown', 'text');
create type user_role_enum as enum ('administrator', 'moderator', 'importer');
create type user_status_enum as enum ('pending', 'active', 'confirmed', 'suspended', 'deleted');
create table users (
  email varchar not null unique, id bigserial primary key, pass_crypt varchar not null, creation_time timestamp not null,
  display_name varchar not null default '' unique, data_public boolean not null default false, description text not null default '',
  home_lat double precision, home_lon double precision, home_zoom smallint default 3, pass_salt varchar,
  email_valid boolean not null default false, new_email varchar, languages varchar, status user_status_enum not null default 'pending',
  terms_agreed timestamp, consider_pd boolean not null default false, auth_uid varchar, preferred_editor varchar,
  terms_seen boolean not null default false, description_format format_enum not null default 'markdown',
  changesets_count integer not null default 0, traces_count integer not null default 0, diary_entries_count integer not null default 0,
  image_use_gravatar boolean not null default false, auth_provider varchar, home_tile bigint, tou_agreed timestamp,
  diary_comments_count integer default 0, note_comments_count integer default 0, creation_address inet, home_location_name varchar,
  company varchar, public_heatmap boolean not null default true);
create table oauth_applications (id bigserial primary key, owner_id bigint not null references users, name varchar not null, uid varchar not null unique, secret varchar not null);
create table oauth_access_tokens (
  id bigserial primary key, resource_owner_id bigint references users, application_id bigint not null references oauth_applications,
  token varchar not null unique, refresh_token varchar unique, expires_in integer, revoked_at timestamp, created_at timestamp not null,
  scopes varchar, previous_refresh_token varchar not null default '');
create table user_preferences (user_id bigint not null references users, k varchar not null, v varchar not null, primary key (user_id, k));
create table user_roles (
  id serial primary key, user_id bigint not null references users, role user_role_enum not null, created_at timestamp, updated_at timestamp,
  granter_id bigint not null references users);
create table user_blocks (
  id serial primary key, user_id bigint not null references users, creator_id bigint not null references users, reason text not null,
  ends_at timestamp not null, needs_view boolean not null default false, revoker_id bigint references users, created_at timestamp,
  updated_at timestamp, reason_format format_enum not null default 'markdown', deactivates_at timestamp);

insert into schema_migrations values ('20260624101500');
-- Eli is pending and not barred: the site's own reset activates him. Fay still has the older PBKDF2, the only use of pass_salt.
insert into users (id, display_name, status, pass_salt, pass_crypt, email, email_valid, creation_time, terms_agreed, tou_agreed, terms_seen, data_public)
select *, name || '@example.com', status not in ('pending', 'deleted'), timestamp '2026-01-05', timestamp '2026-01-05', timestamp '2026-01-05', true, true from (values
  (1, 'ana', 'active'::user_status_enum, null, '$argon2id$v=19$m=65536,t=3,p=4$tYhKzG739BdZwj7khAUtwQ$+aHRrFTRcFt0ZsyM6H/R4gUpc4Y0OgXa5iYvQTBxDGQ'),
  (2, 'ben', 'confirmed', null, '$argon2id$v=19$m=65536,t=3,p=4$B9oeJGXaMODTtxtELFprmQ$bv9e/dhkJbirVCS0Lkbx1uaR2PrI0hXihMiW5H/5b/g'),
  (3, 'cleo', 'suspended', null, '$argon2id$v=19$m=65536,t=3,p=4$k8e2y5rfzctJBl8+RyffZg$YKKQaZ4HEhQfrp8l+rOlVBkJEuiqW0xmBP6uOCwiObI'),
  (4, 'dev', 'deleted', null, '$argon2id$v=19$m=65536,t=3,p=4$r287oKvbD0Bqqmw3pmEX4A$nWMVkV9xemYyT/DDZbDIYE2jtd7hUZ0mEUVeZKCOYRo'),
  (5, 'eli', 'pending', null, '$argon2id$v=19$m=65536,t=3,p=4$BVHdUXVHtAvY5DCIFE/wxQ$ZeU4i6z8W4EZSyLDwnsDvbAxverPHsA4Q51q1RY0E1o'),
  (6, 'fay', 'active', 'sha512!10000!c2FsdC1vZi1mYXk=', '84PE79/fkmwTDQXtmbKUVvrNLLYgE6e+i2BHUn2jbng=')) v (id, name, status);
update users set display_name = 'user_4' where id = 4;
-- Ben may sign in through GitHub or with his password.
update users set auth_provider = 'github', auth_uid = '1002' where id = 2;
insert into oauth_applications values (1, 2, 'Editor', 'editor-uid', 'editor-secret');
insert into oauth_access_tokens (resource_owner_id, application_id, token, created_at, scopes) values
  (1, 1, 'token-of-ana', '2026-02-01', 'write_api'), (2, 1, 'token-of-ben', '2026-02-01', 'write_api');
insert into user_preferences values (1, 'gps.trace.visibility', 'identifiable');
insert into user_roles values (1, 2, 'moderator', '2026-01-05', '2026-01-05', 2);
insert into user_blocks (user_id, creator_id, reason, ends_at) values (6, 2, 'Please answer your messages', '2026-02-02');
