-- The session cookie carries a digest of the hash, so a new hash ends it. api_keys are the public links of dashboards.
create table alembic_version (version_num varchar(32) primary key);
create table organizations (
  updated_at timestamptz not null, created_at timestamptz not null, id serial primary key, name varchar(255) not null, slug varchar(255) not null unique, settings jsonb not null);
create table users (
  updated_at timestamptz not null, created_at timestamptz not null, id serial primary key, org_id integer not null references organizations,
  name varchar(320) not null, email varchar(255) not null, password_hash varchar(128), groups integer[], api_key varchar(40) not null unique,
  disabled_at timestamptz, details jsonb default '{}');
create unique index users_org_id_email on users (org_id, email);
create table api_keys (
  object_type varchar(255) not null, object_id integer not null, updated_at timestamptz not null, created_at timestamptz not null, id serial primary key,
  org_id integer not null references organizations, api_key varchar(255) not null, active boolean not null, created_by_id integer references users);
create table favorites (
  updated_at timestamptz not null, created_at timestamptz not null, id serial primary key, org_id integer not null references organizations,
  object_type varchar(255) not null, object_id integer not null, user_id integer not null references users, unique (object_type, object_id, user_id));
create table events (
  id serial primary key, org_id integer not null references organizations, user_id integer references users, action varchar(255) not null,
  object_type varchar(255) not null, object_id varchar(255), additional_properties jsonb, created_at timestamptz not null);

insert into organizations values ('2026-01-05 09:00:00', '2026-01-05 09:00:00', 1, 'Harbour', 'default', '{}');
-- Dev is only invited. A reset accepts his invitation, so he is not barred.
insert into users values
  ('2026-01-05 09:00:00', '2026-01-05 09:00:00', 1, 1, 'Ana', 'ana@example.com', '$6$rounds=656000$3954c22d51e93ae7$kQ5XgEeO/sO34AEvZquGkn4dnvHGd9CNKkra3i0oTOMRQYIy6vewP7pnP7RdPx6U34z/R2vrkW7YoFiWhD5/u0', '{2}', 'b389e9a41991789d95556a9519e596c7438908b6', null, '{"is_invitation_pending": false}'),
  ('2026-01-05 09:00:00', '2026-01-05 09:00:00', 2, 1, 'Ben', 'ben@example.com', '$6$rounds=656000$0ba1a0eea405eeed$OfZJIKxLq/rqQW8NECxAGGvPm5YhJjfUS6TNre8QXM11L5qWI0WYEnRVPyfRh0YcHMulZHWQhQqsVWwDphpAn.', '{1,2}', 'd9cc33c90f57b52e20571e82f7036b47021f3b57', null, '{}'),
  ('2026-01-05 09:00:00', '2026-01-05 09:00:00', 3, 1, 'Cleo', 'cleo@example.com', '$6$rounds=656000$ab9b46b0f1a1240f$GuJQNzKXZu2/PuEgjBfX0Be.5o6vDtIdYZUkUSFmZMwgTNCGDHk9FgvkkAnWAs.RLZv00LVovd24BhEN2WSzB/', '{2}', '74574f412475543aca6deb5ec20c6a2efb86b95e', '2026-01-05 09:00:00', '{}'),
  ('2026-01-05 09:00:00', '2026-01-05 09:00:00', 4, 1, 'Dev', 'dev@example.com', null, '{2}', '8e698932aa87a7b67b18ae40d354170e3ddc2321', null, '{"is_invitation_pending": true}');
insert into api_keys values ('dashboards', 7, '2026-01-05 09:00:00', '2026-01-05 09:00:00', 1, 1, 'd9f4bf1e7f2d66a2da6fcb790204d6581f8ba7a9', true, 1);
insert into favorites values ('2026-01-05 09:00:00', '2026-01-05 09:00:00', 1, 1, 'Query', 3, 1);
insert into events values (1, 1, 1, 'login', 'redash', null, '{}', '2026-01-05 09:00:00');
