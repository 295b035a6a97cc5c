-- pages and groups are shortened; locales and editors are left out. Times are ISO 8601 text. An address is unique only within a provider.
create table migrations (id serial primary key, name varchar(255), batch integer, migration_time timestamptz);
create table authentication (
  key varchar(255) primary key, "isEnabled" boolean not null default false, config json not null, "selfRegistration" boolean not null default false,
  "domainWhitelist" json not null, "autoEnrollGroups" json not null, "order" integer not null default 0,
  "strategyKey" varchar(255) not null default '', "displayName" varchar(255) not null default '');
create table users (
  id serial primary key, email varchar(255) not null, name varchar(255) not null, "providerId" varchar(255), password varchar(255),
  "tfaIsActive" boolean not null default false, "tfaSecret" varchar(255), "jobTitle" varchar(255) default '', location varchar(255) default '',
  "pictureUrl" varchar(255), timezone varchar(255) not null default 'America/New_York', "isSystem" boolean not null default false,
  "isActive" boolean not null default false, "isVerified" boolean not null default false, "mustChangePwd" boolean not null default false,
  "createdAt" varchar(255) not null, "updatedAt" varchar(255) not null, "providerKey" varchar(255) not null default 'local' references authentication,
  "localeCode" varchar(5) not null default 'en', "defaultEditor" varchar(255) not null default 'markdown', "lastLoginAt" varchar(255),
  "dateFormat" varchar(255) not null default '', appearance varchar(255) not null default '', unique ("providerKey", email));
create table "userKeys" (
  id serial primary key, kind varchar(255) not null, token varchar(255) not null, "createdAt" varchar(255) not null,
  "validUntil" varchar(255) not null, "userId" integer references users);
create table groups (id serial primary key, name varchar(255) not null, permissions json not null, "isSystem" boolean not null default false);
create table "userGroups" (id serial primary key, "userId" integer references users on delete cascade, "groupId" integer references groups on delete cascade);
create table pages (
  id serial primary key, path varchar(255) not null, hash varchar(255) not null, title varchar(255) not null,
  "authorId" integer references users, "creatorId" integer references users);

insert into migrations values (1, '2.0.0.js', 1, '2026-01-05');
insert into authentication values
  ('local', true, '{}', true, '{"v":[]}', '{"v":[]}', 0, 'local', 'Local'),
  ('7b0f6c1e-3d52-4a8e-9c41-5e2f8a6d0b17', true, '{}', true, '{"v":[]}', '{"v":[]}', 1, 'ldap', 'Directory');
insert into users (id, name, "providerKey", "isSystem", "isActive", "isVerified", "mustChangePwd", password, email, "createdAt", "updatedAt")
select *, lower(name) || '@example.com', '2026-01-05T09:00:00.000Z', '2026-01-05T09:00:00.000Z' from (values
  (1, 'Ben', 'local', false, true, true, false, '$2a$12$f3mD0Zjs0tl33c8JOyfqTunVqzIZRivwdU5Whsq/5xCcmOXKFfbcG'),
  (2, 'Guest', 'local', true, true, true, false, ''),
  (3, 'Ana', 'local', false, true, true, true, '$2a$12$Ml37o2yLr9aDRj0q7f0.u.MbbgEjTUUCOn7xjKaTbvZktR6o4caOy'),
  (4, 'Cleo', 'local', false, false, true, false, '$2a$12$pNbWa52pMLAbXBa3r1hZ8.brciUd61V3nH7NnnuNRL7RmypZ8ucXq'),
  (5, 'Dev', 'local', false, true, false, false, '$2a$12$ucdQCj.Nkp87uNrlTk7fe.ZwJc6ZClHP6y9nwCtpfjkuaQGnrQW0C'),
  (6, 'Eli', '7b0f6c1e-3d52-4a8e-9c41-5e2f8a6d0b17', false, true, true, false, null)) v (id, name);
update users set "tfaIsActive" = true, "tfaSecret" = 'MFXGCLLTMVRXEZLU' where id = 3;
update users set "providerId" = 'eli' where id = 6;
insert into "userKeys" (kind, "userId", token, "createdAt", "validUntil")
select *, left(md5(kind || person), 21), '2026-02-01T09:00:00.000Z', '2036-01-01T09:00:00.000Z' from (values ('resetPwd', 3), ('resetPwd', 1), ('verify', 5)) v (kind, person);
insert into groups values (1, 'Administrators', '["manage:system"]', true), (2, 'Guests', '["read:pages"]', true), (3, 'Writers', '["write:pages"]', false);
insert into "userGroups" values (1, 1, 1), (2, 2, 2), (3, 3, 3);
insert into pages values (1, 'home', md5('home'), 'Home', 3, 3);
