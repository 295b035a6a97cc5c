-- A session names its user only inside `data`. Pending reset tokens are kept in memory. Subscribers have no accounts.
create type subscriber_status as enum ('enabled', 'disabled', 'blocklisted');
create type user_type as enum ('user', 'api');
create type user_status as enum ('enabled', 'disabled');
create type role_type as enum ('user', 'list');
create type twofa_type as enum ('none', 'totp');
create table subscribers (
  id serial primary key, uuid uuid not null unique, email text not null unique, name text not null, attribs jsonb not null default '{}',
  status subscriber_status not null default 'enabled', created_at timestamptz default now(), updated_at timestamptz default now());
create table roles (
  id serial primary key, type role_type not null default 'user', parent_id integer references roles on delete cascade, list_id integer,
  permissions text[] not null default '{}', name text, created_at timestamptz default now(), updated_at timestamptz default now());
create table users (
  id serial primary key, username text not null unique, password_login boolean not null default false, password text, email text not null unique,
  name text not null, avatar text, type user_type not null default 'user', user_role_id integer not null references roles on delete restrict,
  list_role_id integer references roles on delete cascade, status user_status not null default 'disabled',
  twofa_type twofa_type not null default 'none', twofa_key text, loggedin_at timestamptz,
  created_at timestamptz default now(), updated_at timestamptz default now());
create table sessions (id text primary key, data jsonb not null default '{}', created_at timestamp not null default now());

insert into roles (name) values ('Super Admin'), ('Editor');
insert into users (username, email, name, password_login, password, type, user_role_id, status) values
  ('ben', 'ben@example.com', 'Ben', true, '$2a$06$4bFQ38X64LywoFGQWynje.QIWzl7PdZRKvYkbKncB.SXaeuwhz5eK', 'user', 1, 'enabled'),
  ('ana', 'ana@example.com', 'Ana', true, '$2a$06$O5ogyc8E/or.v0MFyYvQPu19KH9o1h1j6c8JpF2VuzX8HwgbSEj46', 'user', 2, 'enabled'),
  ('cleo', 'cleo@example.com', 'Cleo', true, '$2a$06$GTW0pSxxO53PvZNxsDMgJOkBn5gfwzHbA88ULctvKqp0HD0BDloQi', 'user', 2, 'disabled'),
  ('dev', 'dev@example.com', 'Dev', false, null, 'user', 2, 'enabled'),
  ('importer', 'importer@api', 'Importer', false, '074475e6931181f1770d3902ba8b7144', 'api', 2, 'enabled');
update users set twofa_type = 'totp', twofa_key = 'MFXGCLLTMVRXEZLU' where id = 2;
insert into sessions (id, data) values ('6687720450fdef1a0aaee635cd06dd14aab82a200bc61ef652b1b4b67fc654be', '{"user_id": 2, "oidc_token": ""}'), ('b7dba6f57d2935a77114e4ac12f61d10be742c5bea1de32fc7a26d8db20bccd3', '{"user_id": 1, "oidc_token": ""}');
insert into subscribers (uuid, email, name) values (gen_random_uuid(), 'ana@example.com', 'Ana'), (gen_random_uuid(), 'fay@example.com', 'Fay');
