-- accounts holds profiles, local and remote, and is cut down to a few columns. Being signed in means holding a row of tokens.
create table accounts (id char(26) not null primary key, created_at timestamptz not null default current_timestamp, username varchar not null, domain varchar, display_name varchar,
  locked boolean default true, uri varchar not null unique, private_key varchar, silenced_at timestamptz, suspended_at timestamptz, suspension_origin char(26));
create table users (id char(26) not null primary key, created_at timestamptz not null default current_timestamp, updated_at timestamptz not null default current_timestamp, email varchar unique,
  account_id char(26) not null unique, encrypted_password varchar not null, sign_up_ip varchar, current_sign_in_at timestamptz, current_sign_in_ip varchar, last_sign_in_at timestamptz,
  last_sign_in_ip varchar, sign_in_count integer not null default 0, invite_id char(26), chosen_languages varchar, filtered_languages varchar, locale varchar,
  created_by_application_id char(26), last_emailed_at timestamptz, confirmation_token varchar, confirmation_sent_at timestamptz, confirmed_at timestamptz, unconfirmed_email varchar,
  moderator boolean not null default false, admin boolean not null default false, disabled boolean not null default false, approved boolean not null default false,
  reset_password_token varchar, reset_password_sent_at timestamptz, external_id varchar unique);
create table tokens (id char(26) not null unique, last_used timestamptz, client_id char(26) not null, user_id char(26), redirect_uri varchar not null, scope varchar not null default 'read',
  code varchar not null default '', code_challenge varchar, code_challenge_method varchar, code_create_at timestamptz, code_expires_at timestamptz, access varchar not null default '',
  access_create_at timestamptz, access_expires_at timestamptz, refresh varchar not null default '', refresh_create_at timestamptz, refresh_expires_at timestamptz, primary key (id, code, access, refresh));
create table router_sessions (id char(26) not null primary key, auth bytea not null, crypt bytea not null);
create table follows (id char(26) not null primary key, uri varchar not null unique, account_id char(26) not null, target_account_id char(26) not null);

insert into accounts (id, username, uri, suspended_at) select '01JGQ8Z5T3M7W2K9XR4BHCDEA' || column1, column2, 'https://social.example.com/users/' || column2, column3
  from (values (1, 'ana', null), (2, 'ben', null), (3, 'cleo', null), (4, 'dev', null), (5, 'eli', '2026-01-05 09:00:00'), (6, 'fay', null));
insert into users (id, account_id, email, unconfirmed_email, confirmed_at, approved, disabled, encrypted_password) values
  ('01JGQ8Z5T3M7W2K9XR4BHCDEU1', '01JGQ8Z5T3M7W2K9XR4BHCDEA1', 'ana@example.com', null, '2026-01-05 09:00:00', 1, 0, '$2a$10$rrOZZNsRA4Jw.RPP.zIjh.7M75u/IyQBnhpYkxrX41tzBgGklN3tW'),
  ('01JGQ8Z5T3M7W2K9XR4BHCDEU2', '01JGQ8Z5T3M7W2K9XR4BHCDEA2', 'ben@example.com', null, '2026-01-05 09:00:00', 1, 0, '$2a$10$e.2YdqoqcHMI8wHG2HiL8.AHlZCyJ3GB0CoQKQ5TP0TS0vSfoA22G'),
  ('01JGQ8Z5T3M7W2K9XR4BHCDEU3', '01JGQ8Z5T3M7W2K9XR4BHCDEA3', 'cleo@example.com', null, '2026-01-05 09:00:00', 1, 1, '$2a$10$rqL/MFxBXOVKwNzFT327Z.z/ZAS9rR7wkLXhbl3wYlwbKop6v/La2'),
  ('01JGQ8Z5T3M7W2K9XR4BHCDEU4', '01JGQ8Z5T3M7W2K9XR4BHCDEA4', 'dev@example.com', null, '2026-01-05 09:00:00', 0, 0, '$2a$10$QtGDV2Sc8TYTj8h1pFQnsOyZHUkTbydw1ITaE6mi9xPtqvBouxayK'),
  ('01JGQ8Z5T3M7W2K9XR4BHCDEU5', '01JGQ8Z5T3M7W2K9XR4BHCDEA5', 'eli@example.com', null, '2026-01-05 09:00:00', 1, 0, '$2a$10$pVQZnMMOfltZfRzbCZ3w8ORqM9fBdps9yKO.mCY/VeXph/Q52r5Ve'),
  ('01JGQ8Z5T3M7W2K9XR4BHCDEU6', '01JGQ8Z5T3M7W2K9XR4BHCDEA6', null, 'fay@example.com', null, 1, 0, '$2a$10$Ds./VqoakJjjATZxgT33d.TKmgDQOZP8F6uk2M3aIuyJzC3cJ7.aW');
insert into tokens (id, client_id, user_id, redirect_uri, access, access_create_at) values
  ('01JGQ8Z5T3M7W2K9XR4BHCDET1', '01JGQ8Z5T3M7W2K9XR4BHCDEC1', '01JGQ8Z5T3M7W2K9XR4BHCDEU1', 'https://social.example.com/settings', 'dad4f65b5b437ce561877aefcd974a1dbbbf8d0eb1f46178', '2026-01-05 09:00:00'),
  ('01JGQ8Z5T3M7W2K9XR4BHCDET2', '01JGQ8Z5T3M7W2K9XR4BHCDEC1', '01JGQ8Z5T3M7W2K9XR4BHCDEU2', 'https://social.example.com/settings', '5c7469ce3ddb42b90157ddb8ed2bbea9d6dac99513fa3efa', '2026-01-05 09:00:00');
insert into router_sessions values ('01JGQ8Z5T3M7W2K9XR4BHCDER1', '7554094eef6b9794d4c285d77f95484d', 'f286aa52da62feb25daa4c2ee04cc34e');
insert into follows values ('01JGQ8Z5T3M7W2K9XR4BHCDEF1', 'https://social.example.com/users/ana/follow/1', '01JGQ8Z5T3M7W2K9XR4BHCDEA1', '01JGQ8Z5T3M7W2K9XR4BHCDEA2');
