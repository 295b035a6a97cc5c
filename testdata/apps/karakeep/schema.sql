-- Karakeep is configured with a folder (DATA_DIR) that holds db.db, so the case gives the file's path. `session` exists but stays empty.
create table __drizzle_migrations (id serial primary key, hash text not null, created_at numeric);
create table user (
  id text primary key not null, name text not null, email text not null, emailVerified integer, image text, password text,
  salt text not null default '', role text default 'user', bookmarkQuota integer, storageQuota integer, browserCrawlingEnabled integer,
  manualTierName text, bookmarkClickAction text not null default 'open_original_link', archiveDisplayBehaviour text not null default 'show',
  timezone text default 'UTC', backupsEnabled integer not null default 0, backupsFrequency text not null default 'weekly',
  backupsRetentionDays integer not null default 30, readerFontSize integer, readerLineHeight real, readerFontFamily text,
  autoTaggingEnabled integer, autoSummarizationEnabled integer, tagStyle text default 'titlecase-spaces', curatedTagIds text, inferredTagLang text);
create unique index user_email_unique on user (email);
create table account (
  userId text not null references user (id) on delete cascade, type text not null, provider text not null, providerAccountId text not null,
  refresh_token text, access_token text, expires_at integer, token_type text, scope text, id_token text, session_state text,
  primary key (provider, providerAccountId));
create table session (sessionToken text primary key not null, userId text not null references user (id) on delete cascade, expires integer not null);
create table verificationToken (identifier text not null, token text not null, expires integer not null, primary key (identifier, token));
create table passwordResetToken (
  id text primary key not null, userId text not null references user (id) on delete cascade, token text not null unique,
  expires integer not null, createdAt integer not null);
create table apiKey (
  id text primary key not null, name text not null, createdAt integer not null, lastUsedAt integer, keyId text not null unique,
  keyHash text not null, scopes text not null, userId text not null references user (id) on delete cascade, unique (name, userId));
create table bookmarkTags (
  id text primary key not null, name text not null, normalizedName text generated always as (lower(name)) virtual, createdAt integer not null,
  userId text not null references user (id) on delete cascade, unique (userId, name));

insert into __drizzle_migrations values (null, lower(hex(randomblob(32))), 1767603600000);
-- Addresses need not be verified unless the site is configured so, and here nobody's is.
insert into user (id, name, email, role, password, salt) values
  ('k3jd8spq0alm2zxw7c5vana1', 'Ana', 'ana@example.com', 'user', '$2a$10$yx/m4AhaNcgqKiRdVyvLHOt0Brj0a2loKCwJLl/4rqh5ur3jaFtiG', 'f70a487466fe2e9c4f4f7df57f2ff452090c70be0394eac130a1a6c608918d14'),
  ('p9re4tmb6yhu1ncs8d2qben2', 'Ben', 'ben@example.com', 'admin', '$2a$10$A.b5sUBzdwag4nbSsoTdaet8uTRpodSLzxSaf9WXtNMVOC37faK/G', '703ea3e61dcd466b787ff7fcf09ff40811dc7d677b6843d0112016ec49572822'),
  ('w5gf7lzo3ekx9vat4j6ccle3', 'Cleo', 'cleo@example.com', 'user', null, '');
insert into account (userId, type, provider, providerAccountId, access_token) values ('w5gf7lzo3ekx9vat4j6ccle3', 'oauth', 'custom', '1003', 'token-from-the-provider');
insert into passwordResetToken select lower(hex(randomblob(12))), id, lower(hex(randomblob(32))), (strftime('%s', 'now') + 3600) * 1000, strftime('%s', 'now')
from user where password is not null;
insert into apiKey select lower(hex(randomblob(12))), 'Browser extension', 1767603600, null, lower(hex(randomblob(10))), hex(randomblob(22)), '["fullaccess"]', id
from user where password is not null;
insert into bookmarkTags (id, name, createdAt, userId) values ('t4gs8spq0alm2zxw7c5vtag1', 'Tides', 1767603600, 'k3jd8spq0alm2zxw7c5vana1');
