-- The triggers that keep updatedAt and updateId are left out. Immich has no reset by mail; an administrator sets the password.
create table kysely_migrations (name varchar(255) primary key, "timestamp" varchar(255) not null);
create table "user" (
  id uuid primary key default gen_random_uuid(), email varchar not null unique, password varchar not null default '', "pinCode" varchar,
  "createdAt" timestamptz not null default now(), "profileImagePath" varchar not null default '', "isAdmin" boolean not null default false,
  "shouldChangePassword" boolean not null default true, "avatarColor" varchar, "deletedAt" timestamptz, "oauthId" varchar not null default '',
  "updatedAt" timestamptz not null default now(), "storageLabel" varchar unique, name varchar not null default '', "quotaSizeInBytes" bigint,
  "quotaUsageInBytes" bigint not null default 0, status varchar not null default 'active', "profileChangedAt" timestamptz not null default now(),
  "updateId" uuid not null default gen_random_uuid());
create table session (
  id uuid primary key default gen_random_uuid(), token varchar not null, "createdAt" timestamptz not null default now(),
  "updatedAt" timestamptz not null default now(), "expiresAt" timestamptz, "userId" uuid not null references "user" on update cascade on delete cascade,
  "parentId" uuid references session on update cascade on delete cascade, "deviceType" varchar not null default '', "deviceOS" varchar not null default '',
  "appVersion" varchar, "updateId" uuid not null default gen_random_uuid(), "isPendingSyncReset" boolean not null default false, "pinExpiresAt" timestamptz);
create table api_key (
  id uuid primary key default gen_random_uuid(), name varchar not null, key varchar not null,
  "userId" uuid not null references "user" on update cascade on delete cascade, "createdAt" timestamptz not null default now(),
  "updatedAt" timestamptz not null default now(), permissions varchar[] not null, "updateId" uuid not null default gen_random_uuid());
create table shared_link (
  id uuid primary key default gen_random_uuid(), description varchar, "userId" uuid not null references "user" on update cascade on delete cascade,
  key bytea not null unique, type varchar not null, "createdAt" timestamptz not null default now(), "expiresAt" timestamptz,
  "allowUpload" boolean not null default false, "albumId" uuid, "allowDownload" boolean not null default true,
  "showExif" boolean not null default true, password varchar, slug varchar unique);
create table user_metadata (
  "userId" uuid references "user" on update cascade on delete cascade, key varchar, value jsonb not null, primary key ("userId", key));

insert into "user" (id, email, name, password, "pinCode", "isAdmin", "shouldChangePassword", status, "deletedAt", "oauthId") values
  ('276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', 'ana@example.com', 'Ana', '$2b$10$lsZFyGh6JW8yojJnZEWVgej5RKvlkNw/UVZy.Ru1sID3rIIWYGqmC', '$2b$10$hArqhG5WXdLStTC2FTDtH.yet70Y6Bp.o/nV.0udC5ugc78xteS/e', false, false, 'active', null, ''),
  ('7fe4771c-5c1e-4b7a-9d42-f47d19e2c6aa', 'ben@example.com', 'Ben', '$2b$10$it85/ivcIkao2oP/Xvc9cOWu.kYQVkTBwHfHMWRbdyzMbz1QyXqAC', null, true, false, 'active', null, ''),
  ('fce75110-5c1e-4b7a-9d42-ce2a99cfc908', 'cleo@example.com', 'Cleo', '$2b$10$hR9wLIlxierW6iJoKzNz5.tm8hc82Kjjo6PjMzccIxZXZd50sy3V.', null, false, true, 'deleted', '2026-01-05 09:00:00', ''),
  ('e77989ed-5c1e-4b7a-9d42-20e477fc5582', 'dev@example.com', 'Dev', '', null, false, true, 'active', null, 'sub-1004');
insert into session (token, "userId", "deviceType") values ('28849a2f79cea2f41f47aa6c7d95249ad14cb5b80db1', '276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', 'Firefox'), ('a339083abd674e70af0212235725e8f2217d6f97e2c1', '276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', 'Pixel'), ('f4f6f2221dcd87e5d940f895436c105d835f35be126c', '7fe4771c-5c1e-4b7a-9d42-f47d19e2c6aa', 'Safari');
insert into api_key (name, key, "userId", permissions) values ('Upload', 'a083712d2b29e03a4952ac3acbdf34a7c7786b452b0f', '276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', '{all}'), ('Backup', 'a5590f7d7a0bfdd1548b775f1091ae96c0d95a0b8e5a', '7fe4771c-5c1e-4b7a-9d42-f47d19e2c6aa', '{all}');
insert into shared_link ("userId", key, type, password, "expiresAt") values ('276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', sha256('link'), 'INDIVIDUAL', 'picnic', '2099-01-01');
insert into user_metadata values ('276b6c46-5c1e-4b7a-9d42-2ada515bc3e4', 'onboarding', '{"isOnboarded":true}');
