-- Devise's cookies carry part of the hash, so a new hash ends them. services and user_credentials hold secrets for other sites.
create table schema_migrations (version varchar(255) primary key);
create table ar_internal_metadata (`key` varchar(255) primary key, value varchar(255), created_at datetime(6) not null, updated_at datetime(6) not null);
create table users (
  id int auto_increment primary key, email varchar(191) not null default '' unique, encrypted_password varchar(255) not null default '',
  reset_password_token varchar(191) unique, reset_password_sent_at datetime, remember_created_at datetime, sign_in_count int default 0,
  current_sign_in_at datetime, last_sign_in_at datetime, current_sign_in_ip varchar(255), last_sign_in_ip varchar(255), created_at datetime,
  updated_at datetime, admin tinyint(1) not null default 0, failed_attempts int default 0, unlock_token varchar(191) unique, locked_at datetime,
  username varchar(191) not null unique, invitation_code varchar(255), scenario_count int not null default 0, confirmation_token varchar(191) unique,
  confirmed_at datetime, confirmation_sent_at datetime, unconfirmed_email varchar(255), deactivated_at datetime);
create table user_credentials (
  id int auto_increment primary key, user_id int not null, credential_name varchar(255) not null, credential_value text not null, created_at datetime, updated_at datetime);
create table services (
  id int auto_increment primary key, user_id int not null, provider varchar(255) not null, name varchar(255) not null, token text not null, secret text,
  refresh_token text, expires_at datetime, global tinyint(1) default 0, options text, created_at datetime, updated_at datetime);
create table scenarios (id int auto_increment primary key, name varchar(255) not null, user_id int not null, created_at datetime, updated_at datetime);

-- Ana locked herself out with ten wrong passwords; a reset unlocks her. Confirmation is off, so nobody has confirmed_at.
insert into users (username, email, encrypted_password, admin, failed_attempts, unlock_token, locked_at, reset_password_token, reset_password_sent_at, deactivated_at) values
  ('ana', 'ana@example.com', '$2a$10$rSqDnromhMH/EktOT7ZL0uE2c.RKoxcE0sHKVrI5oNIJS5VLZJ0UG', 0, 10, '9144e177c681c9731ccebd6b4fffdc330a2ab11298ddd41440013482e0e9dc1e', now(), '179c314c43c763e633e490518501c62d4a6d1b9b4875a06073cd637ce1b1b0c9', now(), null),
  ('ben', 'ben@example.com', '$2a$10$65IsRwNsIlpIgjZjxmQwJOdWcANRUU8LRyBmwI65MB8xubi..XDeO', 1, 0, null, null, 'a96cbe7ed7126ae8ff989f9484bba9158f7324b77c1b2e4237457ad9209590e0', now(), null),
  ('cleo', 'cleo@example.com', '$2a$10$pAFtO9sfXSSCr5BxlPzpjOM1BtNa6A6oP1QQmiTH0LRR1FiA52DR2', 0, 0, null, null, null, null, '2026-01-05 09:00:00');
update users set invitation_code = 'try-huginn', created_at = '2026-01-05 09:00:00', updated_at = '2026-01-05 09:00:00';
insert into user_credentials values (1, 1, 'weather_key', '448145f809500a44024da98810086371', '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into services values (1, 1, 'dropbox', 'ana', 'c8c8b8149f352912dad1655527ac13b041e2f3b6', null, '737264c9537eb182a2cdef75b708a429b42ea2f2', '2099-01-01', 0, null, '2026-01-05 09:00:00', '2026-01-05 09:00:00');
insert into scenarios values (1, 'Weather', 1, '2026-01-05 09:00:00', '2026-01-05 09:00:00');
