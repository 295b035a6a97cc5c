-- Sessions are JWTs, and the application's own reset leaves them. actors is cut down to a few columns. Feed tokens are calendar links.
create table schema_migrations (version bigint primary key, inserted_at timestamp(0));
create type user_role as enum ('administrator', 'moderator', 'user');
create table users (id bigserial primary key, email varchar(255) not null unique, password_hash varchar(255), role user_role default 'user', confirmed_at timestamp(0),
  confirmation_sent_at timestamp(0), confirmation_token varchar(255) unique, reset_password_sent_at timestamp(0), reset_password_token varchar(255), unconfirmed_email varchar(255),
  locale varchar(255) default 'en', disabled boolean not null default false, provider varchar(255), last_sign_in_at timestamp(0), last_sign_in_ip varchar(255),
  current_sign_in_ip varchar(255), current_sign_in_at timestamp(0), default_actor_id bigint, inserted_at timestamp(0) not null, updated_at timestamp(0) not null);
create table actors (id bigserial primary key, preferred_username varchar(255) not null, domain varchar(255), keys text, suspended boolean not null default false, user_id bigint references users, inserted_at timestamp(0) not null, updated_at timestamp(0) not null);
create table guardian_tokens (jti varchar(255), aud varchar(255), typ varchar(255), iss varchar(255), sub varchar(255), exp bigint, jwt text, claims jsonb, inserted_at timestamp(0) not null, updated_at timestamp(0) not null, primary key (jti, aud));
create table feed_tokens (token uuid primary key, actor_id bigint references actors, user_id bigint not null references users, inserted_at timestamp(0) not null, updated_at timestamp(0) not null);
create table user_settings (user_id bigint primary key references users, timezone varchar(255), notification_on_day boolean, inserted_at timestamp(0) not null, updated_at timestamp(0) not null);

insert into users (email, password_hash, confirmed_at, confirmation_token, reset_password_token, reset_password_sent_at, disabled, provider, inserted_at, updated_at) values
  ('ana@example.com', '$argon2id$v=19$m=65536,t=3,p=4$HBWMzJBxXxKbKSuVGVUU0Q$MBU6zhxq0eIJIs3oEUDeg/QK81dOzpp/qhO+UMLTKpo', '2026-01-05 09:00:00', null, '42c3c5fdd66efc0f41f61cc0b3a170ea9d507dfb', now(), false, null, '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('ben@example.com', '$argon2id$v=19$m=65536,t=3,p=4$/EpX6yT85lHX4dcVF6nxzQ$wVoFZyrwJnkFZNaBtb9t5XLiv5bJWSDvCFNkRYsJDis', '2026-01-05 09:00:00', null, '83c7f50d69635e73ff84a252508e0934bfed613b', now(), false, null, '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('cleo@example.com', '$argon2id$v=19$m=65536,t=3,p=4$dGuz78o8VPmCflR61bb2cA$FsuMsZw8om5dQ3Jo0PO2uObbOysXRLtNR3c3RTLxXHQ', '2026-01-05 09:00:00', null, null, null, true, null, '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('dev@example.com', '$argon2id$v=19$m=65536,t=3,p=4$YAH/Qp0gs2AV8IFn3uTCmQ$HMZTSsvFna48N1lP2QKpWvue41FFccd7qB4j8FvF8Fo', null, 'c65953c360a2104cdec651c19943fe8376bbb93b', null, null, false, null, '2026-01-05 09:00:00', '2026-01-05 09:00:00'),
  ('eli@example.com', null, '2026-01-05 09:00:00', null, null, null, false, 'ldap', '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into actors values (1, 'ana', null, null, false, 1, '2026-01-05 09:00:00', '2026-01-05 09:00:00');
update users set default_actor_id = 1 where id = 1;
insert into guardian_tokens select gen_random_uuid(), 'mobilizon', 'refresh', 'mobilizon', 'User:' || id, 2082758400, md5(email), '{}', '2026-01-05 09:00:00', '2026-01-05 09:00:00' from users where id < 3;
insert into feed_tokens values ('73aeedf3-d3f9-49c9-b968-6a6fc2596f78', null, 2, '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into user_settings values (1, 'Europe/Paris', true, '2026-01-05 09:00:00', '2026-01-05 09:00:00');
