-- Sessions are JWTs. AccessToken is read only to refuse one that is revoked, so deleting a row ends nothing and revives a revoked token.
-- Tag is shortened.
create type "Theme" as enum ('dark', 'light', 'auto');
create type "AiTaggingMethod" as enum ('DISABLED', 'GENERATE', 'EXISTING', 'PREDEFINED');
create type "LinksRouteTo" as enum ('ORIGINAL', 'PDF', 'READABLE', 'MONOLITH', 'SCREENSHOT', 'DETAILS');
create table _prisma_migrations (
  id varchar(36) primary key, checksum varchar(64) not null, finished_at timestamptz, migration_name varchar(255) not null, logs text,
  rolled_back_at timestamptz, started_at timestamptz not null default now(), applied_steps_count integer not null default 0);
create table "User" (
  id serial primary key, uuid uuid not null unique, name text, username text unique, email text unique, "emailVerified" timestamp(3),
  "unverifiedNewEmail" text, image text, password text, locale text not null default 'en', "parentSubscriptionId" integer,
  "collectionOrder" integer[] default '{}', "linksRouteTo" "LinksRouteTo" not null default 'ORIGINAL',
  "aiTaggingMethod" "AiTaggingMethod" not null default 'DISABLED', "aiPredefinedTags" text[] default '{}',
  "aiTagExistingLinks" boolean not null default false, theme "Theme" not null default 'dark', "dismissedAnnouncementId" text,
  "readableFontFamily" text default 'sans-serif', "readableFontSize" text default '20px', "readableLineHeight" text default '1.8',
  "readableLineWidth" text default 'normal', "preventDuplicateLinks" boolean not null default false,
  "archiveAsScreenshot" boolean not null default true, "archiveAsMonolith" boolean not null default true, "archiveAsPDF" boolean not null default true,
  "archiveAsReadable" boolean not null default true, "archiveAsWaybackMachine" boolean not null default false, "isPrivate" boolean not null default false,
  "referredBy" text, "lastPickedAt" timestamp(3), "acceptPromotionalEmails" boolean not null default false, "trialEndEmailSent" boolean not null default false,
  "createdAt" timestamp(3) not null default current_timestamp, "updatedAt" timestamp(3) not null default current_timestamp);
create table "Account" (
  id text primary key, "userId" integer not null references "User" on update cascade on delete cascade, type text not null, provider text not null,
  "providerAccountId" text not null, refresh_token text, access_token text, expires_at integer, token_type text, scope text, id_token text,
  session_state text, unique (provider, "providerAccountId"));
create table "VerificationToken" (
  identifier text not null, token text not null unique, expires timestamp(3) not null,
  "createdAt" timestamp(3) not null default current_timestamp, "updatedAt" timestamp(3) not null default current_timestamp, unique (identifier, token));
create table "PasswordResetToken" (
  identifier text not null, token text not null unique, expires timestamp(3) not null,
  "createdAt" timestamp(3) not null default current_timestamp, "updatedAt" timestamp(3) not null default current_timestamp);
create table "AccessToken" (
  id serial primary key, name text not null, "userId" integer not null references "User" on update cascade on delete cascade, token text not null unique,
  revoked boolean not null default false, "isSession" boolean not null default false, expires timestamp(3) not null, "lastUsedAt" timestamp(3),
  "createdAt" timestamp(3) not null default current_timestamp, "updatedAt" timestamp(3) not null default current_timestamp);
create table "Tag" (id serial primary key, name text not null, "ownerId" integer not null references "User" on update cascade on delete cascade, unique (name, "ownerId"));

insert into "User" (uuid, name, username, email, "emailVerified", password) values
  (gen_random_uuid(), 'Ana', 'ana', 'ana@example.com', '2026-01-05 09:00:00', '$2b$10$05A7IXoxmvd5glCvlEwb3OzJdcIdwI.1O4cjUtQUhkNmj3lk23Lda'),
  (gen_random_uuid(), 'Ben', 'ben', 'ben@example.com', '2026-01-05 09:00:00', '$2b$10$uGn3Y7xcoA0RlqVrvyQwkusH0NzREeCIiLPvLAOmyY1NK8qf8PUv2'),
  (gen_random_uuid(), 'Cleo', 'cleo', 'cleo@example.com', null, '$2b$10$R9HtdKWxzBDvvu1TYdMQ.uJM0pw.JTulVUOqpJmwgm1p7yIgnSFLu');
insert into "Account" (id, "userId", type, provider, "providerAccountId", access_token) values ('8e36dbd13e21a4ff56f912536', 1, 'oauth', 'github', '1001', '1be1e882c944467e11a2abfaadcb46322c6aa65f');
insert into "VerificationToken" values ('cleo@example.com', '714b5be0f0efc9c9f7cfab2ce41eee44278f28cb84c6a3c4378c97250afdb8c1', now() + interval '20 minutes');
insert into "PasswordResetToken" values ('ana@example.com', 'c845d8ac261e7e0939e1fda7ad375da0275cfbf6aa0074a3b9dee867d717ea15', now() + interval '1 day'), ('ben@example.com', '821024d0774026fd09703d1be80fec330ba82f9c0d62f5e03ea22f82a8f65a1e', now() + interval '1 day');
insert into "AccessToken" (name, "userId", token, revoked, "isSession", expires) values
  ('Phone', 1, gen_random_uuid(), false, true, '2199-01-01'), ('Lost tablet', 1, gen_random_uuid(), true, true, '2199-01-01'),
  ('Phone', 2, gen_random_uuid(), false, true, '2199-01-01');
insert into "Tag" (name, "ownerId") values ('recipes', 1);
