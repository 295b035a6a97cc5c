-- The starter has no other tables. Sign-in does not look at email_verified_at, so Cleo is not barred.
create table seaql_migrations (version varchar not null primary key, applied_at bigint not null);
create table users (
  created_at timestamp_with_timezone_text not null default current_timestamp, updated_at timestamp_with_timezone_text not null default current_timestamp,
  id integer not null primary key autoincrement, pid uuid_text not null, email varchar not null unique, password varchar not null,
  api_key varchar not null unique, name varchar not null, reset_token varchar, reset_sent_at timestamp_with_timezone_text,
  email_verification_token varchar, email_verification_sent_at timestamp_with_timezone_text, email_verified_at timestamp_with_timezone_text,
  magic_link_token varchar, magic_link_expiration timestamp_with_timezone_text);

insert into seaql_migrations values ('m20220101_000001_users', 1767600000);
insert into users (pid, email, name, password, api_key, reset_token, reset_sent_at, email_verified_at) values
  (x'fd8b6a2b8199ec5e8b6181f654a4ee59', 'ana@example.com', 'Ana', '$argon2id$v=19$m=19456,t=2,p=1$yhZgTa/0ObhDF0DUPyrVHQ$o6EIYsCC4UXWZ8fYnNoJqQRYuc9ofbeSs3clOBG8pGk', 'lo-' || 'a30b41939ee9e658d37f356160970f86', '111b685166016eb6adac62486f16acae', strftime('%Y-%m-%dT%H:%M:%S+00:00'), '2026-01-05T09:00:00+00:00'),
  (x'665c29d617ca85319c0e84fc4e0fd836', 'ben@example.com', 'Ben', '$argon2id$v=19$m=19456,t=2,p=1$dBf2UPZD15o/3uF917TzLw$d01Zv1VMCA/u/zKAPEdWmZL+IqbJj7XC/zapryLHO8s', 'lo-' || '25b29d4a1caaffeadd7102e33c880666', '8eb9483a04f38b704ff7febd645b085b', strftime('%Y-%m-%dT%H:%M:%S+00:00'), '2026-01-05T09:00:00+00:00'),
  (x'2a52ad7e5e689c098a80009c0f0ea64b', 'cleo@example.com', 'Cleo', '$argon2id$v=19$m=19456,t=2,p=1$DNlTyQ9C2x66WhS7CkXZpQ$IgMwFGXBXVvWT7QGlLzRBPXl3DRVXKA54UZ29Q2JB6Y', 'lo-' || '8a361695abd8b69e7d2ab37d909b3eb5', null, null, null);
