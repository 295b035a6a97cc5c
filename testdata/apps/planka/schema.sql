-- PLANKA declares no foreign keys, and has no reset by mail: the rules are those of its change of password. next_id() is simplified.
create table migration (id serial primary key, name varchar(255), batch integer, migration_time timestamptz);
create sequence next_id_seq start 1500000000000001000;
create function next_id() returns bigint language sql as $$ select nextval('next_id_seq') $$;
create table user_account (
  id bigint primary key default next_id(), email text not null unique, password text, role text not null, name text not null, username text,
  avatar jsonb, phone text, organization text, language text, subscribe_to_own_cards boolean not null,
  subscribe_to_card_when_commenting boolean not null, turn_off_recent_card_highlighting boolean not null,
  enable_favorites_by_default boolean not null, default_editor_mode text not null, default_home_view text not null,
  default_projects_order text not null, is_sso_user boolean not null, is_deactivated boolean not null, created_at timestamp, updated_at timestamp,
  password_changed_at timestamp, terms_signature text, terms_accepted_at timestamp, api_key_prefix text, api_key_hash text unique,
  api_key_created_at timestamp, constraint user_account_username_unique exclude (username with =) where (username is not null));
create table session (
  id bigint primary key default next_id(), user_id bigint not null, access_token text unique, http_only_token text, remote_address text not null,
  user_agent text, created_at timestamp, updated_at timestamp, deleted_at timestamp, pending_token text unique);
create index on session (user_id);
create table identity_provider_user (
  id bigint primary key default next_id(), user_id bigint not null, issuer text not null, sub text not null, created_at timestamp,
  updated_at timestamp, unique (issuer, sub));
create table project_favorite (
  id bigint primary key default next_id(), project_id bigint not null, user_id bigint not null, created_at timestamp, updated_at timestamp,
  unique (project_id, user_id));

insert into migration values (1, '20250228000022_version_2.js', 1, '2026-01-05');
insert into user_account (id, username, role, is_sso_user, is_deactivated, password, email, name, subscribe_to_own_cards,
  subscribe_to_card_when_commenting, turn_off_recent_card_highlighting, enable_favorites_by_default, default_editor_mode, default_home_view,
  default_projects_order, created_at, terms_signature, terms_accepted_at)
select *, name || '@example.com', initcap(name), false, true, false, true, 'wysiwyg', 'groupedProjects', 'byDefault', timestamp '2026-01-05',
  encode(sha256('terms'), 'hex'), timestamp '2026-01-05' from (values
  (1500000000000000001, 'ana', 'projectOwner', false, false, '$2b$10$INRCNcBuShkfq3PhXqLORuosUZrJw3J293UrKcH4k15RjC2Ge.RVC'),
  (1500000000000000002, 'ben', 'admin', false, false, '$2b$10$WicBh2/n6ckNUlXAo339keQmHyRdBL1hDR02bqU3J9QAI9FpAnAjC'),
  (1500000000000000003, 'cleo', 'boardUser', false, true, '$2b$10$bVS9foIfWjhOniBRWbUVhOt.yf2tsAdLjs5EjMtneO.N4YDTaVHrq'),
  (1500000000000000004, 'dev', 'boardUser', true, false, null)) v (id, name);
update user_account set api_key_prefix = 'k3Jd8sPq', api_key_hash = encode(sha256('key'), 'hex'), api_key_created_at = '2026-02-01' where username = 'ana';
insert into session (user_id, access_token, remote_address, user_agent, created_at, deleted_at) values
  (1500000000000000001, 'jwt.of-ana.old', '192.0.2.1', 'Firefox', '2026-01-06', '2026-01-07'),
  (1500000000000000001, 'jwt.of-ana.one', '192.0.2.1', 'Firefox', '2026-02-01', null),
  (1500000000000000002, 'jwt.of-ben.one', '192.0.2.2', 'Safari', '2026-02-01', null);
insert into identity_provider_user (user_id, issuer, sub) values (1500000000000000004, 'https://sso.example.com', '1004');
insert into project_favorite (project_id, user_id) values (1500000000000000101, 1500000000000000001);
