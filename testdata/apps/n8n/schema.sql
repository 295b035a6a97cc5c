-- Session cookies and reset links are JWTs that carry a digest of the hash, so a new hash ends them.
create table migrations (id integer primary key autoincrement not null, timestamp bigint not null, name varchar not null);
create table role (slug varchar(128) primary key not null, displayName text, description text, roleType text, systemRole boolean not null default false);
create table user (
  id varchar primary key, email varchar(255) unique, firstName varchar(32), lastName varchar(32), password varchar, personalizationAnswers text,
  createdAt datetime(3) not null default (strftime('%Y-%m-%d %H:%M:%f', 'now')), updatedAt datetime(3) not null default (strftime('%Y-%m-%d %H:%M:%f', 'now')),
  settings text, disabled boolean not null default false, mfaEnabled boolean not null default false, mfaSecret text, mfaRecoveryCodes text,
  lastActiveAt date, roleSlug varchar(128) not null default 'global:member' references role (slug));
create table auth_identity (
  userId varchar(36) references user (id), providerId varchar(255) not null, providerType varchar(32) not null,
  createdAt timestamp not null default current_timestamp, updatedAt timestamp not null default current_timestamp, primary key (providerId, providerType));
create table user_api_keys (
  id varchar(36) primary key not null, userId varchar not null references user (id) on delete cascade, label varchar(100) not null,
  apiKey varchar not null unique, createdAt datetime(3) not null, updatedAt datetime(3) not null, scopes text,
  audience varchar not null default 'public-api', unique (userId, label));
create table invalid_auth_token (token varchar(512) primary key not null, expiresAt datetime(3) not null);
create table project_relation (
  projectId varchar(36) not null, userId varchar not null references user (id) on delete cascade, role varchar not null,
  createdAt datetime(3) not null, updatedAt datetime(3) not null, primary key (projectId, userId));

insert into role (slug, systemRole) values ('global:owner', 1), ('global:member', 1);
insert into user (id, email, firstName, password, disabled, roleSlug) values
  ('276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', 'ana@example.com', 'Ana', '$2a$10$5YErs0oguyRbaQoNVeni1Ovd7JmsiM8Z540SM0FfoAy6x7N1xCql.', 0, 'global:member'),
  ('7fe4771c-5c1e-4b7a-9d42-f47d19e2c6aa', 'ben@example.com', 'Ben', '$2a$10$I4DIvkNRbybWKZpRpEja.O06XbnHVbqNRPiujlbIb7JzMlperIdNO', 0, 'global:owner'),
  ('fce75110-5c1e-4b7a-9d42-ce2a99cfc908', 'cleo@example.com', 'Cleo', 'k3v9x1qa', 1, 'global:member'),
  ('e77989ed-5c1e-4b7a-9d42-20e477fc5582', 'dev@example.com', null, null, 0, 'global:member');
update user set mfaEnabled = 1, mfaSecret = 'U2FsdGVkX19zZWFsZWQ=', mfaRecoveryCodes = 'U2FsdGVkX19vbmU=,U2FsdGVkX190d28=' where firstName = 'Ana';
insert into auth_identity (userId, providerId, providerType) values ('fce75110-5c1e-4b7a-9d42-ce2a99cfc908', 'cleo', 'ldap');
insert into user_api_keys values
  ('33e5af191549870d', '276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', 'Deploy', '8e60a9d5980d83b84c1d5fdfcf62ef1a95eafc0338caf13d7fd1fbef61c4ea5f', '2026-01-05 09:00:00', '2026-01-05 09:00:00', '["workflow:read"]', 'public-api'), ('7e3d78055fb190db', '7fe4771c-5c1e-4b7a-9d42-f47d19e2c6aa', 'Audit', 'ac446773a2ee36602c418a06d94ea487abfc350882a919a6d5f48e7dc3e7eaf2', '2026-01-05 09:00:00', '2026-01-05 09:00:00', '["user:list"]', 'public-api');
insert into invalid_auth_token values ('8fddc8339d2b39be956b898d89322505d4a1569edc78f602e381bf4f8f153e24', '2099-01-01 00:00:00.000');
insert into project_relation values ('70f319972af60459', '276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', 'project:personalOwner', '2026-01-05 09:00:00', '2026-01-05 09:00:00');
